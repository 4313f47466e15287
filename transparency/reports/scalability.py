"""The yearly scalability report, Art. 9(4)."""

from accounts import clock
from assessment.studies import figures, wording
from assessment.studies.scalability import SCALABILITY
from assessment.studies.usage_range import USAGE_RANGE, range_of
from assessment.usage.history import UsageHistory
from core.wording import counted, duration, in_words
from coupling.usage import FUNCTIONALITIES
from harness.rules.verdict import rise
from transparency.models import Publication
from transparency.public.performance import data_set_of
from transparency.reports import research, trading
from transparency.reports.parts import (
    MADE_UP,
    Chapter,
    Kind,
    adequacy,
    lacking,
    number,
    outlook_chapter,
    studies_for,
    table,
)
from voting.report import Block


def _chapters(publication: Publication) -> list[Chapter]:
    return [_outlook(publication), _usage(publication), *trading.outlook(publication), _projects(publication)]


def _outlook(publication: Publication) -> Chapter:
    title = "Will it keep up in the years ahead?"
    study = studies_for(SCALABILITY.key, publication, data_set_of(publication.algorithm)).first()
    if study is None:
        return lacking(
            "outlook", title, f"study of scalability on the data set that counts since the start of {publication.year}"
        )
    rows = [
        [
            each["label"],
            rise(each["increase_percent"]),
            duration(each["production_seconds"]) if each["production_seconds"] else "not known",
            adequacy(each),
        ]
        for each in figures.variants(study)
    ]
    time = "Mean projected time" if study.production else "Estimated time in production"
    columns = ["Scenario", f"Change in the {wording.rise_in(study)}", time, "Performance"]
    return outlook_chapter("outlook", title, study, table(columns, rows))


def _usage(publication: Publication) -> Chapter:
    title, data_set = "Usage today, expected and possible", data_set_of(publication.algorithm)
    if data_set is None or (history := UsageHistory(data_set, clock.today())).newest is None:
        return lacking("usage", title, "market data")
    study = studies_for(USAGE_RANGE.key, publication, data_set).first()
    found = range_of(study)
    rows = [
        [
            line.name,
            number(line.effective),
            rise(line.growth_percent),
            number(line.anticipated),
            "at least " * (found.at_least and line.key in found.counts) + number(found.counts.get(line.key)),
        ]
        for line in history.lines()
        if line.key in FUNCTIONALITIES
    ]
    explanation = (
        f"Effective usage is the mean for each auction in the {counted(history.recent_days, 'day')} to "
        f"{in_words(history.newest.delivery_day)}. Anticipated usage is that after a year's growth "
        f"({history.growth_label}). The usage range is the most at which performance stays adequate."
    )
    blocks = [
        Block(text=explanation),
        table(["Functionality", "Effective", "Growth a year", "Anticipated", "Usage range"], rows),
        *([Block(text=study.findings["summary"])] if study else []),
        *([MADE_UP] if data_set.made_up else []),
    ]
    known = study is not None and figures.can_be_judged(study)
    prompt = "Optional: what drives the growth." if known else "The usage range is not known yet. Study it, or give it."
    return Chapter("usage", title, prompt, blocks, required=not known)


def _projects(publication: Publication) -> Chapter:
    title, year = "Research projects and their workload", publication.year
    programme = research.programme_of(publication.algorithm, year + 1)
    if programme := programme or research.programme_of(publication.algorithm, year):
        return Chapter("projects", title, "Optional: further prospects.", research.plan(programme, with_budget=False))
    return lacking("projects", title, f"agreed research programme for {year} or {year + 1}")


KIND = Kind(
    "9(4)", "Whether the algorithm will cope with the growth and the changes of the next three years.", _chapters
)

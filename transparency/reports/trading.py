"""Continuous trading's chapter in the yearly intraday reports. A report has it once there is something to say."""

from statistics import fmean

from accounts.models import Market, timeframe_of
from assessment.performance.production import on_record
from assessment.studies import figures
from assessment.studies.scalability import SCALABILITY
from harness.rules.latency import INDICATORS
from harness.rules.verdict import duration, rise
from transparency.models import Publication
from transparency.public.performance import data_set_of
from transparency.reports import breaches
from transparency.reports.parts import MADE_UP, Chapter, adequacy, outlook_chapter, studies_for, table
from voting.report import Block

KEY, TITLE, MARKET = "continuous", "Continuous trading", Market.CONTINUOUS


def performance(publication: Publication) -> list[Chapter]:
    year, made_up = publication.year, not on_record(MARKET, made_up=False).exists()
    days = list(on_record(MARKET, made_up).filter(day__year=year))
    if publication.algorithm != timeframe_of(MARKET) or not days:
        return []
    times = {name: [day.seconds(key) for day in days] for key, name in INDICATORS.items()}
    rows = [[name, duration(fmean(each)), duration(max(each))] for name, each in times.items()]
    cases = breaches.cases(MARKET, year, made_up)
    blocks = [
        Block(text=f"How long orders took. Days on record: {len(days):,}."),
        table(["Indicator", "Mean day", "Slowest day"], rows),
        cases,
        *([MADE_UP] if made_up else []),
    ]
    return [Chapter(KEY, TITLE, breaches.PROMPT, blocks, required=bool(cases.rows))]


def outlook(publication: Publication) -> list[Chapter]:
    study = studies_for(SCALABILITY.key, publication, data_set_of(MARKET)).first()
    if publication.algorithm != timeframe_of(MARKET) or study is None:
        return []
    rows = [[each["label"], rise(each["increase_percent"]), adequacy(each)] for each in figures.variants(study)]
    columns = ["Scenario", "Change in the 95th percentile", "Performance"]
    return [outlook_chapter(KEY, TITLE, study, table(columns, rows))]

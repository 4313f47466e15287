"""Continuous trading's chapter in the yearly intraday reports. A report has it once there is something to say."""

from statistics import fmean

from accounts.models import Market, timeframe_of
from assessment.monitoring.models import Breach
from assessment.performance.production import on_record
from assessment.studies import figures
from assessment.studies.findings import findings_of
from assessment.studies.scalability import SCALABILITY
from core.wording import in_words
from harness.rules.latency import INDICATORS
from harness.rules.verdict import duration, rise
from transparency.models import Publication
from transparency.public.performance import data_set_of
from transparency.reports.parts import MADE_UP, Chapter, method_of, table
from transparency.reports.studies import adequacy, studies_for
from voting.report import Block

KEY, TITLE, MARKET = "continuous", "Continuous trading", Market.CONTINUOUS


def performance(publication: Publication) -> list[Chapter]:
    year, made_up = publication.year, not on_record(MARKET, made_up=False).exists()
    days = list(on_record(MARKET, made_up).filter(day__year=year))
    if publication.algorithm != timeframe_of(MARKET) or not days:
        return []
    times = {name: [day.seconds(key) for day in days] for key, name in INDICATORS.items()}
    rows = [[name, duration(fmean(each)), duration(max(each))] for name, each in times.items()]
    breaches = Breach.objects.during(year).filter(algorithm=MARKET)
    cases = [
        [each.get_kind_display(), in_words(each.began_on), in_words(each.closed_on) if each.closed_on else "Still open"]
        for each in breaches.filter(made_up__in=[False, made_up]).order_by("began_on")
    ]
    blocks = [
        Block(text=f"How long orders took. Days on record: {len(days):,}."),
        table(["Indicator", "Mean day", "Slowest day"], rows),
        table(["Case", "From", "Closed on"], cases) if cases else Block(text="No breach is on record."),
        *([MADE_UP] if made_up else []),
    ]
    prompt = "The reasons for each case, and the remedies used or suggested (Art. 8(3)(d)). Give no party's usage."
    return [Chapter(KEY, TITLE, prompt, blocks, required=bool(cases))]


def outlook(publication: Publication) -> list[Chapter]:
    study = studies_for(SCALABILITY.key, publication, data_set_of(MARKET)).first()
    if publication.algorithm != timeframe_of(MARKET) or study is None:
        return []
    rows = [[each["label"], rise(each["increase_percent"]), adequacy(each)] for each in figures.variants(study)]
    blocks = [
        Block(text=findings_of(study)["summary"]),
        table(["Scenario", "Change in the 95th percentile", "Performance"], rows),
        *method_of(study),
        Block(text=figures.yardstick(study)),
    ]
    prompt = "What will be done, where performance would not be adequate."
    return [Chapter(KEY, TITLE, prompt, blocks, required=not findings_of(study)["adequate"])]

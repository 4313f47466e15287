"""The yearly monitoring report, Art. 8(3)."""

from datetime import date
from statistics import fmean

from django.db.models import Count, Q
from django.utils.text import capfirst

from accounts import clock
from accounts.models import Party
from assessment.impact.effects.variants import WITHOUT
from assessment.impact.models import Assessment
from assessment.market_data.models import PartyUsage
from assessment.performance.policies import THRESHOLDS
from assessment.studies import figures, wording
from assessment.studies.impact import IMPACT
from core.web.charts import chart
from core.wording import counted, in_words
from coupling.usage import USAGE_NAMES
from harness.rules.verdict import duration, rise, span
from transparency.models import Publication
from transparency.plain_words import engine_in_words
from transparency.public import performance
from transparency.public.withholding import Data
from transparency.reports import breaches, projections, quality, trading
from transparency.reports.parts import (
    MADE_UP,
    Chapter,
    Kind,
    lacking,
    method_of,
    number,
    studies_for,
    table,
    year_not_over,
)
from voting.report import Block


def _chapters(publication: Publication) -> list[Chapter]:
    days = performance.days(publication.algorithm, publication.year)
    found = studies_for(IMPACT.key, publication, performance.data_set_of(publication.algorithm, publication.year))
    study = found.filter(sessions__delivery_day__year=publication.year).first() or found.first()
    fora = "The conclusions reached together with the stakeholder fora (Art. 8(3)(e))."
    return [
        _speed(publication, days),
        quality.chapter(publication, days),
        _output(publication, days),
        _usage(publication, study, len(days)),
        _impact(publication, study),
        _cases(publication, days),
        projections.chapter(publication),
        *trading.performance(publication),
        Chapter("fora", "Conclusions with stakeholders", fora, required=True, after_consultation=True),
    ]


def _speed(publication: Publication, days: list[Data]) -> Chapter:
    title = "How fast the algorithm was"
    if not days:
        return lacking("speed", title, f"production indicator for {publication.year}")
    setting = THRESHOLDS.in_force(publication.algorithm, min(clock.now(), clock.end_of(date(publication.year, 12, 31))))
    limits, whole, months = setting.values, performance.summed(days), performance.by_month(days)
    facts = [
        ["Auctions on record", f"{len(days):,}, from {in_words(days[0]['day'])} to {in_words(days[-1]['day'])}"],
        ["Mean time to a first solution", duration(whole["mean_seconds"])],
        ["Within the time limit", f"{whole['within']:,}, or {whole['within_percent']:.1f}%"],
        ["With no valid solution", number(whole["unsolved"])],
        [
            "Thresholds",
            f"{limits.within_limit_percent:g}% within {duration(limits.time_limit_seconds)}, and all within "
            f"{duration(limits.longest_seconds)} ({setting.label})",
        ],
    ]
    unit, scale = performance.time_unit(days)
    means = [each["mean_seconds"] and round(each["mean_seconds"] / scale, 2) for each in months]
    labels = [f"{each['month']:%B}" for each in months]
    figure = chart("bars", "Mean time to a first solution", unit, labels, {"Mean": means})
    rows = [
        [label, each["auctions"], each["within"], duration(each["mean_seconds"]), duration(each["slowest"])]
        for label, each in zip(labels, months, strict=True)
    ]
    blocks = [
        Block(facts=facts, figure=figure),
        table(["Month", "Auctions", "Within the limit", "Mean", "Slowest"], rows),
    ]
    return Chapter("speed", title, "Optional: any further indicator.", blocks + [MADE_UP] * days[0]["made_up"])


def _output(publication: Publication, days: list[Data]) -> Chapter:
    title = "What it produced"
    if not days:
        return lacking("output", title, f"production indicator for {publication.year}")
    columns = ["Month", "Surplus (EUR)", "Matched (MWh)", "Price (EUR/MWh)", "Paradoxically rejected"]
    rows = [
        [
            f"{each['month']:%B}",
            *(number(each[name]) for name in ("surplus", "matched_volume")),
            number(each["mean_price"], 2),
            number(each["paradoxically_rejected"], 1),
        ]
        for each in performance.by_month(days)
    ]
    explanation = (
        "Means for each auction. The surplus is what buyers, sellers and the grid gain from trading. An order is "
        "paradoxically rejected if it is left out although the price would have suited it."
    )
    blocks = [Block(text=explanation), table(columns, rows), *[MADE_UP] * days[0]["made_up"]]
    return Chapter("output", title, "Optional: what moved these figures.", blocks)


def _usage(publication: Publication, study: Assessment | None, auctions: int) -> Chapter:
    title, year = "How much each product was used", publication.year
    data_set = performance.data_set_of(publication.algorithm, year)
    if data_set is None:
        return lacking("usage", title, f"market data for {year}")
    usages = [session.usage for session in data_set.sessions.filter(delivery_day__year=year)]
    reported = PartyUsage.objects.filter(algorithm=data_set.algorithm, made_up=data_set.made_up, day__year=year)
    users = Count("party", distinct=True, filter=Q(party__kind__in=Party.NEMO_KINDS, count__gt=0))
    nemos = dict(reported.values_list("functionality").annotate(users=users).order_by())
    rows = [
        [
            capfirst(name),
            number(total),
            number(total / len(usages)),
            len({zone for usage in usages for zone in usage.by_product.get(key, ())}),
            number(nemos.get(key)),
        ]
        for key, name in USAGE_NAMES.items()
        if (total := sum(usage.count(key) for usage in usages))
    ]
    traded = _traded(study, year, auctions) if study else []
    blocks = [
        Block(text=f"Counted in {counted(len(usages), 'stored session')} of {year}."),
        table(["Product", "In all", "For each auction", "Zones or regions", "NEMOs"], rows),
        *traded,
        *[MADE_UP] * data_set.made_up,
    ]
    prompt = "The year's orders and volume, submitted and cleared, as production recorded them (Art. 8(3)(c))."
    return Chapter("usage", title, prompt, blocks, required=not traded)


def _traded(study: Assessment, year: int, auctions: int) -> list[Block]:
    effects = study.effects.filter(variant=WITHOUT, simulation__session__delivery_day__year=year)
    sample = [outcome["traded"] for outcome in effects.values_list("simulation__outcome", flat=True) if outcome]
    if not (sample and auctions):
        return []
    measures = ("submitted", "cleared", "submitted_energy", "cleared_energy")

    def mean(product: str, measure: str) -> float:
        """An outcome has only the products that there were when it was stored."""
        return fmean(each[product][measure] if product in each else 0 for each in sample)

    rows = [
        [
            "Curves" if product == "curves" else capfirst(USAGE_NAMES[product]),
            *(number(auctions * mean(product, measure)) for measure in measures),
        ]
        for product in USAGE_NAMES
        if mean(product, "submitted")
    ]
    method = (
        f"An estimate: the mean of {counted(len(sample), 'session')} of the year, "
        f"times the {counted(auctions, 'auction')} on "
        f"record. They were cleared again on {engine_in_words(study.engine_version)}."
    )
    columns = ["Product", "Submitted", "Cleared", "Submitted (MWh)", "Cleared (MWh)"]
    return [table(columns, rows, "Orders and volume in the year"), Block(text=method)]


def _impact(publication: Publication, study: Assessment | None) -> Chapter:
    title = "What each product costs in time"
    if study is None:
        return lacking("impact", title, f"study of each product's impact since the start of {publication.year}")
    rows = [
        [each["label"], rise(each["increase_percent"]), span(each["interval_percent"])]
        for each in figures.variants(study)
    ]
    blocks = [
        Block(text=f"The same days were cleared with and without each product. {study.findings['summary']}"),
        table(["Scenario", f"Change in the {wording.rise_in(study)}", "Confidence interval"], rows),
        *method_of(study),
    ]
    return Chapter("impact", title, "Optional: what follows from this.", blocks)


def _cases(publication: Publication, days: list[Data]) -> Chapter:
    cases = breaches.cases(publication.algorithm, publication.year, bool(days) and days[0]["made_up"])
    slow = [
        [f"{in_words(each['day'])} {each['auction']}".strip(), performance.time_in_words(each)]
        for each in days
        if not each["within"]
    ]
    blocks = [cases, table(["Delivery day", "Time"], slow, "Auctions over the time limit")] if slow else [cases]
    return Chapter("cases", "Where it fell short, and why", breaches.PROMPT, blocks, required=bool(cases.rows or slow))


KIND = Kind(
    "8(3)",
    "How fast the algorithm was over a year, how much each product was used, and where it fell short.",
    _chapters,
    year_not_over,
)

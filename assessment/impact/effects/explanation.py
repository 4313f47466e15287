"""Why a verdict is what it is: which days and which requests cost the time, and what they do to the market."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any

import msgspec

from assessment.impact.effects import disclosure
from assessment.impact.effects.briefs import SIMULATED, Evidence
from assessment.impact.effects.variants import WITHOUT, Variant
from assessment.impact.models import Assessment
from assessment.jobs.work import UNFINISHED
from core.web.charts import Chart, chart
from harness.rules.verdict import ScenarioResult
from harness.simulation import MarketResult

DAYS_NAMED = 3
FIXED_SPLIT = "against a fixed split of capacity"
MADE_UP = "not known, as its orders are made up"
SUPPLIED = disclosure.SUPPLIED.in_brief


def costliest_days(result: ScenarioResult) -> list[dict[str, Any]]:
    """Each with its share of all the time that was added."""
    added = [
        (each.after - each.before, each.day)
        for each in result.timings
        if each.before is not None and each.after is not None and each.after > each.before
    ]
    whole = sum(seconds for seconds, _ in added)
    return [
        {"day": day, "added_seconds": seconds, "share_percent": 100 * seconds / whole}
        for seconds, day in sorted(added, reverse=True)[:DAYS_NAMED]
    ]


def effects(assessment: Assessment, *, in_full: bool = False) -> dict[str, dict[str, Any]]:
    """The effects in the assessment's first market, by variant. Without `in_full`, only what anyone may see."""
    results: dict[str, dict[int, MarketResult]] = defaultdict(dict)
    for row in SIMULATED.of(assessment):
        if row.outcome:
            results[row.variant][row.session] = msgspec.convert(row.outcome, MarketResult)
    if not (without := results.get(WITHOUT)):
        return {}
    evidence, found = Evidence(assessment), {}
    for variant in evidence.variants:
        pairs = [(without[session], each) for session, each in results[variant.key].items() if session in without]
        if pairs and variant.basis is assessment:
            found[variant.key] = _as_shown(evidence, variant, effect(pairs), in_full=in_full)
    return found


def _as_shown(evidence: Evidence, variant: Variant, found: dict[str, Any], *, in_full: bool) -> dict[str, Any]:
    hidden: dict[str, Any] = {"surplus": None, "surplus_doubt": None, "prices": {}}
    reason = None if in_full else disclosure.why_withheld(evidence, variant)
    if reason:
        hidden |= {"rejected_before": None, "rejected_after": None}
    # Against a fixed split, both sides have the same orders. That is a study's finding, and never a report's.
    compared = evidence.assessment.study and found.get("surplus_basis") == FIXED_SPLIT
    if variant.supplies_orders:
        return found | hidden | {"surplus_basis": SUPPLIED}
    if variant.makes_up_orders and not compared:
        return found | hidden | {"surplus_basis": MADE_UP}
    if reason:
        return found | hidden | {"surplus_basis": reason.in_brief}
    if not compared and (brief := evidence.briefs.get(variant.key)) and brief.effect:
        return {name: value for name, value in found.items() if name != "surplus_basis"} | brief.effect
    return found


def simulations_left(assessment: Assessment) -> int:
    return assessment.effects.filter(simulation__state__in=UNFINISHED).values("simulation").distinct().count()


def effect(pairs: Sequence[tuple[MarketResult, MarketResult]]) -> dict[str, Any]:
    """Means over the sessions, from the first draw's totals. Those are all that earlier releases kept."""
    work = [(before.effort, after.effort) for before, after in pairs if before.effort and after.effort]
    prices = defaultdict(list)
    for before, after in pairs:
        for zone in before.prices.keys() & after.prices.keys():
            prices[zone].append(after.prices[zone] - before.prices[zone])
    return {
        "sessions": len(pairs),
        "work_percent": 100 * (sum(new for _, new in work) / sum(old for old, _ in work) - 1) if work else None,
        **_surplus(pairs),
        "rejected_before": fmean(before.paradoxically_rejected for before, _ in pairs),
        "rejected_after": fmean(after.paradoxically_rejected for _, after in pairs),
        "prices": {zone: fmean(prices[zone]) for zone in sorted(prices)},
    }


def _surplus(pairs: Sequence[tuple[MarketResult, MarketResult]]) -> dict[str, Any]:
    """TSOs' demand for reserves was met before it joined the auction too, so its value is no gain."""
    gains = [
        (after.surplus - after.fixed_split_surplus, max(after.gap, after.fixed_split_gap))
        for _, after in pairs
        if after.fixed_split_surplus is not None
    ]
    basis = FIXED_SPLIT
    if not gains:
        gains = [
            (after.surplus - after.reserve_demand - before.surplus + before.reserve_demand, max(before.gap, after.gap))
            for before, after in pairs
        ]
        moved = any(abs(after.reserve_demand - before.reserve_demand) > 1 for before, after in pairs)
        basis = "with the cost of reserves that join or leave the auction" if moved else ""
    return {
        "surplus": fmean(gain for gain, _ in gains),
        "surplus_doubt": fmean(doubt for _, doubt in gains),
    } | ({"surplus_basis": basis} if basis else {})


def charts(by_name: Mapping[str, Mapping[str, Any]]) -> list[Chart]:
    if not by_name:
        return []
    found = by_name.values()
    rejected = {
        "Without": [each["rejected_before"] for each in found],
        "With": [each["rejected_after"] for each in found],
    }
    drawn = [
        chart("bars", "Work of clearing", "Change (%)", by_name, {"Work": [each["work_percent"] for each in found]}),
        chart("bars", "Paradoxically rejected orders", "Orders a session", by_name, rejected),
    ]
    return drawn if any(each is not None for each in rejected["With"]) else drawn[:1]

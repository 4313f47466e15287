"""Why a verdict is what it is: which days and which requests cost the time, and what they do to the market."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any

import msgspec

from assessment.impact.effects.simulating import WITHOUT, variants_of
from assessment.impact.models import TRIALS, Assessment, Effect
from assessment.jobs.work import UNFINISHED
from core.memo import Related
from core.web.charts import Chart, chart
from coupling.changes.supplied.orders import SupplyOrders
from harness.rules.baseline import operations_of
from harness.rules.verdict import ScenarioResult
from harness.simulation import MarketResult

DAYS_NAMED = 3
ZONES_CHARTED = 12
FIXED_SPLIT = "against a fixed split of capacity"
MADE_UP = "not known, as its orders are made up"
SUPPLIED = "not given, as with supplied orders it would tell of other parties' orders"

_COLUMNS = ("assessment_id", "variant", "simulation__session", "simulation__outcome")
SIMULATED = Related("assessment", lambda: Effect.objects.values_list(*_COLUMNS, named=True))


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


def _market_results(assessment: Assessment) -> dict[str, dict[int, MarketResult]]:
    """By variant and session, as far as they are known."""
    found: dict[str, dict[int, MarketResult]] = defaultdict(dict)
    for _, variant, session, result in SIMULATED.of(assessment):
        if result:
            found[variant][session] = msgspec.convert(result, MarketResult)
    return found


def effects(assessment: Assessment) -> dict[str, dict[str, Any]]:
    """By variant, compared with the same sessions without it."""
    found = _market_results(assessment)
    without = found.pop(WITHOUT, {})
    pairs = {
        variant: [(without[session], result) for session, result in by_session.items() if session in without]
        for variant, by_session in found.items()
    }
    effects = {variant: effect(each) for variant, each in pairs.items() if each}
    for variant, why in _without_surplus(assessment).items():
        # Against a fixed split, both sides have the same orders. That is a study's finding, and never a report's.
        compared = assessment.study and why == MADE_UP and effects.get(variant, {}).get("surplus_basis") == FIXED_SPLIT
        if variant in effects and not compared:
            effects[variant] |= {"surplus": None, "surplus_doubt": None, "surplus_basis": why, "prices": {}}
    return effects


def _without_surplus(assessment: Assessment) -> dict[str, str]:
    """The variants whose surplus and prices are not given, and why."""
    if assessment.study:
        variants = {trial.key: trial.changes for trial in TRIALS.of(assessment)}
    else:
        variants = variants_of(assessment)
    new_orders = {
        key: [each for each in operations_of(changes) if each.makes_up_orders] for key, changes in variants.items()
    }
    return {
        key: SUPPLIED if any(isinstance(each, SupplyOrders) for each in operations) else MADE_UP
        for key, operations in new_orders.items()
        if operations
    }


def simulations_left(assessment: Assessment) -> int:
    return assessment.effects.filter(simulation__state__in=UNFINISHED).values("simulation").distinct().count()


def effect(pairs: Sequence[tuple[MarketResult, MarketResult]]) -> dict[str, Any]:
    """Means over the sessions. The larger of the two optimality gaps bounds the error in the surplus."""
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
    """Of some effects. The prices are those of the last that has any."""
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
    if not (surplus := {name: each["surplus"] for name, each in by_name.items() if each["surplus"] is not None}):
        return drawn
    prices = by_name[last := list(surplus)[-1]]["prices"]
    zones = sorted(sorted(prices, key=lambda zone: -abs(prices[zone]))[:ZONES_CHARTED])
    return [
        *drawn,
        chart("bars", "Surplus", "Change (EUR a session)", surplus, {"Surplus": list(surplus.values())}),
        chart("bars", f"Mean prices: {last}", "Change (EUR/MWh)", zones, {"Price": [prices[zone] for zone in zones]}),
    ]

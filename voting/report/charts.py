"""The charts of a report's trials, each with the threshold that applies."""

import math
from collections.abc import Sequence
from typing import Any

from assessment.impact.summary import by_market
from core.web.charts import Chart, chart
from harness.rules.verdict import duration
from voting.report.trials import Named

Data = dict[str, Any]

SIDES = {"before": "Without", "after": "With the change"}


def rise_name(scenario: Data) -> str:
    return "count of work" if scenario.get("by_work") else "time"


def _unit(seconds: Sequence[float | None]) -> tuple[str, float]:
    longest = max(filter(None, seconds), default=0)
    return ("min", 60) if longest >= 120 else ("s", 1) if longest >= 1 else ("ms", 0.001)


def _scaled(seconds: float | None, per: float) -> float | None:
    """Rounded as `duration` does, so that a chart agrees with the text."""
    if seconds is None:
        return None
    return math.ceil(round(seconds / 6, 6)) / 10 if per == 60 else float(f"{seconds / per:.3g}")


def slowest(scenario: Data) -> float | None:
    return None if scenario["unsolved"] else max(each["after"] or 0 for each in scenario["timings"])


def _title(market_name: str, words: str) -> str:
    return f"{market_name}: {words.lower()}" if market_name else words


def _measured(scenario: Data) -> str:
    return (
        "Order, 95th percentile"
        if scenario.get("indicator")
        else "Projected time"
        if scenario.get("projected")
        else "Time"
    )


def times(market_name: str, market: Data, grounds: Data) -> Chart:
    scenarios, limit = market["scenarios"], grounds["limit_seconds"]
    seconds = {
        each["name"]: [each["mean_before_seconds"], each["mean_after_seconds"], slowest(each)] for each in scenarios
    }
    unit, per = _unit([value for values in seconds.values() for value in values])
    series = {name: [_scaled(value, per) for value in values] for name, values in seconds.items()}
    labels = ["Mean before", "Mean after", "Slowest after"]
    title = _title(market_name, _measured(scenarios[0]))
    return chart("bars", title, unit, labels, series, {f"Limit, {duration(limit)}": limit / per})


def rises(market_name: str, trials: Sequence[Named], grounds: Data) -> Chart:
    """A trial that is judged by another measure, as one of new hardware is, has no place on the same axis."""
    found = [
        (each, market["scenarios"])
        for each in trials
        for _, market in by_market(each.trial)
        if market.get("market", grounds["market"]) == grounds["market"]
    ]
    first, allowed = found[0][1], grounds["increase_percent"]
    found = [(each, scenarios) for each, scenarios in found if rise_name(scenarios[0]) == rise_name(first[0])]
    labels = [each.label + " (partial)" * bool(each.trial.get("partial")) for each, _ in found]
    percents = {
        scenario["name"]: [scenarios[at]["increase_percent"] for _, scenarios in found]
        for at, scenario in enumerate(first)
    }
    series = {name: [each and round(each, 1) for each in values] for name, values in percents.items()}
    levels = {} if allowed is None else {f"Allowed, {allowed:+g}%": allowed}
    return chart("bars", _title(market_name, f"Rise in the {rise_name(first[0])}"), "%", labels, series, levels)


def sessions(scenario: Data, grounds: Data) -> Chart:
    """The limit is drawn only where it is near, or it would flatten the sessions."""
    timings, limit = scenario["timings"], grounds["limit_seconds"]
    seconds = [each[side] or 0 for each in timings for side in ("before", "after")]
    unit, per = _unit(seconds)
    series = {name: [_scaled(each[side], per) for each in timings] for side, name in SIDES.items()}
    levels = {f"Limit, {duration(limit)}": limit / per} if 3 * max(seconds) > limit else {}
    title = _title(scenario["name"], f"{_measured(scenario)}, by session")
    return chart("lines", title, unit, [each["day"] for each in timings], series, levels)

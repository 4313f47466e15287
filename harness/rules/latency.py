"""The indicators of continuous trading: how long an order takes, its wait in the queue included (Art. 8 and 18)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from coupling.tables import Bools, Floats
from harness.rules.verdict import (
    Criterion,
    ScenarioResult,
    Thresholds,
    Timing,
    duration,
    is_marginal,
    judge_scenario,
    verdict_of,
)

INDICATORS = {
    "order_95": "Processing an order, 95th percentile",
    "order_995": "Processing an order, 99.5th percentile",
    "output_95": "Its trades and outputs, 95th percentile",
    "output_995": "Its trades and outputs, 99.5th percentile",
}
LEADING = "order_95"  # where one figure must stand for the four


@dataclass(frozen=True)
class LatencyThresholds:
    """Annex 4, which sets the real ones, is not public. These defaults are ours."""

    longest_seconds: ClassVar[float] = 3_600.0  # after which a day's replay is given up

    order_95_seconds: float = 1.0
    order_995_seconds: float = 2.0
    output_95_seconds: float = 1.5
    output_995_seconds: float = 3.0
    increase_percent: float | None = 100.0  # of each indicator. None where only the limits count
    peak_load_percent: float = 50.0  # of the engine's time, in a stored day's busiest minute

    @property
    def time_limit_seconds(self) -> float:
        return self.by_indicator[LEADING].time_limit_seconds

    @property
    def by_indicator(self) -> dict[str, Thresholds]:
        """Every day must keep to the limit, since a percentile already excludes the slowest orders."""
        return {key: Thresholds(getattr(self, f"{key}_seconds"), 100, 100, self.increase_percent) for key in INDICATORS}


AnyThresholds = Thresholds | LatencyThresholds


def speed_up(times: Floats, peak_per_second: float) -> float:
    """By how much a day's clock must run faster for its busiest minute to reach the peak load. It is never slowed."""
    in_a_minute = np.searchsorted(times, times + 60) - np.arange(len(times))
    return max(60 * peak_per_second / int(in_a_minute.max(initial=1)), 1.0)


def waits(arrivals: Floats, seconds: Floats) -> Floats:
    """In one queue, first come, first served. This is Lindley's recursion, unrolled."""
    work_before = seconds.cumsum() - seconds
    slack = arrivals - work_before
    return np.asarray(np.maximum.accumulate(slack) - slack)


def indicators(arrivals: Floats, order_seconds: Floats, output_seconds: Floats, is_order: Bools) -> dict[str, float]:
    """Every event holds up the queue until its outputs are ready, but only the orders are counted."""
    waited = waits(arrivals, output_seconds)
    found = (np.percentile((waited + each)[is_order], [95, 99.5]) for each in (order_seconds, output_seconds))
    return dict(zip(INDICATORS, np.concatenate(list(found)).tolist(), strict=True))


def judge_latencies(timings: Mapping[str, Sequence[Timing]], thresholds: LatencyThresholds) -> ScenarioResult:
    """Each indicator is judged as an auction's time is. The result's own figures are the leading one's."""
    results = {key: judge_scenario(timings[key], limits) for key, limits in thresholds.by_indicator.items()}
    criteria = tuple(each for key in reversed(INDICATORS) for each in _criteria(INDICATORS[key], results[key]))
    return replace(
        results[LEADING],
        indicator=INDICATORS[LEADING],
        verdict=verdict_of(criteria),
        criteria=criteria,
        marginal=is_marginal(criteria),
    )


def _criteria(name: str, result: ScenarioResult) -> list[Criterion]:
    _, slowest, *rises = result.criteria
    found = f"{result.unsolved} not replayed in time" if result.unsolved else slowest.found
    means = f"{duration(result.mean_before_seconds)} to {duration(result.mean_after_seconds)}"
    return [
        replace(slowest, name=f"{name}: slowest day", found=found),
        *(replace(rise, name=f"{name}: rise", found=f"{rise.found} ({means})") for rise in rises),
    ]

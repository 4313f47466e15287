"""How much of the room between the baseline and the thresholds a change takes up (Art. 18)."""

import math
import re
from collections.abc import Sequence

from harness.rules.latency import AnyThresholds
from harness.rules.verdict import ScenarioResult, Thresholds


def used_percent(result: ScenarioResult, thresholds: AnyThresholds) -> float:
    """The share of the headroom used, for the threshold that is nearest. Over 100 exactly when the scenario fails.

    It is infinite where no figure can be given: the baseline left no room, or a session has no solution. In continuous
    trading it considers the rise of every indicator, and the times of the leading indicator.
    """
    limits = next(iter(thresholds.by_indicator.values()))
    before = _deciding([each.before for each in result.timings], limits)
    after = _deciding([each.after for each in result.timings], limits)
    used = list(map(_part, before, after, (limits.time_limit_seconds, limits.longest_seconds)))
    if limits.increase_percent is not None and (rise := largest_rise(result)) is not None:
        used.append(_part(0, rise, limits.increase_percent))
    most = max(used)
    return math.inf if result.verdict == "negative" and most <= 100 else most


def largest_rise(result: ScenarioResult) -> float | None:
    """In percent. Continuous trading stores those of its other indicators only in its criteria's words."""
    if not result.indicator:
        return result.increase_percent
    rises = (re.match(r"([+-][\d.]+)%", each.found) for each in result.criteria)
    return max((float(each[1]) for each in rises if each), default=result.increase_percent)


def _deciding(times: Sequence[float | None], limits: Thresholds) -> tuple[float, float]:
    """The slowest time that must be within the time limit, and the slowest of all."""
    ordered = [0.0, *sorted(math.inf if each is None else each for each in times)]
    return ordered[limits.needed_within(len(times))], ordered[-1]


def _part(before: float, after: float, limit: float) -> float:
    if after <= min(before, limit):
        return 0.0
    return 100 * ((after - before) / (limit - before)) if before < limit else math.inf

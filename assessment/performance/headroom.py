"""The production algorithm's own times, held against the thresholds (Art. 8(2))."""

import math
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Protocol

from core.wording import counted
from harness.rules.latency import INDICATORS, AnyThresholds
from harness.rules.verdict import FIRST_SOLUTION, Thresholds, duration

Times = Sequence[float | None]  # None where there was no valid solution


class Timed(Protocol):
    """An auction, or a day of continuous trading."""

    @property
    def day(self) -> date: ...

    def seconds(self, indicator: str = ...) -> float | None: ...


def _seconds(session: Timed, indicator: str) -> float:
    return math.inf if (seconds := session.seconds(indicator)) is None else seconds


def over_the_limit(sessions: Iterable[Timed], thresholds: AnyThresholds) -> list[Timed]:
    limits = {key: each.time_limit_seconds for key, each in thresholds.by_indicator.items()}
    return [each for each in sessions if any(_seconds(each, key) > limit for key, limit in limits.items())]


def at_fault(sessions: Sequence[Timed], thresholds: AnyThresholds) -> list[Timed]:
    """Those over the longest time allowed, and all that are over the limit if too few are within it."""
    most = {}
    for key, limits in thresholds.by_indicator.items():
        enough = limits.enough_within([_seconds(each, key) for each in sessions])
        most[key] = limits.longest_seconds if enough else limits.time_limit_seconds
    return [each for each in sessions if any(_seconds(each, key) > limit for key, limit in most.items())]


def faults(sessions: Sequence[Timed], thresholds: AnyThresholds) -> list[str]:
    found = []
    for key, limits in thresholds.by_indicator.items():
        times = [each.seconds(key) for each in sessions]
        found += breaches(times, limits) if key == FIRST_SOLUTION else _days_over(INDICATORS[key], times, limits)
    return found


def least_headroom_percent(sessions: Sequence[Timed], thresholds: AnyThresholds) -> float:
    """That of the indicator with the least."""
    by_indicator = thresholds.by_indicator.items()
    return min(headroom_percent([each.seconds(key) for each in sessions], limits) for key, limits in by_indicator)


def breaches(times: Times, thresholds: Thresholds) -> list[str]:
    """A sentence for each threshold that these sessions do not keep."""
    seconds = [math.inf if time is None else time for time in times]
    found = []
    if not thresholds.enough_within(seconds):
        found.append(
            f"{thresholds.count_within(seconds)} of {counted(len(times), 'session')} were within "
            f"{duration(thresholds.time_limit_seconds)}, and {thresholds.within_limit_percent:g}% must be."
        )
    if unsolved := seconds.count(math.inf):
        found.append(f"{unsolved} of {counted(len(times), 'session')} had no valid solution.")
    elif (slowest := max(seconds, default=0)) > thresholds.longest_seconds:
        found.append(f"The slowest took {duration(slowest)}, and {duration(thresholds.longest_seconds)} are allowed.")
    return found


def _days_over(indicator: str, times: Times, thresholds: Thresholds) -> list[str]:
    """The same for an indicator of continuous trading, which every day must keep."""
    limit = thresholds.time_limit_seconds
    if not (over := [time for time in times if time and time > limit]):
        return []
    return [
        f"{indicator}: {len(over)} of {counted(len(times), 'day')} were over {duration(limit)}, "
        f"and the slowest took {duration(max(over))}."
    ]


def headroom_percent(times: Times, thresholds: Thresholds) -> float:
    """By how much all these times could rise and still keep the thresholds. It is negative during a breach.

    A session with no solution took at least the longest time allowed, and counts as that.
    """
    ordered = sorted(max(thresholds.longest_seconds if time is None else time, 1e-9) for time in times)
    needed = thresholds.needed_within(len(ordered))
    factors = [thresholds.longest_seconds / ordered[-1]]
    if needed:
        factors.append(thresholds.time_limit_seconds / ordered[needed - 1])
    return math.floor(round(1_000 * (min(factors) - 1), 6)) / 10

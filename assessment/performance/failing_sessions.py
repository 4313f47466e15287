"""Which of production's sessions breach the thresholds (Art. 8(2)).

It depends on the record alone, so not on the order or the batches in which the days came.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from assessment.performance import headroom
from assessment.performance.headroom import Timed
from harness.rules.latency import AnyThresholds


@dataclass(frozen=True)
class Regime:
    """The settings from one day until the next regime's."""

    starts_on: date
    thresholds: AnyThresholds
    recent_days: int


@dataclass(frozen=True)
class Failure:
    """A rolling period that misses the thresholds, and the sessions that make it so."""

    counted: Sequence[Timed]
    at_fault: Sequence[Timed]
    thresholds: AnyThresholds

    def __str__(self) -> str:
        faults = " ".join(headroom.faults(self.counted, self.thresholds))
        return f"{faults} The days counted are {self.counted[0].day} to {self.counted[-1].day}."


def failures(record: Sequence[Timed], regimes: Sequence[Regime]) -> Iterator[Failure]:
    """Both are in order of date.

    A regime judges each rolling period that was the latest while it was in force. So a lower limit also applies to the
    days just before it, and a higher one cancels no breach.
    """
    days = [each.day for each in record]
    ends = [*(bisect_left(days, regime.starts_on) for regime in regimes[1:]), len(days)]
    for regime, end in zip(regimes, ends, strict=True):
        known_at_start = bisect_left(days, regime.starts_on)
        slow = [each.day for each in headroom.over_the_limit(record[:end], regime.thresholds)]
        for first, after in _rolling_periods(days[:end], regime.recent_days):
            has_slow = bisect_left(slow, days[first]) < bisect_right(slow, days[after - 1])
            if after >= known_at_start and has_slow:
                counted = record[first:after]
                if at_fault := headroom.at_fault(counted, regime.thresholds):
                    yield Failure(counted, at_fault, regime.thresholds)


def _rolling_periods(days: Sequence[date], length: int) -> Iterable[tuple[int, int]]:
    """As slices. Only the longest from each first day: a shorter would overstate the share of slow sessions."""
    return {bisect_right(days, day - timedelta(length)): place + 1 for place, day in enumerate(days)}.items()


def worst(found: Sequence[Failure], sessions: Collection[Timed]) -> Failure:
    """The first that holds the most of these sessions."""
    return max(found, key=lambda failure: sum(each in sessions for each in failure.at_fault))

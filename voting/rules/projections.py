"""A decision's projection, set beside production's times after the go-live."""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from enum import StrEnum
from operator import itemgetter
from statistics import fmean
from typing import TypeVar

STRETCH_DAYS = 90  # from the go-live
FEWEST_DAYS = 14  # with a time. Two of each weekday, so that no one day decides

Fact = TypeVar("Fact")
Time = tuple[date, float | None]  # of one auction. None where it had no valid solution


class Stage(StrEnum):
    TOO_EARLY = "too_early"
    TOO_FEW = "too_few"  # the stretch is over, and its times were not imported
    SO_FAR = "so_far"
    COMPLETE = "complete"


@dataclass(frozen=True)
class Projection:
    """Of one trial on one market, in seconds."""

    market: str
    requests: frozenset[str]
    before: float
    mean: float
    slowest: float
    near_future: float | None
    marginal: bool
    auctions: frozenset[str] = frozenset()  # the names of those among its sessions


@dataclass(frozen=True)
class Stretch:
    """What production did from the first day to the last, and in as long a time before."""

    first: date
    last: date
    stage: Stage
    days: int
    unsolved: int
    mean: float | None
    slowest: float | None
    before: float | None

    def error_percent(self, projected: float) -> float | None:
        """Above zero if the projection was too high."""
        return 100 * (projected / self.mean - 1) if self.mean and self.days >= FEWEST_DAYS else None


@dataclass(frozen=True)
class Errors:
    count: int
    too_low: int  # production was slower than projected
    mean_percent: float
    mean_size_percent: float
    largest_percent: float


def closest(projections: Sequence[Projection], reference: str, live: Collection[str]) -> Projection | None:
    """Of those with this request, the one that differs least from what was live on the day of its go-live.

    Of equals it is the later, as a public report's first trial may hold requests that it does not name.
    """

    def distance(each: Projection) -> tuple[int, int]:
        return len(each.requests.symmetric_difference(live)), len(each.requests)

    return min((each for each in reversed(projections) if reference in each.requests), key=distance, default=None)


def between(dated: Sequence[tuple[date, Fact]], first: date, last: date) -> Sequence[tuple[date, Fact]]:
    """The facts from `first` to `last`, both included. `dated` must be in order of day."""
    return dated[bisect_left(dated, first, key=itemgetter(0)) : bisect_right(dated, last, key=itemgetter(0))]


def stretch(times: Sequence[Time], live_on: date, today: date, ends_on: date | None = None) -> Stretch:
    """`times` are in the order of their days. A corrective measure's stretch ends with the measure."""
    length = timedelta(STRETCH_DAYS)
    last = min(live_on + length - timedelta(1), ends_on or date.max)
    after = between(times, live_on, min(last, today))
    solved = [seconds for _, seconds in after if seconds]
    before = [seconds for _, seconds in between(times, live_on - length, live_on - timedelta(1)) if seconds]
    days, over = len({day for day, seconds in after if seconds}), today > last
    if days < FEWEST_DAYS:
        stage = Stage.TOO_FEW if over else Stage.TOO_EARLY
    else:
        stage = Stage.COMPLETE if over else Stage.SO_FAR
    means = [fmean(each) if each else None for each in (solved, before)]
    return Stretch(live_on, last, stage, days, len(after) - len(solved), means[0], max(solved, default=None), means[1])


def summarise(errors: Sequence[float]) -> Errors | None:
    if not errors:
        return None
    too_low = sum(each < 0 for each in errors)
    return Errors(len(errors), too_low, fmean(errors), fmean(map(abs, errors)), max(errors, key=abs))

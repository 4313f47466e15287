"""Projected production times. The bundled engine's seconds are not production's, so only its ratios carry over."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import fmean


@dataclass(frozen=True)
class Production:
    """What is known of production's own times."""

    times: dict[str, float | None] = field(default_factory=dict)  # by the session's name, such as "2026-03-01 IDA1"
    recent_mean: float | None = None  # None with no time on record

    def seconds(self, day: str, assumed: float) -> float:
        return self.times.get(day) or self.recent_mean or assumed

    def uplift(self, baseline: Sequence[float]) -> float:
        """By how much all projections are raised, where production has of late been slower than the baseline's."""
        return max(round(self.recent_mean / fmean(baseline), 9), 1.0) if self.recent_mean and baseline else 1.0


def of_the_same_auctions(times: Mapping[str, float | None], sessions: Iterable[str]) -> dict[str, float | None]:
    """The intraday auctions differ in size, so one's times say nothing of another's. With none alike, all count."""
    auctions = {name.partition(" ")[2] for name in sessions}
    return {name: seconds for name, seconds in times.items() if name.partition(" ")[2] in auctions} or dict(times)


def seconds_per_work(production: Production, assumed: float, days: Sequence[tuple[str, float | None]]) -> list[float]:
    """For each day, given its name and its work unchanged: production's time over that work.

    A day with no solution as it is stored takes the mean work of the others. With no others, all are 0.
    """
    if not (solved := [work for _, work in days if work]):
        return [0.0] * len(days)
    usual = fmean(solved)
    return [production.seconds(name, assumed) / (work or usual) for name, work in days]

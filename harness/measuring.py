"""From the runs of a trial's days to its results, by the count of work or by the clock."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from harness.kinds import AnyKind
from harness.pairing import Measured
from harness.rules import work
from harness.rules.latency import AnyThresholds
from harness.rules.projection import Production
from harness.rules.verdict import FIRST_SOLUTION, HISTORICAL, ScenarioResult, Thresholds, Timing, judge_scenario
from harness.rules.work import CountedDay, Draw, Sample

SCENARIOS = {HISTORICAL: "Historical", "near_future": "Near future"}


@dataclass(frozen=True)
class DayRuns:
    name: str
    stored: str  # the hash of the stored day
    draws: Sequence[Measured]  # the clock has one, with all its rounds

    @property
    def counted(self) -> CountedDay:
        drawn = any({each.before_hash, each.after_hash} - {self.stored, ""} for each in self.draws)
        draws = [Draw(each.unchanged_effort, each.before_effort, each.after_effort) for each in self.draws]
        return CountedDay(self.name, draws, drawn)


Runs = Mapping[str, Sequence[DayRuns]]  # by scenario


@dataclass(frozen=True)
class Method:
    """How a trial is judged on one market."""

    kind: AnyKind
    thresholds: AnyThresholds
    sample: Sample
    production: Production | None = None  # None where the limits apply to the engine's own times
    by_work: bool = False

    def judge(self, runs: Runs) -> dict[str, ScenarioResult]:
        if self.production is None or not isinstance(self.thresholds, Thresholds):
            return {name: self._by_the_clock(days) for name, days in runs.items()}
        counted = {name: [day.counted for day in days] for name, days in runs.items()}
        if self.by_work:
            return work.judge_work(counted, self.thresholds, self.production, self.sample)
        scales, uplift = work.scales_of(counted, self.thresholds, self.production)
        return {name: _projecting(days, self.thresholds, scales[name], uplift) for name, days in runs.items()}

    def is_repeatable(self, days: Sequence[DayRuns]) -> bool:
        """Whether another draw, or more rounds, could move its figures."""
        if not self.by_work:
            return any(day.draws[0].repeatable for day in days)
        counted = [day.counted for day in days]
        return any(day.drawn and (len(day.draws) == 1 or len(set(day.draws)) > 1) for day in counted)

    def _by_the_clock(self, days: Sequence[DayRuns]) -> ScenarioResult:
        timings = {key: [day.draws[0].timing(day.name, key) for day in days] for key in self.kind.indicators}
        return self.kind.judge(timings, self.thresholds)


def _projecting(
    days: Sequence[DayRuns], thresholds: Thresholds, scales: Sequence[float], uplift: float
) -> ScenarioResult:
    """For other hardware, or a variant of the engine: the work projects the side before, and the clock the change."""
    timings = [day.draws[0].timing(day.name, FIRST_SOLUTION) for day in days]
    projections = list(map(_projected, timings, scales)) if any(scales) else []
    return replace(judge_scenario(timings, thresholds, projections), uplift=uplift)


def _projected(timing: Timing, scale: float) -> Timing:
    if not (timing.before and timing.before_effort):
        return replace(timing, after=timing.after_effort * scale) if timing.after_effort else timing
    factor = timing.before_effort * scale / timing.before
    return replace(timing, before=timing.before * factor, after=timing.after and timing.after * factor)

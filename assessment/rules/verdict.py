"""Whether a change keeps to the thresholds (Art. 18). The indicator is the time to the first valid solution."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Literal

Verdict = Literal["positive", "negative"]


@dataclass(frozen=True)
class Thresholds:
    """Annex 3, which sets the real ones, is not public. These defaults are ours."""

    time_limit_seconds: float = 1800.0
    within_limit_percent: float = 97.0
    longest_percent: float = 180.0
    increase_percent: float = 50.0

    @property
    def longest_seconds(self) -> float:
        return self.time_limit_seconds * self.longest_percent / 100


@dataclass(frozen=True)
class Timing:
    """One session, without and with the change. None where it had no valid solution."""

    day: str
    before: float | None
    after: float | None


@dataclass(frozen=True)
class Criterion:
    name: str
    found: str
    allowed: str
    met: bool


@dataclass(frozen=True)
class ScenarioResult:
    verdict: Verdict
    sessions: int
    unsolved: int
    mean_before_seconds: float | None
    mean_after_seconds: float | None
    increase_percent: float | None
    criteria: tuple[Criterion, ...]
    timings: tuple[Timing, ...]


def judge_scenario(timings: Sequence[Timing], thresholds: Thresholds) -> ScenarioResult:
    solved = [timing.after for timing in timings if timing.after is not None]
    unsolved = len(timings) - len(solved)
    within = sum(seconds <= thresholds.time_limit_seconds for seconds in solved)
    # Means are of the same sessions, or one hard day missing from either side would decide the matter.
    pairs = [(timing.before, timing.after) for timing in timings if timing.before and timing.after is not None]
    before, after = (fmean(side) for side in zip(*pairs, strict=True)) if pairs else (None, None)
    increase = round(100 * (after / before - 1), 9) if before and after is not None else None

    criteria = (
        Criterion(
            f"Sessions within {duration(thresholds.time_limit_seconds)}",
            f"{within} of {len(timings)}",
            f"at least {thresholds.within_limit_percent:g}%",
            100 * within >= thresholds.within_limit_percent * len(timings),
        ),
        Criterion(
            "Slowest session",
            f"no valid solution in {unsolved}" if unsolved else duration(max(solved)),
            f"at most {duration(thresholds.longest_seconds)}",
            not unsolved and max(solved) <= thresholds.longest_seconds,
        ),
        Criterion(
            "Rise in the mean time",
            "nothing to compare" if increase is None else f"{increase:+.1f}%",
            f"at most +{thresholds.increase_percent:g}%",
            increase is None or increase <= thresholds.increase_percent,
        ),
    )
    verdict: Verdict = "positive" if all(criterion.met for criterion in criteria) else "negative"
    return ScenarioResult(verdict, len(timings), unsolved, before, after, increase, criteria, tuple(timings))


def judge(scenarios: Iterable[ScenarioResult]) -> Verdict:
    """Art. 18(3): a change must pass every scenario."""
    return "positive" if all(scenario.verdict == "positive" for scenario in scenarios) else "negative"


def duration(seconds: float | None) -> str:
    if seconds is None:
        return "none"
    if seconds < 0.9995:
        return f"{seconds * 1000:.3g} ms"
    return f"{seconds:.3g} s" if seconds < 120 else f"{seconds / 60:.4g} min"

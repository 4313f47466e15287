"""Whether a change keeps to the thresholds (Art. 18). The indicator is the time to the first valid solution."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Literal

from harness.rules.interval import ratio_spread, time_spreads

Verdict = Literal["positive", "negative", "no verdict"]
NO_VERDICT: Verdict = "no verdict"

FIRST_SOLUTION = ""  # the key of an auction's only indicator
MOST_REPEATS = 4  # of a scenario that is in doubt, after which its verdict is marked marginal


@dataclass(frozen=True)
class Thresholds:
    """Annex 3, which sets the real ones, is not public. These defaults are ours."""

    time_limit_seconds: float = 1800.0
    within_limit_percent: float = 97.0
    longest_percent: float = 180.0
    increase_percent: float | None = 50.0  # None where only the time limits count

    @property
    def longest_seconds(self) -> float:
        return self.time_limit_seconds * self.longest_percent / 100

    @property
    def by_indicator(self) -> dict[str, "Thresholds"]:
        return {FIRST_SOLUTION: self}

    def count_within(self, times: Iterable[float]) -> int:
        return sum(seconds <= self.time_limit_seconds for seconds in times)

    def enough_within(self, times: Sequence[float]) -> bool:
        return 100 * self.count_within(times) >= self.within_limit_percent * len(times)


@dataclass(frozen=True)
class Timing:
    """One session, without and with the change. None where it had no valid solution."""

    day: str
    before: float | None
    after: float | None
    before_effort: int | None = None  # the engine's count of work, which is the same on every run
    after_effort: int | None = None
    rounds: tuple[tuple[float, float], ...] = ()  # the two times of each round; empty if one run served for both sides


@dataclass(frozen=True)
class Criterion:
    name: str
    found: str
    allowed: str
    met: bool | None  # None where there is nothing to judge it by
    marginal: bool = False  # its confidence interval spans the threshold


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
    interval_percent: tuple[float, float] | None = None
    marginal: bool = False
    rounds: int = 0
    mean_before_effort: float | None = None
    mean_after_effort: float | None = None
    effort_increase_percent: float | None = None
    indicator: str = ""  # its name, unless it is the time to the first solution


def judge_scenario(timings: Sequence[Timing], thresholds: Thresholds) -> ScenarioResult:
    # Means are of the same sessions, or one hard day missing from either side would decide the matter.
    pairs = [(timing.before, timing.after) for timing in timings if timing.before and timing.after is not None]
    before, after = _means(pairs)
    increase, interval = _increase(before, after), None
    if before and after and any(len(timing.rounds) > 1 for timing in timings):
        spread = ratio_spread((timing.rounds for timing in timings), before * len(pairs), after * len(pairs))
        interval = (100 * (after / before / spread - 1), 100 * (after / before * spread - 1))
    effort = _means(
        [(each.before_effort, each.after_effort) for each in timings if each.before_effort and each.after_effort]
    )

    criteria = _limits(timings, thresholds)
    if thresholds.increase_percent is not None:
        criteria += (_rise(increase, interval, thresholds.increase_percent, len(pairs), len(timings)),)
    return ScenarioResult(
        verdict=verdict_of(criteria),
        sessions=len(timings),
        unsolved=sum(timing.after is None for timing in timings),
        mean_before_seconds=before,
        mean_after_seconds=after,
        increase_percent=increase,
        criteria=criteria,
        timings=tuple(replace(timing, rounds=()) for timing in timings),
        interval_percent=interval,
        marginal=is_marginal(criteria),
        rounds=sum(len(timing.rounds) for timing in timings),
        mean_before_effort=effort[0],
        mean_after_effort=effort[1],
        effort_increase_percent=_increase(*effort),
    )


def verdict_of(criteria: Iterable[Criterion]) -> Verdict:
    met = {criterion.met for criterion in criteria}
    return "negative" if False in met else NO_VERDICT if None in met else "positive"


def is_marginal(criteria: Sequence[Criterion]) -> bool:
    firmly_fails = any(criterion.met is False and not criterion.marginal for criterion in criteria)
    return not firmly_fails and any(criterion.marginal for criterion in criteria)


def _means(pairs: Sequence[tuple[float, float]]) -> tuple[float | None, float | None]:
    return (fmean(pair[0] for pair in pairs), fmean(pair[1] for pair in pairs)) if pairs else (None, None)


def _increase(before: float | None, after: float | None) -> float | None:
    return round(100 * (after / before - 1), 9) if before and after is not None else None


def _limits(timings: Sequence[Timing], thresholds: Thresholds) -> tuple[Criterion, ...]:
    spreads = time_spreads([timing.rounds for timing in timings])
    times = [math.inf if timing.after is None else timing.after for timing in timings]
    best, worst = ([time * spread**way for time, spread in zip(times, spreads, strict=True)] for way in (-1, 1))
    unsolved = times.count(math.inf)
    return (
        Criterion(
            f"Sessions within {duration(thresholds.time_limit_seconds)}",
            f"{thresholds.count_within(times)} of {len(times)}",
            f"at least {thresholds.within_limit_percent:g}%",
            thresholds.enough_within(times),
            marginal=thresholds.enough_within(best) != thresholds.enough_within(worst),
        ),
        Criterion(
            "Slowest session",
            f"no valid solution in {unsolved}" if unsolved else duration(max(times)),
            f"at most {duration(thresholds.longest_seconds)}",
            max(times) <= thresholds.longest_seconds,
            marginal=max(best) <= thresholds.longest_seconds < max(worst),
        ),
    )


def _rise(
    increase: float | None, interval: tuple[float, float] | None, allowed: float, compared: int, sessions: int
) -> Criterion:
    among = f" in the {compared} of {sessions} solved on both sides" if compared < sessions else ""
    return Criterion(
        "Rise in the mean time",
        "no verdict: nothing to compare" if increase is None else f"{increase:+.1f}%{among}",
        f"at most {allowed:+g}%",
        None if increase is None else increase <= allowed,
        marginal=interval is not None and interval[0] <= allowed < interval[1],
    )


def in_doubt(scenarios: Mapping[str, ScenarioResult]) -> list[str]:
    """The scenarios in which noise could overturn the verdict. None, once one of them firmly fails."""
    if any(result.verdict == "negative" and not result.marginal for result in scenarios.values()):
        return []
    return [name for name, result in scenarios.items() if result.marginal]


def judge(scenarios: Iterable[ScenarioResult]) -> Verdict:
    """Art. 18(3): a change must pass every scenario."""
    verdicts = {scenario.verdict for scenario in scenarios}
    return "negative" if "negative" in verdicts else NO_VERDICT if NO_VERDICT in verdicts else "positive"


def duration(seconds: float | None) -> str:
    if seconds is None:
        return "none"
    if 0 < seconds < 0.000_999_5:
        return f"{seconds * 10**6:.3g} µs"
    if seconds < 0.9995:
        return f"{seconds * 1000:.3g} ms"
    return f"{seconds:.3g} s" if seconds < 120 else f"{seconds / 60:.4g} min"


def rise(percent: float | None) -> str:
    return "not known" if percent is None else f"{percent:+,.1f}%"


def span(interval: Sequence[float] | None) -> str:
    return f"{rise(interval[0])} to {rise(interval[1])}" if interval else "none"

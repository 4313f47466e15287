"""Whether a change keeps to the thresholds (Art. 18). The indicator is the time to the first valid solution."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Literal

from harness.rules.interval import ratio_spread, time_spreads

Verdict = Literal["positive", "negative", "no verdict"]
NO_VERDICT: Verdict = "no verdict"

HISTORICAL = "historical"
FIRST_SOLUTION = ""  # the key of an auction's only indicator
MOST_REPEATS = 4  # of a scenario that is in doubt, after which its verdict is marked marginal


@dataclass(frozen=True)
class Thresholds:
    """Annex 3, which sets the real ones, is not public. These defaults are ours."""

    time_limit_seconds: float = 1800.0
    within_limit_percent: float = 97.0
    longest_percent: float = 180.0
    increase_percent: float | None = 50.0  # None where only the time limits count
    assumed_seconds: float = 135.0  # production's time, where none is on record

    @property
    def longest_seconds(self) -> float:
        return self.time_limit_seconds * self.longest_percent / 100

    @property
    def by_indicator(self) -> dict[str, "Thresholds"]:
        return {FIRST_SOLUTION: self}

    def count_within(self, times: Iterable[float]) -> int:
        return sum(seconds <= self.time_limit_seconds for seconds in times)

    def needed_within(self, sessions: int) -> int:
        """How many of so many sessions must be within the time limit."""
        return math.ceil(round(self.within_limit_percent * sessions / 100, 9))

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
    by_work: bool = False  # `increase_percent` is the rise in the count of work, and not in the time
    projected: bool = False  # its times are projections of production's
    uplift: float = 1.0  # by which those were raised to production's recent mean
    draws: int = 0  # of the made-up orders
    sessions_left: int = 0  # with any, its figures are partial


@dataclass(frozen=True)
class Rise:
    name: str
    ratio: float | None  # of the totals after and before, over the sessions that were solved on both sides
    compared: int
    interval: tuple[float, float] | None = None
    unsure: bool = False  # it varies, and nothing shows yet how far


def judge_scenario(
    timings: Sequence[Timing], thresholds: Thresholds, projections: Sequence[Timing] = ()
) -> ScenarioResult:
    """By the clock. The limits apply to the `projections` of these times, if there are any."""
    pairs = _solved(timings)
    (before, after), interval = _means(pairs), None
    if before and after and any(len(timing.rounds) > 1 for timing in timings):
        spread = ratio_spread((timing.rounds for timing in timings), before * len(pairs), after * len(pairs))
        interval = percent_range(after / before, spread)
    rise = Rise("Rise in the mean time", _ratio(before, after), len(pairs), interval)
    spreads = time_spreads([timing.rounds for timing in timings])
    limits = limits_of(projections or timings, spreads, thresholds, projected=bool(projections))
    return replace(result_of(projections or timings, limits, rise, thresholds), projected=bool(projections))


def result_of(
    timings: Sequence[Timing], limits: tuple[Criterion, ...], rise: Rise, thresholds: Thresholds
) -> ScenarioResult:
    before, after = _means(_solved(timings))
    effort = _means(
        [(each.before_effort, each.after_effort) for each in timings if each.before_effort and each.after_effort]
    )
    criteria = limits
    if thresholds.increase_percent is not None:
        criteria += (_rise(rise, thresholds.increase_percent, len(timings)),)
    return ScenarioResult(
        verdict=verdict_of(criteria),
        sessions=len(timings),
        unsolved=sum(timing.after is None for timing in timings),
        mean_before_seconds=before,
        mean_after_seconds=after,
        increase_percent=_percent(rise.ratio),
        criteria=criteria,
        timings=tuple(replace(timing, rounds=()) for timing in timings),
        interval_percent=rise.interval,
        marginal=is_marginal(criteria),
        rounds=sum(len(timing.rounds) for timing in timings),
        mean_before_effort=effort[0],
        mean_after_effort=effort[1],
        effort_increase_percent=_percent(_ratio(*effort)),
    )


def verdict_of(criteria: Iterable[Criterion]) -> Verdict:
    met = {criterion.met for criterion in criteria}
    return "negative" if False in met else NO_VERDICT if None in met else "positive"


def is_marginal(criteria: Sequence[Criterion]) -> bool:
    firmly_fails = any(criterion.met is False and not criterion.marginal for criterion in criteria)
    return not firmly_fails and any(criterion.marginal for criterion in criteria)


def _solved(timings: Sequence[Timing]) -> list[tuple[float, float]]:
    """Means are of the same sessions, or one hard day missing from either side would decide the matter."""
    return [(timing.before, timing.after) for timing in timings if timing.before and timing.after is not None]


def _means(pairs: Sequence[tuple[float, float]]) -> tuple[float | None, float | None]:
    return (fmean(pair[0] for pair in pairs), fmean(pair[1] for pair in pairs)) if pairs else (None, None)


def _ratio(before: float | None, after: float | None) -> float | None:
    return after / before if before and after is not None else None


def _percent(ratio: float | None) -> float | None:
    return None if ratio is None else round(100 * (ratio - 1), 9)


def percent_range(ratio: float, spread: float) -> tuple[float, float]:
    return 100 * (ratio / spread - 1), 100 * (ratio * spread - 1)


def limits_of(
    timings: Sequence[Timing], spreads: Sequence[float], thresholds: Thresholds, *, projected: bool
) -> tuple[Criterion, ...]:
    """Each time is known to within its factor of `spreads`."""
    times = [math.inf if timing.after is None else timing.after for timing in timings]
    best, worst = ([time * spread**way for time, spread in zip(times, spreads, strict=True)] for way in (-1, 1))
    unsolved = times.count(math.inf)
    return (
        Criterion(
            f"Sessions {'projected ' * projected}within {duration(thresholds.time_limit_seconds)}",
            f"{thresholds.count_within(times)} of {len(times)}",
            f"at least {thresholds.within_limit_percent:g}%",
            thresholds.enough_within(times),
            marginal=thresholds.enough_within(best) != thresholds.enough_within(worst),
        ),
        Criterion(
            "Slowest session" + ", projected" * projected,
            f"no valid solution in {unsolved}" if unsolved else duration(max(times)),
            f"at most {duration(thresholds.longest_seconds)}",
            max(times) <= thresholds.longest_seconds,
            marginal=max(best) <= thresholds.longest_seconds < max(worst),
        ),
    )


def _rise(rise: Rise, allowed: float, sessions: int) -> Criterion:
    increase, interval = _percent(rise.ratio), rise.interval
    among = f" in the {rise.compared} of {sessions} solved on both sides" if rise.compared < sessions else ""
    return Criterion(
        rise.name,
        "no verdict: nothing to compare" if increase is None else f"{increase:+.1f}%{among}",
        f"at most {allowed:+g}%",
        None if increase is None else increase <= allowed,
        marginal=rise.unsure or (interval is not None and interval[0] <= allowed < interval[1]),
    )


def firmly_fails(scenarios: Mapping[str, ScenarioResult]) -> bool:
    return any(result.verdict == "negative" and not result.marginal for result in scenarios.values())


def in_doubt(scenarios: Mapping[str, ScenarioResult]) -> list[str]:
    """The scenarios in which chance could overturn the verdict. None, once one of them firmly fails."""
    return [] if firmly_fails(scenarios) else [name for name, result in scenarios.items() if result.marginal]


def judge(scenarios: Iterable[ScenarioResult]) -> Verdict:
    """Art. 18(3): a change must pass every scenario."""
    verdicts = {scenario.verdict for scenario in scenarios}
    return "negative" if "negative" in verdicts else NO_VERDICT if NO_VERDICT in verdicts else "positive"


def verdict_in_words(verdict: str) -> str:
    """For people, to whom “positive” would read as “beneficial”. What is stored and sent to programs stays."""
    return {"positive": "passes", "negative": "fails"}.get(verdict, verdict)


def duration(seconds: float | None) -> str:
    if seconds is None:
        return "none"
    if 0 < seconds < 0.000_999_5:
        return f"{seconds * 10**6:.3g} µs"
    if seconds < 0.9995:
        return f"{seconds * 1000:.3g} ms"
    if seconds < 120:
        return f"{seconds:.3g} s"
    return f"{math.ceil(round(seconds / 6, 6)) / 10:,g} min"  # upwards, so that a time over a limit never reads as it


def rise(percent: float | None) -> str:
    return "not known" if percent is None else f"{percent:+,.1f}%"


def span(interval: Sequence[float] | None) -> str:
    return f"{rise(interval[0])} to {rise(interval[1])}" if interval else "none"

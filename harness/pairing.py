"""Time one session without and with a change, so that both meet the same machine in the same state."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean
from typing import Any

from coupling.continuous import Stream
from coupling.session import Session
from harness import days
from harness.peak_load import Queue
from harness.recipe import Recipe, Setup
from harness.rules.latency import INDICATORS, AnyThresholds, LatencyThresholds, judge_latencies
from harness.rules.verdict import ScenarioResult, Timing, judge_scenario
from harness.runs import Run

# Short runs are the noisiest and the cheapest, so they get more rounds.
FEWEST_ROUNDS = 2
MOST_ROUNDS = 8
ENOUGH_SECONDS = 0.3
# An engine's limit is on the clock, and a threshold on the processor's time. A busy machine must not fail a session.
CLOCK_ALLOWANCE = 2


@dataclass(frozen=True)
class Measured:
    before_hash: str
    after_hash: str
    before_seconds: float | None = None  # the mean of its times; None where there was no valid solution
    after_seconds: float | None = None
    before_times: list[float] = field(default_factory=list)
    after_times: list[float] = field(default_factory=list)
    before_effort: int | None = None
    after_effort: int | None = None
    before_result: str = ""  # the first solution's fingerprint
    after_result: str = ""
    after_usage: dict[str, int] = field(default_factory=dict)
    note: str = ""
    engine_seconds: float = 0.0
    before_indicators: dict[str, list[float]] = field(default_factory=dict)  # a stream's, in each round
    after_indicators: dict[str, list[float]] = field(default_factory=dict)

    def timing(self, day: str) -> Timing:
        rounds = tuple(zip(self.before_times, self.after_times, strict=False))
        return Timing(day, self.before_seconds, self.after_seconds, self.before_effort, self.after_effort, rounds)

    def latency(self, day: str, indicator: str) -> Timing:
        before, after = self.before_indicators.get(indicator, []), self.after_indicators.get(indicator, [])
        return replace(
            self.timing(day),
            before=fmean(before) if before else None,
            after=fmean(after) if after else None,
            rounds=tuple(zip(before, after, strict=False)) if self.before_times else (),
        )


def judge_measured(by_day: Sequence[tuple[str, Measured]], thresholds: AnyThresholds) -> ScenarioResult:
    if isinstance(thresholds, LatencyThresholds):
        timings = {key: [measured.latency(day, key) for day, measured in by_day] for key in INDICATORS}
        return judge_latencies(timings, thresholds)
    return judge_scenario([measured.timing(day) for day, measured in by_day], thresholds)


@dataclass(frozen=True)
class Pair:
    before: Any  # a session or a queue, or whatever stands for one with the runner
    after: Any
    measured: Measured


def prepare(stored: days.Day, recipe: Recipe, before_hash: str = "", earlier: Measured | None = None) -> Pair:
    """Hashing costs as much as reading, so a hash that is already known is not worked out again."""

    def ready(day: days.Day) -> Session | Queue:
        if isinstance(day, Session):
            return day
        assert isinstance(stored, Stream)
        return Queue(day, stored, recipe.peak_load_percent or LatencyThresholds.peak_load_percent)

    before, after = recipe.sessions(stored)
    if earlier is None:
        before_hash = before_hash or days.hash_of(before)
        after_hash = before_hash if after is before else days.hash_of(after)
        earlier = Measured(before_hash, after_hash, after_usage=days.counts(after))
    return Pair(ready(before), ready(after), earlier)


Runner = Callable[[Any, Setup, float], Run]  # is given one side of a pair


def clock_limit(recipe: Recipe) -> float:
    return recipe.time_limit * CLOCK_ALLOWANCE


def time_pair(pair: Pair, recipe: Recipe, run: Runner) -> Measured:
    """Add rounds to those measured so far. Each round takes the sides in the opposite order to the last."""
    measured, limit = pair.measured, clock_limit(recipe)
    if measured.before_hash == measured.after_hash and recipe.before == recipe.after:
        only = run(pair.before, recipe.before, limit)  # timing it against itself would add only noise
        return replace(_with(_with(measured, "before", only), "after", replace(only, elapsed=0)), **_NO_ROUNDS)

    sides = [("before", pair.before, recipe.before), ("after", pair.after, recipe.after)]
    if measured.after_hash < measured.before_hash:
        sides.reverse()
    rounds = _rounds(lambda: measured.engine_seconds - pair.measured.engine_seconds)
    for _ in rounds:
        for name, session, setup in sides:
            measured = _with(measured, name, run(session, setup, limit))
        if measured.before_seconds is None or measured.after_seconds is None:
            break
        sides.reverse()
    return measured


def time_side(pair: Pair, recipe: Recipe, run: Runner, side: str) -> Measured:
    """For a change of hardware, whose sides no one worker can run: first "before", then as many rounds "after"."""
    measured, limit = pair.measured, clock_limit(recipe)
    owed = max(len(measured.before_times) - len(measured.after_times), 1)
    rounds = _rounds(lambda: measured.engine_seconds - pair.measured.engine_seconds)
    for _ in rounds if side == "before" else range(owed):
        found = run(getattr(pair, side), getattr(recipe, side), limit)
        measured = _with(measured, side, found)
        if found.seconds is None:
            break
    return measured


_NO_ROUNDS: dict[str, Any] = {"before_times": [], "after_times": []}


def _rounds(spent: Callable[[], float]) -> Iterator[None]:
    """An even number, so that each side goes first as often as the other."""
    for done in range(0, MOST_ROUNDS, FEWEST_ROUNDS):
        if done and spent() >= ENOUGH_SECONDS:
            return
        yield from [None] * FEWEST_ROUNDS


def _with(measured: Measured, side: str, run: Run) -> Measured:
    times = [] if run.seconds is None else [*getattr(measured, f"{side}_times"), run.seconds]
    so_far = getattr(measured, f"{side}_indicators")
    found: dict[str, Any] = {
        f"{side}_indicators": {key: [*so_far.get(key, ()), seconds] for key, seconds in run.indicators.items()},
        f"{side}_times": times,
        f"{side}_seconds": fmean(times) if times else None,
        f"{side}_effort": run.effort,
        f"{side}_result": run.fingerprint,
    }
    note = run.note or measured.note
    return replace(measured, note=note, engine_seconds=measured.engine_seconds + run.elapsed, **found)

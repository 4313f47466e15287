"""Time one session without and with a change, so that both meet the same machine in the same state."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean
from typing import Literal, Protocol

from harness.recipe import Recipe
from harness.rules.verdict import FIRST_SOLUTION, Timing
from harness.runs import Run

Side = Literal["before", "after"]
SIDES: tuple[Side, Side] = ("before", "after")
Indicators = dict[str, list[float]]

# Short runs are the noisiest and the cheapest, so they get more rounds.
MOST_ROUNDS = 8
ENOUGH_SECONDS = 0.3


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
    before_indicators: Indicators = field(default_factory=dict)  # a stream's, in each round
    after_indicators: Indicators = field(default_factory=dict)
    unchanged_effort: int | None = None  # of the day with no baseline, growth or change, from which times are projected
    passed_over: list[str] = field(default_factory=list)  # the baseline's operations that do not fit the day

    @property
    def repeatable(self) -> bool:
        """More rounds add nothing where a side has no solution, or the change leaves the session as it was."""
        return bool(self.before_times and self.after_times)

    def timing(self, day: str, indicator: str) -> Timing:
        before, after = self.before_times, self.after_times
        means = self.before_seconds, self.after_seconds
        if indicator != FIRST_SOLUTION:
            before, after = self.before_indicators.get(indicator, []), self.after_indicators.get(indicator, [])
            means = _mean(before), _mean(after)
        rounds = tuple(zip(before, after, strict=False)) if self.before_times else ()
        return Timing(day, *means, self.before_effort, self.after_effort, rounds)

    def with_run(self, side: Side, run: Run) -> "Measured":
        both = replace(self, note=run.note or self.note, engine_seconds=self.engine_seconds + run.elapsed)
        if side == "before":
            times, indicators = _extended(self.before_times, self.before_indicators, run)
            both = replace(both, before_times=times, before_seconds=_mean(times), before_indicators=indicators)
            return replace(both, before_effort=run.effort, before_result=run.fingerprint)
        times, indicators = _extended(self.after_times, self.after_indicators, run)
        both = replace(both, after_times=times, after_seconds=_mean(times), after_indicators=indicators)
        return replace(both, after_effort=run.effort, after_result=run.fingerprint)


UNMEASURED = Measured("", "")


@dataclass(frozen=True)
class Schedule:
    """The order of runs, as plain data, so that another process can follow it and a new one can resume it."""

    sides: Sequence[Side]  # in the first round. Each round takes them in the opposite order to the last
    most_rounds: int = MOST_ROUNDS
    enough_seconds: float = ENOUGH_SECONDS

    def side(self, position: int) -> Side:
        rounds, place = divmod(position, len(self.sides))
        return self.sides[-1 - place if rounds % 2 else place]

    def is_complete(self, runs: Sequence[Run]) -> bool:
        rounds, place = divmod(len(runs), len(self.sides))
        if place or not rounds:
            return False
        # Only after an even number, so that each side goes first as often as the other.
        enough = rounds % 2 == 0 and sum(run.elapsed for run in runs) >= self.enough_seconds
        return enough or rounds == self.most_rounds or any(run.seconds is None for run in runs)


class Runner(Protocol):
    """Runs the two sides that a recipe makes of one stored day. `harness.runners` has the implementations."""

    @property
    def recipe(self) -> Recipe: ...

    def prepare(self, known: Measured) -> Measured:
        """`known`, with the hashes and the usage that it lacks. Hashing costs as much as reading."""

    def run(self, schedule: Schedule) -> list[Run]: ...


def time_pair(runner: Runner, known: Measured = UNMEASURED) -> Measured:
    """Add rounds of both sides to those measured so far."""
    measured = runner.prepare(known)
    if measured.before_hash == measured.after_hash and runner.recipe.before == runner.recipe.after:
        [only] = runner.run(Schedule(["before"], most_rounds=1))  # timing it against itself would add only noise
        measured = measured.with_run("before", only).with_run("after", replace(only, elapsed=0))
        return replace(measured, before_times=[], after_times=[])
    return _follow(runner, Schedule(SIDES[::-1] if measured.after_hash < measured.before_hash else SIDES), measured)


def time_side(runner: Runner, side: Side, known: Measured) -> Measured:
    """For a change of hardware, whose sides no one worker can run: first "before", then as many rounds "after"."""
    owed = max(len(known.before_times) - len(known.after_times), 1)
    schedule = Schedule([side]) if side == "before" else Schedule([side], owed, enough_seconds=float("inf"))
    return _follow(runner, schedule, runner.prepare(known))


def _follow(runner: Runner, schedule: Schedule, measured: Measured) -> Measured:
    for position, run in enumerate(runner.run(schedule)):
        measured = measured.with_run(schedule.side(position), run)
    return measured


def _extended(times: list[float], indicators: Indicators, run: Run) -> tuple[list[float], Indicators]:
    """A run with no solution voids the side's earlier rounds."""
    if run.seconds is None:
        return [], {}
    return [*times, run.seconds], {key: [*indicators.get(key, ()), seconds] for key, seconds in run.indicators.items()}


def _mean(times: Sequence[float]) -> float | None:
    return fmean(times) if times else None

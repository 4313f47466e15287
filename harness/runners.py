"""The two `pairing.Runner`s: in this process, and in a confined one. Either starts the outside engine of a side."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from harness import session_cache
from harness.confinement import Limits, StoppedError
from harness.kinds import Day, kind_of_recipe
from harness.pairing import Measured, Schedule
from harness.recipe import Recipe
from harness.rules.verdict import duration
from harness.runs import Commands, Run

COUNTING_SECONDS = 4 * 3_600  # after which a counted run is a fault of the machine: it gives no verdict


class LocalRunner:
    """With no limit on memory, and none on time but the engine's own."""

    def __init__(self, stored: Day, recipe: Recipe, commands: Commands) -> None:
        self.recipe, self._stored, self._commands = recipe, stored, commands
        self._kind = kind_of_recipe(recipe)
        day, rest = self._kind.without_change(stored, recipe)
        self._passed_over = list(rest.passed_over)
        self._before, self._after = self._kind.sides(day, rest)

    def prepare(self, known: Measured) -> Measured:
        if known.after_hash:
            return known
        before_hash = known.before_hash or self._kind.hash(self._before)
        after_hash = before_hash if self._after is self._before else self._kind.hash(self._after)
        return Measured(
            before_hash, after_hash, after_usage=self._kind.counts(self._after), passed_over=self._passed_over
        )

    def run(self, schedule: Schedule) -> list[Run]:
        return list(self.resume(schedule, []))

    def resume(self, schedule: Schedule, made: Sequence[Run]) -> Iterator[Run]:
        """The runs that follow those already made."""
        sides = {"before": (self._before, self.recipe.before), "after": (self._after, self.recipe.after)}
        runs = list(made)
        while not schedule.is_complete(runs):
            day, setup = sides[schedule.side(len(runs))]
            runs.append(self._kind.time(day, self._stored, setup, self.recipe, self._commands))
            yield runs[-1]


@dataclass(frozen=True)
class Source:
    """What crosses to the engine's process, in place of the two far larger sides."""

    content: bytes  # of the stored day's file
    name: str
    recipe: Recipe
    commands: Commands


class ConfinedRunner:
    """A `LocalRunner` in the engine's process. A schedule takes one call, as each costs time outside the engine."""

    def __init__(self, source: Source, limits: Limits) -> None:
        self.recipe, self._source, self._limits = source.recipe, source, limits

    def prepare(self, known: Measured) -> Measured:
        return self._limits.call(_prepare, self._source, known, seconds=self._limits.building_seconds)

    def run(self, schedule: Schedule) -> list[Run]:
        """An engine that ignores its time limit is stopped, and has then found no solution within it."""
        runs: list[Run] = []
        limit = COUNTING_SECONDS if self.recipe.is_counted else self.recipe.clock_limit
        while not schedule.is_complete(runs):
            try:
                self._limits.call(_resume, self._source, schedule, runs, seconds=limit, listener=runs.append)
            except StoppedError:
                if self.recipe.is_counted:
                    raise
                runs.append(Run(None, note=f"the engine was stopped after {duration(limit)}", elapsed=limit))
        return runs


# What follows runs in the engine's process, which keeps the last pair that it built.
_last: tuple[Source, LocalRunner] | None = None


def _runner(source: Source) -> LocalRunner:
    global _last
    if not _last or _last[0] != source:
        _last = None  # or two pairs would be in memory at once
        _last = source, LocalRunner(*session_cache.load(source.content, source.name, source.recipe), source.commands)
    return _last[1]


def _prepare(source: Source, known: Measured) -> Measured:
    return _runner(source).prepare(known)


def _resume(source: Source, schedule: Schedule, made: Sequence[Run], report: Callable[[Run], None]) -> None:
    for run in _runner(source).resume(schedule, made):
        report(run)

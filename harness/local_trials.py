"""Trials with no server, under the default thresholds and growth. They take the steps that a server's would."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

from coupling.changes.specification import Operation
from coupling.effects.method import seed_of_draw
from coupling.errors import InputError
from coupling.files.documents import naming
from harness import counting, expecting
from harness.cores import Cores
from harness.counting import Count, Scenario
from harness.expecting import Expected
from harness.kinds import AUCTIONS, kind_of
from harness.local_days import LocalDay
from harness.measuring import SCENARIOS, DayRuns, Method
from harness.pairing import UNMEASURED, Measured, time_pair
from harness.recipe import Recipe, Setup
from harness.rules.history import in_fixed_order
from harness.rules.next_step import FIRST_DAYS, Findings, Subject, measure_next
from harness.rules.projection import Production
from harness.rules.selection import Members
from harness.rules.work import Sample
from harness.runners import LocalRunner

BRIEF_SECONDS = 2
TASKS_A_CORE = 4  # at least, so that no core waits long for the last

Track = Callable[[Iterable[Any], int, str], Iterable[Any]]  # shows the progress through so many results, under a label
Wanted = tuple[str, Scenario, Sequence[Scenario]]  # with the name of its change, and its day's other sides


@dataclass
class _Trial:
    name: str
    change: tuple[Operation, ...]
    days: int  # how many it has, in their fixed order
    draws: dict[str, int] = field(default_factory=lambda: dict.fromkeys(SCENARIOS, 1))
    repeats: int = 0
    due: Iterable[str] = tuple(SCENARIOS)  # the scenarios that the clock is to give more rounds
    timed: dict[tuple[str, int], Measured] = field(default_factory=dict)


@dataclass
class LocalTrials:
    days: Sequence[LocalDay]
    drawn_from: int
    cores: Cores
    seed: int = 1
    within_europe: bool = False
    track: Track = lambda results, total, label: results

    def __post_init__(self) -> None:
        self.engine = self.days[0].engine
        self.kind = kind_of(self.engine)
        self.by_work, sample = self.kind is AUCTIONS, Sample(len(self.days), self.drawn_from)
        production = Production() if self.by_work else None
        self.method = Method(self.kind, self.kind.thresholds(), sample, production, self.by_work)
        sizes = [expecting.size(each.usage) for each in self.days]
        self.order = in_fixed_order([each.day for each in self.days], sizes, self.seed)
        self.counts: dict[str, Count] = {}

    def expected(self, change: Sequence[Operation]) -> Expected:
        """Of one trial on all the days."""
        recipes = [self._recipe(tuple(change), scenario) for scenario in SCENARIOS]
        sides = [(day, each) for day in self.days for r in recipes for each in counting.scenarios_of(day.hash, r)]
        runs = list({each.key(): (day.usage, each.recipe) for day, each in sides}.values())
        return expecting.expected(runs * (1 if self.by_work else expecting.ROUNDS))

    def assess(self, changes: Sequence[tuple[str, Sequence[Operation]]]) -> dict[Subject, Findings]:
        """All together and, if that is negative, each alone. They have no order of priority, and so no other sets."""
        ranks = range(len(changes))
        sets = {frozenset(ranks), *(frozenset({rank}) for rank in ranks)}
        trials: dict[Subject, _Trial] = {}
        measured: dict[Subject, Findings] = {}
        while True:
            step = measure_next(ranks, measured, settled={})
            begun = [members for members in step.begin if members in sets]
            trials |= {members: self._trial(members, changes) for members in begun}
            for subject, days in step.extend.items():
                trials[subject].days = days
            for subject, scenarios in step.repeat.items():
                trial = trials[subject]
                trial.repeats, trial.due = trial.repeats + 1, scenarios
                trial.draws |= {name: trial.draws[name] + self.by_work for name in scenarios}
            if not (moving := {subject: trials[subject] for subject in chain(begun, step.extend, step.repeat)}):
                return measured
            label = "Combined" if frozenset(ranks) in moving else "One by one"
            label += ", again" * bool(step.repeat) + ", further days" * bool(step.extend)
            (self._count if self.by_work else self._time)(list(moving.values()), label)
            measured |= {subject: self._findings(trial) for subject, trial in moving.items()}

    def _trial(self, members: Members, changes: Sequence[tuple[str, Sequence[Operation]]]) -> _Trial:
        names, operations = zip(*(changes[rank] for rank in sorted(members)), strict=True)
        return _Trial(" + ".join(names), tuple(chain(*operations)), FIRST_DAYS if self.by_work else len(self.days))

    def _recipe(self, change: tuple[Operation, ...], scenario: str, draw: int = 0) -> Recipe:
        baseline = tuple(self.kind.growth().operations(scenario))
        before = Setup.bundled(self.engine).after(baseline)
        after = before.after(change)
        if after.pool != before.pool:
            raise InputError("a change of worker pool can be assessed only on a server, which has the pools")
        seed, limit = seed_of_draw(self.seed, draw), self.method.thresholds.longest_seconds
        recipe = Recipe(baseline=baseline, change=change, seed=seed, before=before, after=after, time_limit=limit)
        return recipe.within_europe() if self.within_europe else recipe

    def _sides(self, trial: _Trial, scenario: str, position: int) -> list[tuple[Scenario, Scenario, Scenario]]:
        """Of each draw."""
        recipes = (self._recipe(trial.change, scenario, draw) for draw in range(trial.draws[scenario]))
        return [counting.scenarios_of(self.days[position].hash, recipe) for recipe in recipes]

    def _count(self, trials: Sequence[_Trial], label: str) -> None:
        wanted: dict[int, dict[str, Wanted]] = {}
        for trial, scenario in ((trial, scenario) for scenario in SCENARIOS for trial in trials):
            for position in self.order[: trial.days]:
                for sides in self._sides(trial, scenario, position):
                    new = {key: (trial.name, each, sides) for each in sides if (key := each.key()) not in self.counts}
                    if new:
                        wanted[position] = wanted.get(position, {}) | new
        tasks = list(self._tasks(wanted))
        runs = (
            (self.days[position].usage, each.recipe) for position in wanted for _, each, _ in wanted[position].values()
        )
        results = self.cores.map(_count_some, tasks, brief=expecting.expected(runs).seconds < BRIEF_SECONDS)
        for counts in self.track(results, len(tasks), label) if tasks else ():
            self.counts |= counts

    def _tasks(self, wanted: dict[int, dict[str, Wanted]]) -> Iterator[tuple[Any, ...]]:
        """A task builds its day once. So a day is shared out only where the days are too few for the cores."""
        parts = -(-TASKS_A_CORE * self.cores.count // max(len(wanted), 1))
        for position, by_key in wanted.items():
            some, size = list(by_key.values()), -(-len(by_key) // parts)
            keys = {side.key() for _, _, sides in some for side in sides}
            known = {key: self.counts[key] for key in keys & self.counts.keys()}
            for start in range(0, len(some), size):
                yield self.days[position].read, some[start : start + size], known

    def _time(self, trials: Sequence[_Trial], label: str) -> None:
        due = [
            (trial, (scenario, position))
            for trial in trials
            for position in range(len(self.days))
            for scenario in trial.due
            if (scenario, position) not in trial.timed or trial.timed[scenario, position].repeatable
        ]
        calls = [
            (trial.name, self.days[at[1]].read, self._recipe(trial.change, at[0]), trial.timed.get(at, UNMEASURED))
            for trial, at in due
        ]
        brief = sum(self.expected(trial.change).seconds for trial in trials) < BRIEF_SECONDS
        results = self.track(self.cores.map(_time_one, calls, brief=brief), len(calls), label)
        for measured, (trial, at) in zip(results, due, strict=True):
            trial.timed[at] = measured

    def _findings(self, trial: _Trial) -> Findings:
        positions = sorted(self.order[: trial.days])
        runs = {name: [self._runs(trial, name, position) for position in positions] for name in SCENARIOS}
        settled = [name for name, days in runs.items() if not self.method.is_repeatable(days)]
        return Findings(self.method.judge(runs), trial.repeats, settled)

    def _runs(self, trial: _Trial, scenario: str, position: int) -> DayRuns:
        day = self.days[position]
        if not self.by_work:
            return DayRuns(str(day.day), day.hash, [trial.timed[scenario, position]])
        counts = ([self.counts[each.key()] for each in sides] for sides in self._sides(trial, scenario, position))
        return DayRuns(str(day.day), day.hash, [counting.measured(*each) for each in counts])


def _count_some(read: Callable[[], Any], wanted: Sequence[Wanted], known: dict[str, Count]) -> dict[str, Count]:
    found: dict[str, Count] = {}
    for name, scenario, sides in wanted:
        with naming(name):
            found[scenario.key()] = counting.count(scenario, read, counting.alike(scenario, sides, known | found))
    return found


def _time_one(name: str, read: Callable[[], Any], recipe: Recipe, known: Measured) -> Measured:
    with naming(name):
        return time_pair(LocalRunner(read(), recipe, {}), known)

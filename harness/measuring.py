"""From the times of many days to a scenario's result, and taking those times with no server."""

from collections.abc import Collection, Iterable, Sequence

from coupling.changes.specification import Operation
from coupling.errors import InputError
from harness.kinds import AnyKind, Day, kind_of
from harness.pairing import UNMEASURED, Measured, time_pair
from harness.recipe import Recipe, Setup
from harness.rules.latency import AnyThresholds
from harness.rules.next_step import Findings
from harness.rules.verdict import ScenarioResult
from harness.runners import LocalRunner

SCENARIOS = {"historical": "Historical", "near_future": "Near future"}


def judge_days(kind: AnyKind, days: Collection[tuple[str, Measured]], thresholds: AnyThresholds) -> ScenarioResult:
    timings = {key: [measured.timing(day, key) for day, measured in days] for key in kind.indicators}
    return kind.judge(timings, thresholds)


class LocalMeasurements:
    """The times of one change, taken in this process, under the default thresholds and growth."""

    def __init__(self, change: Sequence[Operation], *, seed: int, engine: str) -> None:
        self._change, self._seed, self._engine, self._kind = tuple(change), seed, engine, kind_of(engine)
        self._days: dict[str, dict[int, tuple[str, Measured]]] = {scenario: {} for scenario in SCENARIOS}
        self._repeats = 0

    def measure(self, history: Iterable[Day], scenarios: Iterable[str]) -> Findings:
        """A further call adds rounds. It is given the same days again, so that none need stay in memory."""
        recipes = {scenario: self._recipe(scenario) for scenario in scenarios}
        for position, stored in enumerate(history):
            for scenario, recipe in recipes.items():
                _, known = self._days[scenario].get(position, ("", UNMEASURED))
                if known is UNMEASURED or known.repeatable:
                    measured = time_pair(LocalRunner(stored, recipe, {}), known)
                    self._days[scenario][position] = str(self._kind.network(stored).delivery_day), measured
        thresholds = self._kind.thresholds()
        results = {name: judge_days(self._kind, days.values(), thresholds) for name, days in self._days.items()}
        findings = Findings(results, self._repeats)
        self._repeats += 1
        return findings

    def _recipe(self, scenario: str) -> Recipe:
        baseline = tuple(self._kind.growth().operations(scenario))
        before = Setup.bundled(self._engine).after(baseline)
        after = before.after(self._change)
        if after.pool != before.pool:
            raise InputError("a change of worker pool can be assessed only on a server, which has the pools")
        limit = self._kind.thresholds().longest_seconds
        return Recipe(
            baseline=baseline, change=self._change, seed=self._seed, before=before, after=after, time_limit=limit
        )

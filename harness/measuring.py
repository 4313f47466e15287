"""Clear one session before and after a change, in this process. Workers do the same within limits."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

from coupling.changes.specification import Operation
from coupling.errors import InputError
from harness.days import Day, network_of
from harness.pairing import Measured, judge_measured, prepare, time_pair
from harness.recipe import CONTINUOUS, Recipe, Setup
from harness.rules.growth import Growing, Growth, OrderGrowth
from harness.rules.latency import AnyThresholds, LatencyThresholds
from harness.rules.verdict import MOST_REPEATS, ScenarioResult, Thresholds, in_doubt
from harness.runs import timed

__all__ = ["SCENARIOS", "Growth", "Measured", "defaults", "measure", "measure_scenarios"]

SCENARIOS = {"historical": "Historical", "near_future": "Near future"}


def defaults(engine: str) -> tuple[AnyThresholds, Growing]:
    return (LatencyThresholds(), OrderGrowth()) if engine == CONTINUOUS else (Thresholds(), Growth())


def measure(
    session: Day,
    *,
    baseline: Sequence[Operation],
    change: Sequence[Operation],
    seed: int,
    engine: str,
    time_limit: float,
    earlier: Measured | None = None,
) -> Measured:
    """Given an `earlier` measurement of the same, this adds more rounds to it.

    The time is the processor's. The engine has one thread, so this is the clock time on an idle machine, and it does
    not count the waiting on a busy one.
    """
    before = Setup.bundled(engine).after(baseline)
    after = before.after(change)
    if after.pool != before.pool:
        raise InputError("a change of worker pool can be assessed only on a server, which has the pools")
    recipe = Recipe(
        baseline=tuple(baseline), change=tuple(change), seed=seed, before=before, after=after, time_limit=time_limit
    )
    return time_pair(prepare(session, recipe, earlier=earlier), recipe, partial(timed, commands={}))


def measure_scenarios(
    sessions: Callable[[int], Iterable[Day]], change: Sequence[Operation], *, seed: int, engine: str
) -> dict[str, ScenarioResult]:
    """Under the default thresholds and growth, and again while in doubt.

    `sessions` is told how many repeats came before. It gives the same ones each time, so that none need stay in memory.
    """
    (thresholds, growth), doubted = defaults(engine), list(SCENARIOS)
    found: dict[str, dict[int, tuple[str, Measured]]] = {scenario: {} for scenario in SCENARIOS}
    once = partial(measure, change=change, seed=seed, engine=engine, time_limit=thresholds.longest_seconds)
    for repeat in range(1 + MOST_REPEATS):
        for position, session in enumerate(sessions(repeat)):
            for scenario in doubted:
                _, earlier = found[scenario].get(position, ("", None))
                if earlier is None or (earlier.before_times and earlier.after_times):
                    measured = once(session, baseline=growth.operations(scenario), earlier=earlier)
                    found[scenario][position] = str(network_of(session).delivery_day), measured
        results = {scenario: judge_measured(list(each.values()), thresholds) for scenario, each in found.items()}
        if not (doubted := in_doubt(results)):
            break
    return results

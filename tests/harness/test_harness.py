"""Pairing, and a run's limits."""

import operator
import os
import time
from datetime import date
from functools import partial
from itertools import product

import pytest
from cachetools import LRUCache
from msgspec.structs import replace

from coupling.changes.products.scale import ScaleUsage
from coupling.files.session_writer import encode_session
from coupling.generator import generate_session
from harness import confinement, pairing, session_cache
from harness.kinds import AUCTIONS
from harness.recipe import Recipe, Setup
from harness.runners import ConfinedRunner, LocalRunner, Source
from harness.runs import Run, first_solution

SETUP = Setup.bundled("production")
RECIPE = Recipe(baseline=(), change=(ScaleUsage("blocks", 3),), seed=1, before=SETUP, after=SETUP, time_limit=60)


SESSION = generate_session(date(2026, 3, 1), 0, steps=6, blocks=6)


def timed_by(monkeypatch, run):
    monkeypatch.setattr("harness.kinds.first_solution", run)
    return LocalRunner(SESSION, RECIPE, {})


def test_the_sides_take_turns_so_that_a_machine_that_slows_down_favours_neither(monkeypatch):
    order = []

    def ever_slower(session, *_):
        order.append(session is not SESSION)
        return Run(len(order), elapsed=0.01)

    measured = pairing.time_pair(timed_by(monkeypatch, ever_slower))
    assert order[:4] in ([True, False, False, True], [False, True, True, False])
    assert measured.before_seconds == measured.after_seconds
    assert len(measured.after_times) == pairing.MOST_ROUNDS


def test_what_the_engines_process_keeps_changes_no_result():
    limits, expected = confinement.Limits(8, 120, 120, wanted=lambda: True), []
    for seed, factor in ((0, 3), (1, 3), (0, 5)):
        session = generate_session(date(2026, 3, 1), seed, steps=6, blocks=6)
        recipe = replace(RECIPE, change=(ScaleUsage("blocks", factor),))
        runner = ConfinedRunner(Source(encode_session(session), "day", recipe, {}), limits)
        for side, day in zip(pairing.SIDES, AUCTIONS.sides(session, recipe), strict=True):
            expected.append((runner, side, first_solution(day, SETUP, 60, {})))
    assert len({run.fingerprint for *_, run in expected}) == 5
    for runner, side, run in [*expected, *reversed(expected)]:
        [found] = runner.run(pairing.Schedule([side], most_rounds=1))
        assert (found.effort, found.fingerprint) == (run.effort, run.fingerprint)


@pytest.mark.parametrize("most_bytes", [session_cache.MOST_BYTES, 30_000, 0])
def test_a_kept_scenario_is_the_one_that_its_baseline_and_seed_give(monkeypatch, most_bytes):
    monkeypatch.setattr(session_cache, "_sessions", LRUCache(most_bytes, getsizeof=len))
    sessions = [generate_session(date(2026, 3, 1), seed, steps=2, blocks=6) for seed in range(2)]
    baselines = [(), (ScaleUsage("curves", 2),), (ScaleUsage("curves", 3),)]
    cases = [*product(sessions, baselines, (1, 2))]
    for session, baseline, seed in cases * 2:
        recipe = replace(RECIPE, baseline=baseline, seed=seed)
        kept = LocalRunner(*session_cache.load(encode_session(session), "day", recipe), {})
        assert kept.prepare(pairing.UNMEASURED) == LocalRunner(session, recipe, {}).prepare(pairing.UNMEASURED)
        assert sum(map(len, session_cache._sessions.values())) <= most_bytes


def test_no_clock_ends_a_run_whose_work_is_counted():
    [run] = LocalRunner(SESSION, replace(RECIPE, time_limit=1e-9), {}).run(pairing.Schedule(["after"], most_rounds=1))
    assert run.effort == first_solution(AUCTIONS.sides(SESSION, RECIPE)[1], SETUP, 60, {}).effort


def test_long_runs_get_the_fewest_rounds(monkeypatch):
    assert len(pairing.time_pair(timed_by(monkeypatch, lambda *_: Run(60, elapsed=60))).after_times) == 2


def test_on_another_pool_the_side_with_the_change_gets_as_many_rounds_however_long_they_take(monkeypatch):
    before = pairing.time_side(timed_by(monkeypatch, lambda *_: Run(1, elapsed=0.05)), "before", pairing.UNMEASURED)
    both = pairing.time_side(timed_by(monkeypatch, lambda *_: Run(60, elapsed=60)), "after", before)
    assert (both.before_times, both.after_times) == ([1] * 6, [60] * 6)


def test_the_count_of_work_and_the_result_are_the_same_on_every_run():
    first, second = (pairing.time_pair(LocalRunner(SESSION, RECIPE, {})) for _ in range(2))
    assert (first.after_effort, first.after_result) == (second.after_effort, second.after_result)
    assert first.after_effort > first.before_effort > 0
    assert first.after_times != second.after_times


def hoard():
    kept = b"x" * 2**29
    time.sleep(60)
    return kept


@pytest.mark.parametrize(
    ("call", "limits", "error"),
    [
        ((time.sleep, 60), {"seconds": 0.5}, confinement.OutOfTimeError),
        ((hoard,), {"memory": 2**28}, confinement.OutOfMemoryError),
        ((time.sleep, 60), {"wanted": lambda: False}, confinement.UnwantedError),
        ((os._exit, 9), {}, ChildProcessError),
    ],
)
def test_a_run_is_stopped_at_its_limit_and_the_next_one_is_not_harmed(call, limits, error):
    generous = {"seconds": 60, "memory": 2**33, "wanted": lambda: True}
    first = confinement.own_process()
    with pytest.raises(error):
        first.call(*call, **generous | limits)
    assert not first.alive
    assert confinement.own_process().call(operator.add, 1, 2, **generous) == 3


def plod(pauses, report):
    for pause in pauses:
        time.sleep(pause)
        report(pause)
    return "arrived"


def test_each_step_that_is_reported_renews_the_time_and_outlives_a_stop():
    call = partial(confinement.own_process().call, plod, memory=2**33, wanted=lambda: True)
    assert call([0], seconds=60, listener=print) == "arrived"  # it has started, and has imported this module

    steps = []
    with pytest.raises(confinement.OutOfTimeError):
        call([*[0.25] * 10, 60], seconds=2, listener=steps.append)
    assert steps == [0.25] * 10

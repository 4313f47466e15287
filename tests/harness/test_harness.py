"""Pairing, and a run's limits."""

import operator
import os
import time
from datetime import date
from functools import partial
from itertools import product

import pytest
from msgspec.structs import replace

from coupling.changes.specification import ScaleUsage
from coupling.files.session_writer import encode_session
from coupling.generator import generate_session
from harness import confinement, pairing, session_cache
from harness.recipe import Recipe, Setup
from harness.runs import Run, first_solution

SETUP = Setup.bundled("production")
RECIPE = Recipe(baseline=(), change=(ScaleUsage("blocks", 3),), seed=1, before=SETUP, after=SETUP, time_limit=60)


@pytest.fixture(scope="module")
def pair():
    return pairing.prepare(generate_session(date(2026, 3, 1), 0, steps=6, blocks=6), RECIPE)


def test_the_sides_take_turns_so_that_a_machine_that_slows_down_favours_neither(pair):
    order = []

    def ever_slower(session, setup, time_limit):
        order.append(session is pair.after)
        return Run(len(order), elapsed=0.01)

    measured = pairing.time_pair(pair, RECIPE, ever_slower)
    assert order[:4] in ([True, False, False, True], [False, True, True, False])
    assert measured.before_seconds == measured.after_seconds
    assert len(measured.after_times) == pairing.MOST_ROUNDS


def test_what_the_engines_process_keeps_changes_no_result():
    def outcome(side):
        run = confinement.chamber().call(
            session_cache.timed, side, SETUP, 60, {}, seconds=120, memory=2**33, wanted=lambda: True
        )
        return run.effort, run.fingerprint

    expected = {}
    for seed, factor in ((0, 3), (1, 3), (0, 5)):
        session = generate_session(date(2026, 3, 1), seed, steps=6, blocks=6)
        recipe = replace(RECIPE, change=(ScaleUsage("blocks", factor),))
        for name, day in zip(("before", "after"), recipe.sessions(session), strict=True):
            run = first_solution(day, SETUP, 60, {})
            expected[seed, factor, name] = (
                session_cache.Side(session_cache.Source(encode_session(session), "day", recipe), name),
                run,
            )
    assert len({run.fingerprint for _, run in expected.values()}) == 5
    for side, run in [*expected.values(), *reversed(expected.values())]:
        assert outcome(side) == (run.effort, run.fingerprint)


@pytest.mark.parametrize("most_bytes", [session_cache.MOST_BYTES, 30_000, 0])
def test_a_kept_scenario_is_the_one_that_its_baseline_and_seed_give(monkeypatch, most_bytes):
    monkeypatch.setattr(session_cache, "MOST_BYTES", most_bytes)
    monkeypatch.setattr(session_cache, "_sessions", {})
    sessions = [generate_session(date(2026, 3, 1), seed, steps=2, blocks=6) for seed in range(2)]
    baselines = [(), (ScaleUsage("curves", 2),), (ScaleUsage("curves", 3),)]
    cases = [*product(sessions, baselines, (1, 2))]
    for session, baseline, seed in cases * 2:
        recipe = replace(RECIPE, baseline=baseline, seed=seed)
        kept = session_cache.prepare(session_cache.Source(encode_session(session), "day", recipe))
        assert kept == pairing.prepare(session, recipe).measured
        assert sum(map(len, session_cache._sessions.values())) <= most_bytes


def test_long_runs_get_the_fewest_rounds(pair):
    assert len(pairing.time_pair(pair, RECIPE, lambda *_: Run(60, elapsed=60)).after_times) == 2


def test_no_clock_enters_the_count_of_work_or_the_result(pair):
    first, second = (pairing.time_pair(pair, RECIPE, partial(first_solution, commands={})) for _ in range(2))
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
    first = confinement.chamber()
    with pytest.raises(error):
        first.call(*call, **generous | limits)
    assert not first.alive
    assert confinement.chamber().call(operator.add, 1, 2, **generous) == 3


def plod(pauses, report):
    for pause in pauses:
        time.sleep(pause)
        report(pause)
    return "arrived"


def test_each_step_that_is_reported_renews_the_time_and_outlives_a_stop():
    call = partial(confinement.chamber().call, plod, memory=2**33, wanted=lambda: True)
    assert call([0], seconds=60, steps=[]) == "arrived"  # it has started, and has imported this module

    steps = []
    with pytest.raises(confinement.OutOfTimeError):
        call([*[0.25] * 10, 60], seconds=2, steps=steps)
    assert steps == [0.25] * 10

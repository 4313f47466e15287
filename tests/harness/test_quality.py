"""Surplus and repeatability of one session, and their sums."""

import json
import sys
from datetime import date
from pathlib import Path

import pytest

from changegate import assess
from coupling.auction.clearing import clear
from coupling.effects.method import SOLVER_RUNS
from coupling.files.session_writer import encode_session, session_hash
from coupling.generator import generate_session
from harness import quality, runs
from harness.recipe import Recipe, Setup
from harness.rules.history import choose_sample
from harness.rules.quality import SAME, Quality, compared, summed

BUNDLED = Setup.bundled("production")


def crowded(seed):
    return generate_session(date(2026, 3, 1), seed, steps=4, blocks=200)


def measured(session, setup=BUNDLED, seconds=1e-9, commands=None, earlier=None):
    recipe = Recipe(baseline=(), change=(), seed=1, before=setup, after=setup, time_limit=seconds)
    return quality.measure(session_hash(session), lambda: session, recipe, seconds, commands or {}, earlier)


@pytest.mark.parametrize("solver_runs", [3, 20])
def test_the_figures_are_those_of_runs_bound_by_work_whatever_the_time_limit(monkeypatch, solver_runs):
    monkeypatch.setattr(quality, "SOLVER_RUNS", solver_runs)
    session = crowded(10)
    first = clear(session, first_solution=True, settle_ties=False).solution.welfare
    usual, longer = (clear(session, work_limit=times * solver_runs) for times in (1, 2))
    surplus, found = usual.solution.welfare, measured(session)
    expected = (True, surplus - first, longer.solution.welfare - surplus, usual.bound - surplus, True, False)
    assert tuple(vars(found).values()) == pytest.approx(expected, abs=0.01)
    assert found.gap > 1


def test_a_second_run_is_really_made_and_compared():
    session = generate_session(date(2026, 3, 1), 0, steps=4, blocks=2)
    usual = quality.Cleared.of(session, runs.within_work(session, BUNDLED, SOLVER_RUNS))
    other = quality.Cleared(usual.surplus, usual.gap, "another result")
    assert [measured(session, earlier=each).same_on_second_run for each in (usual, other)] == [True, False]


@pytest.mark.slow
def test_an_outside_engine_is_given_its_time_limit_and_one_that_wavers_is_found_out(tmp_path):
    log, session = tmp_path / "calls", crowded(10)
    command = [sys.executable, str(Path(__file__).with_name("wavering_engine.py")), str(log)]
    found = measured(session, Setup("command:it", "1"), 60, {"it": command})
    assert log.read_text().splitlines() == ["60", "60 first", "60", "120"]
    assert (found.same_on_second_run, found.gain_after_first_solution) == (False, pytest.approx(0, abs=0.01))
    assert 1 < found.gain_in_extended_time <= found.gap


def test_what_is_not_known_counts_neither_way():
    days = [Quality(gap=10, same_on_second_run=True), Quality(gap=30), Quality(solved=False)]
    found = {key: (each["found"], each["sessions"]) for key, each in summed(days).items()}
    assert (found["solved"], found["gap"], found[SAME]) == (("66.6%", 3), ("20", 2), ("100%", 1))
    assert found["gain_in_extended_time"] == ("not known", 0)


def test_one_miss_in_thousands_never_reads_as_all():
    days = [Quality(same_on_second_run=bool(day)) for day in range(5_000)]
    assert summed(days)[SAME]["found"] == "99.9%"


def test_losing_a_hard_day_does_not_read_as_a_smaller_gap():
    found = compared([(Quality(gap=10), Quality(gap=20)), (Quality(gap=9_000), Quality(solved=False))])
    assert [(found[key]["before"], found[key]["after"]) for key in ("gap", "solved")] == [(10, 20), (100, 50)]


def test_the_sample_lies_within_that_of_the_effects():
    days = [date.fromordinal(738_000 + day) for day in range(365)]
    assert all(
        set(choose_sample(days, quality.SESSIONS, seed)) < set(choose_sample(days, 8, seed)) for seed in range(9)
    )


def test_the_command_gives_them_when_asked(tmp_path, capsys):
    (days := tmp_path / "days").mkdir()
    (days / "day.json").write_bytes(encode_session(generate_session(date(2026, 3, 1), 0, steps=4, blocks=2)))
    (change := tmp_path / "change.json").write_text('{"format": "change/1", "operations": []}')
    arguments = ["--history", str(days), "--change", str(change), "--cores", "1"]
    assert assess.main([*arguments, "--quality", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)["quality"]
    assert (found["sessions"], found["indicators"][SAME]["after"]) == (1, 100)
    assess.main([*arguments, "--quality"])
    assert "Surplus gained in extended time" in capsys.readouterr().out
    assess.main([*arguments, "--json"])
    assert json.loads(capsys.readouterr().out)["quality"] is None

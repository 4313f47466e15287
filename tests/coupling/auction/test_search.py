"""Budgets, bounds and the log."""

import math
from dataclasses import replace
from datetime import date

import msgspec
import pytest
from pytest import approx

from coupling.auction import tie_budget
from coupling.auction.clearing import clear
from coupling.auction.heuristics import schedule
from coupling.auction.parameters import PARAMETER_NAMES, Parameters
from coupling.errors import InputError, NoSolutionError
from coupling.files.result_writer import result_to_data
from coupling.generator import SMALL, generate_session
from tests.coupling.large import treat_as_large
from tests.coupling.markets import block, curve, flexible, market
from tests.coupling.random_markets import random_market

DAY = generate_session(date(2027, 2, 3), seed=4, steps=8, blocks=20)
DAY = replace(DAY, blocks=replace(DAY.blocks, volume=12 * DAY.blocks.volume))  # large enough to move the prices


def repeatable(result):
    return {name: value for name, value in result_to_data(DAY, result, reports=False).items() if "seconds" not in name}


def test_more_work_never_gives_less_welfare_and_every_bound_holds():
    first, best = clear(DAY, first_solution=True), clear(DAY)
    runs = [first, *(clear(DAY, work_limit=first.work + more) for more in (2, 6, 15)), best]
    welfares = [round(run.solution.welfare, 2) for run in runs]
    assert welfares == sorted(welfares) and welfares[0] < welfares[-1]
    assert all(run.bound >= best.solution.welfare for run in runs)
    assert (first.status, best.status) == ("feasible", "optimal")


@pytest.mark.parametrize("seconds", [25, 60])
def test_the_count_of_work_repeats_a_run_that_the_clock_stopped(slow_clock, seconds):
    stopped = clear(DAY, time_limit=seconds)
    assert stopped.status == "feasible"
    assert repeatable(clear(DAY, work_limit=stopped.work)) == repeatable(stopped)


def test_an_extension_is_used_only_to_find_a_first_solution(slow_clock):
    with pytest.raises(NoSolutionError, match="within 2 seconds"):
        clear(DAY, time_limit=2)
    assert clear(DAY, time_limit=2, extension=1000).work == clear(DAY, first_solution=True).work


def test_effort_needs_no_clock_and_ends_with_the_first_solution(request):
    whole = clear(DAY)
    request.getfixturevalue("slow_clock")
    timing = clear(DAY, first_solution=True, settle_ties=False)
    assert timing.first_solution_effort == whole.first_solution_effort > 0
    assert timing.bound >= whole.solution.welfare
    assert "tie rule" not in {entry.kind for entry in timing.log}


@pytest.mark.parametrize("more", [{"steps": 400}, {"blocks": 400}, {"mtu_minutes": 15}])
def test_effort_grows_with_the_session(more):
    usual, larger = (
        clear(generate_session(date(2027, 2, 3), 1, recipe), first_solution=True, settle_ties=False)
        for recipe in (SMALL, replace(SMALL, **more))
    )
    assert larger.first_solution_effort > 1.1 * usual.first_solution_effort


@pytest.mark.parametrize("end", ["ge", "le"])
def test_parameters_at_their_limits_change_the_work_but_not_the_optimum(monkeypatch, end):
    treat_as_large(monkeypatch)
    limits = {field.name: getattr(field.type, end) for field in msgspec.inspect.type_info(Parameters).fields}
    usual, other = clear(DAY), clear(DAY, parameters=Parameters(**limits))
    assert limits.keys() == PARAMETER_NAMES.keys()
    assert other.work != usual.work
    assert (other.status, other.solution.welfare) == ("optimal", approx(usual.solution.welfare, abs=0.01))


def test_a_parameter_beyond_its_limits_is_refused():
    with pytest.raises(InputError, match="nodes_between_dives: expected a number of at least 1"):
        clear(DAY, parameters=Parameters(nodes_between_dives=0))


def test_too_little_work_gives_no_solution():
    with pytest.raises(NoSolutionError, match="within 0 solver runs"):
        clear(DAY, work_limit=0)


def test_heuristics_and_branching_are_logged_with_their_orders():
    curves = [curve("sell", (60, 100)), curve("buy", (100, 50), (10, 50))]
    result = clear(market(curves=curves, blocks=[block("big", "sell", 20, [60])]))
    log = {entry.code: (entry.kind, entry.count, entry.examples) for entry in result.log}
    assert log["dive_reject"] == ("heuristic", 1, ("big",))
    assert log["branch"] == ("search", 1, ("big",))
    assert log["no_prices"][1] == 1
    assert result.solution.welfare == approx(2000)


def test_the_reference_refuses_by_name_what_it_lacks():
    with pytest.raises(InputError, match="flexible: only the bundled engine"):
        clear(market(flexible=[flexible("f", "sell", 10, 5)]), engine="reference")


def test_a_selection_that_other_tied_ratios_might_save_stays_in_the_bound():
    result = clear(random_market(662, extended=True, coarse=True))
    assert (result.status, result.bound - result.solution.welfare) == ("feasible", approx(22))
    assert "left_open" in [entry.code for entry in result.log]


def test_tie_rules_that_run_out_of_time_leave_the_verified_solution(monkeypatch):
    in_time = clear(DAY)
    monkeypatch.setattr(tie_budget, "GRACE", -math.inf)
    late = clear(DAY)
    assert [entry.code for entry in late.log if entry.kind == "tie rule"] == ["ties_out_of_time"]
    assert (late.status, late.solution.welfare) == ("optimal", approx(in_time.solution.welfare))


def test_a_careful_dive_rejects_a_small_rival_to_keep_a_large_block(monkeypatch):
    """Nine tenths of the large block are wanted. Without the small one, all of it is."""
    monkeypatch.setattr(schedule, "NODES_BEFORE_CARE", 2)
    buyers = curve("buy", *((100 - step, 10) for step in range(100)))
    blocks = [block("large", "sell", 50.5, [500]), block("small", "sell", 49, [55])]
    session = market(curves=[buyers], blocks=blocks)
    assert clear(session, first_solution=True).solution.block_ratios.tolist() == [0, 1]
    result = clear(session)
    assert {entry.code: entry.examples for entry in result.log}["dive_reject"][:2] == ("large", "small")
    assert result.solution.block_ratios.tolist() == [1, 0]

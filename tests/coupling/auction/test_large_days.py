"""The estimate, the forecast and the local search, on days small enough to check."""

import math
from datetime import date

import numpy as np
import pytest
from pytest import approx

from coupling.auction.clearing import clear
from coupling.auction.evaluation.bounds import bound_on_all
from coupling.auction.heuristics.local_search import LocalSearch
from coupling.auction.heuristics.move_choice import Plan
from coupling.auction.heuristics.moves import Moves
from coupling.auction.incumbent import Budget, Incumbent
from coupling.auction.model.binaries import NO, YES, Binaries
from coupling.auction.model.program import Program
from coupling.auction.model.relaxation import Relaxation
from coupling.auction.model.solver import SolverError
from coupling.auction.model.splitting.method import Splitting
from coupling.auction.parameters import DEFAULT_PARAMETERS
from coupling.auction.search.tree import Tree
from coupling.files.result_writer import result_to_data
from coupling.generator import EVERY_PRODUCT, generate_session
from tests.coupling.auction.test_price_bound import evaluator_of
from tests.coupling.auction.test_search import DAY
from tests.coupling.large import treat_as_large
from tests.coupling.markets import at_price, block, curve, line, market
from tests.coupling.random_markets import random_market

BUYERS = curve("buy", (100, 1000), price_end=[0])  # the price falls by 0.1 for each MW


def unlimited():
    return Incumbent(lambda _: [], Budget(math.inf, 0, math.inf, first_only=False), DEFAULT_PARAMETERS)


def solved(binaries, accepted):
    fixings = binaries.all_free()
    fixings[: binaries.order_count] = accepted
    return Relaxation(binaries.program, unlimited()).solve(binaries.terms(fixings))


def forecast_of(blocks, accepted):
    binaries = Binaries(Program(market(curves=[BUYERS], blocks=blocks)))
    point = solved(binaries, accepted)
    return binaries, point, Moves(binaries).forecast(point, point.duals, np.zeros(len(blocks)), most=100, is_far=False)


def test_the_estimate_comes_near_the_prices_of_the_relaxation():
    program = Program(generate_session(date(2027, 2, 3), 1, EVERY_PRODUCT))
    exact = Relaxation(program, unlimited()).solve(program.terms)
    assert abs(Splitting(program, unlimited(), None).estimate().duals - exact.duals)[program.balance].mean() < 1


def test_where_prices_answer_in_proportion_each_move_gains_what_was_forecast():
    blocks = [
        block("parent", "sell", 30, [200]),
        block("child", "sell", 20, [50], parent="parent"),
        block("in", "sell", 10, [100], group="g"),
        block("out", "sell", 15, [150], group="g"),
        block("idle parent", "sell", 70, [20]),
        block("idle child", "sell", 5, [40], parent="idle parent"),
    ]
    accepted = np.array([1, 1, 1, 0, 0, 0])
    binaries, point, forecast = forecast_of(blocks, accepted)
    after = accepted + forecast.changes.toarray()
    assert after[np.argsort(forecast.order)].tolist() == [
        [0, 0, 1, 0, 0, 0],
        [1, 0, 1, 0, 0, 0],
        [1, 1, 0, 0, 0, 0],
        [1, 1, 0, 1, 0, 0],
        [1, 1, 1, 0, 1, 1],
    ]
    gains = [solved(binaries, each).welfare - point.welfare for each in after]
    assert forecast.gain - forecast.interaction.diagonal() / 2 == approx(gains, rel=0.01)


def test_a_plan_saves_a_large_block_by_rejecting_its_cheapest_rivals():
    """With all four in, the price is 45, and the large block needs 48."""
    blocks = [
        block("large", "sell", 48, [450]),
        block("cheap", "sell", 10, [60]),
        block("near", "sell", 43, [20]),
        block("nearer", "sell", 44, [20]),
    ]
    _, _, forecast = forecast_of(blocks, [1, 1, 1, 1])
    plan = Plan(forecast, np.zeros(len(forecast.order)))
    plan.reject_losers()
    assert forecast.order[plan.made].tolist() == [0]
    plan.exchange(tries=4, most=4)
    assert sorted(forecast.order[plan.made]) == [2, 3]


@pytest.mark.parametrize("seed", range(25))
def test_the_prices_of_any_one_selection_bound_the_whole_relaxation(seed):
    binaries, random = Binaries(Program(random_market(seed, extended=seed % 2))), np.random.default_rng(seed)
    relaxation, fixings = Relaxation(binaries.program, unlimited()), binaries.all_free()
    best = relaxation.solve(binaries.program.terms)
    for share in (0, 0.3, 0.6):
        fixings[: binaries.order_count] = random.random(binaries.order_count) < share
        fixings[binaries.order_count :] = random.integers(-1, 2, binaries.ways.shape[1])
        if point := relaxation.solve(binaries.terms(fixings)):
            assert bound_on_all(binaries.program, point) >= best.welfare - 0.01


def test_the_first_solution_needs_no_node_and_has_a_bound(monkeypatch):
    best = clear(DAY)
    treat_as_large(monkeypatch)
    first = clear(DAY, first_solution=True)
    assert "node" not in {entry.code for entry in first.log}
    assert best.solution.welfare <= first.bound < math.inf


def test_the_local_search_improves_on_the_first_solution_before_the_tree_starts(monkeypatch):
    treat_as_large(monkeypatch)
    monkeypatch.setattr(Tree, "_visit", lambda *_: -math.inf)
    monkeypatch.setattr(LocalSearch, "start", LocalSearch.repair)  # or the first plan leaves nothing to gain here
    assert clear(DAY).solution.welfare > clear(DAY, first_solution=True).solution.welfare + 1


def test_a_model_that_starts_without_columns_can_take_them_later(monkeypatch):
    treat_as_large(monkeypatch)
    result = clear(market(blocks=[block("a", "sell", 1, [5]), block("b", "buy", 9, [5])]))
    assert (result.status, result.solution.welfare) == ("optimal", approx(40))


def test_an_estimate_that_diverges_leaves_the_day_to_the_tree(monkeypatch):
    def diverge(*_):
        raise SolverError

    best = clear(DAY)
    treat_as_large(monkeypatch)
    monkeypatch.setattr(Splitting, "estimate", diverge)
    assert clear(DAY).solution.welfare == approx(best.solution.welfare, abs=0.01)


@pytest.mark.parametrize("seconds", [45, 54])
@pytest.mark.usefixtures("slow_clock")
def test_the_count_of_work_repeats_a_local_search_that_the_clock_stopped(monkeypatch, seconds):
    treat_as_large(monkeypatch)
    stopped = clear(DAY, time_limit=seconds)
    first, again = (result_to_data(DAY, run, reports=False) for run in (stopped, clear(DAY, work_limit=stopped.work)))
    assert stopped.status == "feasible"
    assert [name for name in first if first[name] != again[name] and "seconds" not in name] == []


@pytest.mark.parametrize(("ends", "wrong"), [(("A", "B"), NO), (("B", "A"), YES)])
def test_a_repair_turns_a_line_that_was_fixed_the_wrong_way_and_rejects_no_order_for_it(ends, wrong):
    lines, blocks = [line([100], [100], *ends, loss=0.1)], [block("K", "sell", 20, [30], zone="B")]
    curves = [*at_price(10), *at_price(50, zone="B")]
    evaluator = evaluator_of(market(zones="AB", curves=curves, lines=lines, blocks=blocks))
    LocalSearch(evaluator, np.zeros(evaluator.binaries.program.matrix.shape[0])).repair(np.int8([YES, wrong]))
    solution = evaluator.incumbent.solution
    assert solution.block_ratios == approx([1])
    assert solution.welfare == approx(clear(evaluator.binaries.program.session).solution.welfare)

"""Splitting, held against the simplex method."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from pytest import approx
from scipy import sparse

from coupling import tables
from coupling.auction.clearing import clear
from coupling.auction.model.binaries import Binaries
from coupling.auction.model.factors import Factors
from coupling.auction.model.program import Program
from coupling.auction.model.relaxation import Relaxation
from coupling.auction.model.splitting import method
from coupling.auction.model.splitting.method import Splitting
from coupling.generator import EUROPE, EVERY_PRODUCT, PLAIN_EUROPE, generate_session
from tests.coupling.auction.test_large_days import unlimited
from tests.coupling.large import treat_as_large
from tests.coupling.markets import block, curve, market
from tests.coupling.random_features import FEATURES
from tests.coupling.random_markets import random_market

DAY = generate_session(date(2027, 2, 3), 1, replace(EVERY_PRODUCT, storage_orders=6))


def no_simplex(*_):
    raise AssertionError("the simplex method was needed")


def selection(binaries, accepted):
    fixings = binaries.all_free()
    fixings[: binaries.order_count] = accepted
    return binaries.terms(fixings)


@pytest.mark.parametrize("seed", range(20))
def test_it_finds_each_selections_optimum_by_itself_and_bounds_it(seed):
    binaries = Binaries(Program(random_market(seed, extended=seed % 2, features=FEATURES)))
    program, random = binaries.program, np.random.default_rng(seed)
    simplex, splitting = Relaxation(program, unlimited()), Splitting(program, unlimited(), no_simplex)
    splitting.estimate()
    for share in (0, 0.3, 0):
        terms = selection(binaries, random.random(binaries.order_count) < share)
        if best := simplex.solve(terms):
            point = splitting.solve(terms)
            assert point.welfare == approx(best.welfare, abs=0.01)
            assert best.welfare - 1e-3 <= point.bound <= point.welfare + 0.01


def test_the_simplex_method_shows_that_a_selection_is_infeasible():
    binaries = Binaries(Program(market(curves=[curve("buy", (50, 10))], blocks=[block("a", "sell", 1, [20])])))
    simplex = Relaxation(binaries.program, unlimited())
    splitting = Splitting(binaries.program, unlimited(), lambda: simplex)
    assert splitting.solve(selection(binaries, True)) is None
    assert splitting.solve(selection(binaries, False)).welfare == 0


def test_a_rough_point_claims_no_bound():
    binaries = Binaries(Program(DAY))
    splitting = Splitting(binaries.program, unlimited(), no_simplex)
    assert splitting.estimate().bound == splitting.solve_for_prices(selection(binaries, False), 1).bound == np.inf


def test_a_day_on_which_it_gives_up_gets_its_first_solution_without_the_tree(monkeypatch):
    treat_as_large(monkeypatch)
    monkeypatch.setattr(method, "MOST_PARTS", 3)
    assert "node" not in {entry.code for entry in clear(DAY, first_solution=True, settle_ties=False).log}


@pytest.mark.parametrize("seed", [1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 6))])
def test_a_european_day_needs_no_simplex_model_for_its_first_solution(seed, monkeypatch):
    session = generate_session(date(2026, seed, 9), seed, replace(EUROPE, steps=12, blocks=300, flow_based_rows=8))
    monkeypatch.setattr(Relaxation, "__init__", no_simplex)
    assert clear(session, first_solution=True, settle_ties=False).solution.storage_charges.any()


@pytest.mark.parametrize(("count", "density"), [(0, 0.2), (10, 0.4), (30, 0.2), (30, 0.7), (60, 0.6), (10, 1)])
def test_the_factors_solve_the_normal_equations_under_each_new_weight(count, density):
    random = np.random.default_rng(0)
    coefficients, right = sparse.random_array((count, 12), density=density, format="csr", rng=random), random.random(12)
    factors, dense = Factors(coefficients), coefficients.toarray()
    for _ in range(2):
        weights, diagonal = random.uniform(0.01, 100, count), random.uniform(0.01, 1, 12)
        factors.weigh(weights, diagonal)
        assert (dense.T * weights @ dense + np.diag(diagonal)) @ factors.solve(right) == approx(right)


def test_the_size_of_a_batch_of_curves_changes_no_result(monkeypatch):
    whole = clear(DAY, first_solution=True).solution
    monkeypatch.setattr(tables, "BATCH", 900)
    assert len(list(DAY.curves.batches())) > 5
    in_batches = clear(DAY, first_solution=True).solution
    assert (in_batches.welfare, in_batches.prices) == (approx(whole.welfare, abs=0.01), approx(whole.prices, abs=1e-3))


@pytest.mark.slow
def test_a_day_of_scarcity_is_repaired_without_the_simplex_method(monkeypatch):
    session = generate_session(date(2027, 12, 9), 2, replace(PLAIN_EUROPE, weather="scarcity", pun_orders=2_000))
    monkeypatch.setattr(Relaxation, "__init__", no_simplex)
    assert clear(session, first_solution=True, settle_ties=False).solution.prices.max() > 1_000

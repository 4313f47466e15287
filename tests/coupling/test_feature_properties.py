"""Random sessions that mix time units, long-term allocations, storage and loops with blocks and complex orders."""

import json

import pytest
from pytest import approx

from coupling.auction.clearing import clear
from coupling.files.session_reader import read_session
from tests.coupling.auction.test_properties import (
    assert_reads_back_valid,
    assert_the_order_changes_nothing,
    best_or_none,
    enumerable,
    the_verifier_refuses_nothing,  # noqa: F401
)
from tests.coupling.enumeration import best_by_enumeration
from tests.coupling.markets import complex_order, curve, market
from tests.coupling.random_features import FEATURES
from tests.coupling.random_markets import random_document, random_market
from tests.coupling.reserves.random_reserves import reserve_document, reserve_market
from tests.known_answers import DATA, needs_data


def seeds(quick, slow):
    return [*range(quick), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(quick, slow))]


@needs_data
@pytest.mark.parametrize("kind", ["time-units", "lta", "storage", "together"])
@pytest.mark.parametrize("number", [1, *(pytest.param(number, marks=pytest.mark.slow) for number in (2, 3))])
def test_the_reference_proves_the_known_welfare_of_todays_sessions(kind, number):
    name = f"{kind}-{number}.json"
    result = clear(read_session(DATA / "today" / name), engine="reference")
    known = json.loads((DATA / "today" / "best-welfare.json").read_text())[name]
    assert (result.status, result.solution.welfare) == ("optimal", approx(known, abs=0.05))


def assert_the_engines_agree(session):
    best = best_or_none(session)
    assert best_or_none(session, "reference", work_limit=None if best is not None else 30) == approx(best, abs=0.02)


@pytest.mark.parametrize("seed", seeds(8, 50))
def test_with_every_feature_the_bundled_engine_agrees_with_the_reference(seed):
    assert_the_engines_agree(random_market(seed, features=FEATURES, coarse=seed % 4 == 0))


@pytest.mark.parametrize("seed", seeds(1, 12))
def test_with_reserves_too_the_bundled_engine_agrees_with_the_reference(seed):
    assert_the_engines_agree(reserve_market(seed, features=FEATURES))


@pytest.mark.parametrize("seed", seeds(6, 40))
def test_with_every_feature_the_bundled_engine_agrees_with_plain_enumeration(seed):
    session = enumerable(seed, features=FEATURES)
    assert best_or_none(session) == approx(best_by_enumeration(session), abs=0.02)


@pytest.mark.parametrize("seed", seeds(14, 80))
def test_with_every_feature_a_written_result_reads_back_valid(seed):
    draw = reserve_document if seed % 5 == 0 else random_document
    assert_reads_back_valid(draw(seed, features=FEATURES, extended=True, coarse=seed % 2 == 0))


@pytest.mark.parametrize("seed", seeds(6, 40))
def test_with_every_feature_the_order_of_the_lists_changes_nothing(seed):
    assert_the_order_changes_nothing(random_document(seed, features=FEATURES, extended=True, coarse=True), seed)


def test_the_reference_calls_no_curve_cut_beside_a_minimum_income_order():
    curves = [curve("sell", (0, 100), price_end=[100]), curve("buy", (90, 60))]
    session = market(curves=curves, complex=[complex_order("c", "mic", "sell", (1, 10, 10), fixed_term=100)])
    solution = clear(session, engine="reference").solution
    assert (solution.complex_active[0], solution.is_shortage) == (True, False)

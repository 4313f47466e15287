"""The methods for large days on which storage, long-term allocations or longer units join many prices."""

from dataclasses import replace
from datetime import date

import pytest
from pytest import approx

from coupling.auction.clearing import clear
from coupling.auction.pricing import polytope
from coupling.generator import SMALL, generate_session
from tests.coupling.auction.test_properties import outcome
from tests.coupling.large import treat_as_large
from tests.coupling.random_features import FEATURES
from tests.coupling.random_markets import random_document


@pytest.mark.parametrize("seed", range(12))
def test_the_sparse_least_squares_settle_ties_as_the_dense_ones_do(seed, monkeypatch):
    data = random_document(seed, coarse=True, features=FEATURES)
    dense = outcome(data)
    monkeypatch.setattr(polytope, "LARGEST_DENSE_PART", 0)
    found = outcome(data)
    assert "tie_unresolved" not in str(found["log"])
    assert found["curves"] == approx(dense["curves"], abs=1e-3)
    for field in ("prices", "flows", "storage"):
        for name, series in dense[field].items():
            assert found[field][name] == approx(series, abs=1e-3)


@pytest.mark.parametrize("seed", range(3))
def test_holding_few_levels_of_storage_changes_no_optimum(seed, monkeypatch):
    recipe = replace(SMALL, steps=8, blocks=4, storage_orders=15, weather="surplus")
    session = generate_session(date(2027, 5, 15), seed, recipe)
    with_every_level = clear(session, settle_ties=False)
    treat_as_large(monkeypatch)
    result = clear(session, settle_ties=False)
    assert result.solution.storage_charges.any()
    assert (result.status, result.solution.welfare) == ("optimal", approx(with_every_level.solution.welfare, abs=0.02))


def test_the_count_of_work_grows_with_storage():
    days = (generate_session(date(2027, 2, 3), 1, replace(SMALL, blocks=0, storage_orders=n)) for n in (0, 10, 100))
    none, some, many = (clear(day, first_solution=True, settle_ties=False).first_solution_effort for day in days)
    assert none < some < many / 2

"""Annealing forecasts what a solve then finds, and reaches selections that dives do not."""

import numba
import numpy as np
import pytest
from pytest import approx

from coupling.auction.clearing import clear
from coupling.auction.heuristics import annealing_walk
from coupling.auction.heuristics.markets import restated
from coupling.auction.search import annealing_turns
from tests.coupling.auction.test_price_bound import evaluator_of
from tests.coupling.hard_markets import minimum_income_day, sloping_curves, thin_day
from tests.coupling.markets import block, complex_order, market

pytestmark = pytest.mark.slow  # the first of them waits for Numba to compile


def day_of_relatives(seed):
    """A family, an exclusive group, and complex orders that sell and buy. No sum of blocks ends on a step's end."""
    random = np.random.default_rng(seed)
    ties = [{}, {"parent": "B0"}, {"parent": "B1"}, {"group": "G"}, {"group": "G"}, {}]
    blocks = [
        block(
            f"B{number}",
            "buy" if number == 5 else "sell",
            round(random.uniform(80, 180)),
            [150.01 + number / 1e3] * 2,
            **tie,
        )
        for number, tie in enumerate(ties)
    ]
    steps = [(1, 100, 80), (2, 120, 60)]
    orders = [
        complex_order("S", "scalable", "sell", *steps, fixed_term=900, min_volume=[30, 20]),
        complex_order("P", "mic", "buy", (1, 170, 70), (2, 150, 50), fixed_term=500, variable_term=130),
    ]
    return market(periods=2, curves=sloping_curves(random, "A", 2, 20, 2_000), blocks=blocks, complex=orders)


@pytest.mark.parametrize("day", [day_of_relatives, lambda seed: minimum_income_day(seed, orders=6, periods=2)])
@pytest.mark.parametrize("seed", range(3))
def test_in_one_zone_the_forecast_welfare_and_margins_are_those_of_a_solve(day, seed):
    evaluator, random = evaluator_of(day(seed)), np.random.default_rng(seed)
    binaries, count = evaluator.binaries, evaluator.binaries.order_count
    start = evaluator.solve(np.zeros(count, dtype=np.int8), diving=False)
    (markets, orders), gain, margins = restated(binaries, start), 0, np.zeros(count)
    for _ in range(20):
        gain += annealing_walk.put(markets, orders, random.random(count) < 0.6)
        point = evaluator.solve(orders.active.astype(np.int8), diving=False)  # so families and groups were kept
        annealing_walk.read_margins(markets, orders, margins)
        active, expected = binaries.margins(point)
        assert start.welfare + gain == approx(point.welfare, abs=0.01)
        assert margins[active] == approx(expected * binaries.energy[active], abs=0.01)


def test_it_finds_more_welfare_among_large_blocks_and_a_work_limit_repeats_it(monkeypatch):
    day = thin_day(4, depth=3_000)
    monkeypatch.setattr(annealing_turns, "HEAD_START", 0)
    found, again = (clear(day, work_limit=1_200, settle_ties=False) for _ in range(2))
    assert (again.solution.welfare, again.bound) == (found.solution.welfare, found.bound)
    monkeypatch.setattr(annealing_turns, "HEAD_START", np.inf)
    assert clear(day, work_limit=1_200, settle_ties=False).solution.welfare < found.solution.welfare - 1_000


def test_a_read_only_installation_compiles_without_a_cache(monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_LOCATOR_CLASSES", "UserProvidedCacheLocator")
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")

    def double(number):
        return 2 * number

    with pytest.raises(RuntimeError, match="no locator"):
        numba.njit(double, cache=True)
    assert annealing_walk.compiled(double)(2) == 4

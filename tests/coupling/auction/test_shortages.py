"""A day that has no result with prices within their limits shares its curtailment, with no option set."""

import logging
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from pytest import approx

from coupling.auction.clearing import ENGINES, clear
from coupling.auction.heuristics import schedule
from coupling.files.result_reader import result_from_data
from coupling.files.result_writer import result_to_data
from coupling.files.session_reader import read_session, session_from_data
from coupling.generator import EUROPE, generate_session
from coupling.session import SELL
from coupling.verifier import verify
from coupling.verifier.outputs import check_outputs
from tests.coupling.large import treat_as_large
from tests.coupling.markets import block, curve, line, market, region
from tests.coupling.random_markets import Draw
from tests.known_answers import DATA, needs_data

QUARTERS = {"periods": 4, "mtu_minutes": 15}
SHORT_QUARTER = [curve("sell", (50, volume), period=period) for period, volume in enumerate((100, 100, 100, 50), 1)]
HOURLY_BUYER = curve("buy", (3000, 100), length=4)
CONGESTED = {
    "zones": "ABC",
    "curves": [curve("sell", (20, 900)), curve("buy", (4000, 300), zone="B"), curve("buy", (4000, 100), zone="C")],
    "flow_based": [region("ABC", (12, [0, -0.1, -0.3]))],
}


def codes(result):
    return {entry.code for entry in result.log}


@pytest.fixture(autouse=True)
def the_verifier_refuses_nothing(caplog):
    yield
    assert not [record.message for record in caplog.get_records("call") if record.levelno >= logging.WARNING]


@needs_data
@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("name", "welfare", "prices"),
    [("hourly-order-in-a-shortage", 147_500, [50, 50, 50, 4000]), ("flow-based-shortage", 296_250, [50, 4000, 4000])],
)
def test_the_known_shortages_have_their_known_results(engine, name, welfare, prices):
    result = clear(read_session(DATA / "faults" / f"{name}.json"), engine=engine)
    assert (result.status, result.solution.welfare) == ("optimal", approx(welfare, abs=0.01))
    assert result.solution.prices.ravel() == approx(prices)
    assert "shortage" in codes(result)


def test_zones_behind_a_constraint_are_curtailed_alike(solve):
    assert solve(**CONGESTED).curve_volumes == approx([80, 60, 20], abs=1e-4)


def test_an_hourly_seller_is_rejected_in_the_money_in_a_surplus(solve):
    buyers = [curve("buy", (80, volume), period=period) for period, volume in enumerate((100, 100, 100, 40), 1)]
    solution = solve(**QUARTERS, curves=[curve("sell", (-300, 100), length=4), *buyers])
    assert solution.curve_volumes == approx([40] * 5)
    assert solution.prices[0] == approx([80, 80, 80, -500])


def test_a_ramp_that_forces_a_surplus_stops_the_price_at_its_minimum(solve):
    curves = [curve("sell", (10, 500), period=period) for period in (1, 2)]
    curves += [curve("buy", (3000, 500), zone="B"), curve("buy", (30, 20), zone="B", period=2)]
    lines = [line([500, 500], [0, 0], ramp=100, previous_flow=100)]
    solution = solve(zones="AB", periods=2, curves=curves, lines=lines)
    assert solution.flows[0] == approx([120, 20])
    assert solution.prices[1] == approx([3000, -500])


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    "dear", [{"curves": [curve("sell", (2000, 20), length=4)]}, {"blocks": [block("x", "sell", 2000, [20] * 4)]}]
)
def test_no_order_is_accepted_at_a_loss_to_relieve_a_shortage(engine, dear):
    session = market(**QUARTERS | dear | {"curves": [HOURLY_BUYER, *SHORT_QUARTER, *dear.get("curves", [])]})
    solution = clear(session, engine=engine).solution
    assert solution.welfare == approx(147_500)
    assert solution.prices[0] == approx([50, 50, 50, 4000])


def test_a_result_within_the_limits_goes_before_a_shared_one_of_more_welfare(solve):
    """The hourly buyer of 1,000 is content at a price of 3,850 in the last quarter, so nothing is shared."""
    solution = solve(**QUARTERS, curves=[curve("buy", (1000, 100), length=4), *SHORT_QUARTER])
    assert solution.prices[0] == approx([50, 50, 50, 3850])
    assert not solution.premiums.any()


def test_many_blocks_do_not_keep_a_shortage_from_its_result():
    blocks = [block(f"B{number}", "sell", 10 + number / 10, [1]) for number in range(40)]
    result = clear(market(**CONGESTED, blocks=blocks), work_limit=1000)
    assert result.solution.curve_volumes[1:] == approx([60, 20], abs=1e-4)
    assert result.solution.block_ratios == approx([1] * 40)


@pytest.mark.parametrize("parts", [CONGESTED, QUARTERS | {"curves": [HOURLY_BUYER, *SHORT_QUARTER]}])
def test_the_verifier_takes_a_shortage_from_a_tool_that_states_no_premiums(parts):
    session = market(**parts)
    solution = clear(session).solution
    assert solution.premiums.any()
    assert verify(session, replace(solution, premiums=0 * solution.premiums)) == []


def test_the_verifier_refuses_a_shortage_that_is_not_shared_or_not_at_the_limit():
    session = market(**CONGESTED)
    shared = clear(session).solution
    unshared = {"curve_volumes": np.array([120.0, 120, 0]), "net_positions": np.array([[120.0], [-120], [0]])}
    assert [each.rule for each in verify(session, replace(shared, **unshared, welfare=120 * 3980))] == [
        "shared curtailment"
    ]
    session = market(**QUARTERS, curves=[HOURLY_BUYER, *SHORT_QUARTER])
    below = replace(clear(session).solution, prices=np.array([[50.0, 50, 50, 3999]]), premiums=np.zeros((1, 4)))
    assert [each.rule for each in verify(session, below)] == ["step in the money rejected"]


class Shortage(Draw):
    """A random market whose buyers, or in a surplus sellers, offer far more than the others at extreme prices.

    Nothing forces a flow, so that trading nothing keeps to every limit.
    """

    def __init__(self, seed, **options):
        super().__init__(seed, **options)
        self.scarce, self.periods, self.eager = False, self.pick([2, 3, 4]), self.pick(["buy", "sell"])

    def curve(self, zone, period, side):
        entry = super().curve(zone, period, side)
        entry["length"] = self.pick([1, 1, self.periods - period + 1])
        if side == self.eager:
            entry["price"][0] = entry["price_end"][0] = self.pick([4000, 3000] if side == "buy" else [-500, -400])
            entry["volume"][0] *= self.pick([1, 3, 6])
        elif self.chance(0.3):
            entry["price"][-1] = entry["price_end"][-1] = 2500 if side == "sell" else -350
        return entry

    def document(self):
        data = super().document()
        for each in data["lines"]:
            each |= {"backward": np.abs(each["backward"]).tolist(), "nominated": [0] * self.periods, "previous_flow": 0}
        return data


def shortage(seed, **options):
    return session_from_data(Shortage(seed, **options).document())


def assert_cleared(session, **options):
    result = clear(session, **options)
    data = result_to_data(session, result)
    solution = result_from_data(data, session).solution
    assert verify(session, solution) + check_outputs(session, solution, data) == []
    return result


@pytest.mark.slow
def test_every_random_shortage_and_surplus_has_a_result():
    results = [
        assert_cleared(shortage(seed, extended=seed % 2, coarse=seed % 3 == 0), first_solution=True)
        for seed in [*range(22), 196, 372]
    ]
    assert sum("shortage" in codes(result) for result in results) >= 8
    assert sum("long_curve_cut" in codes(result) for result in results) >= 3


def test_the_methods_for_large_days_find_one_too(monkeypatch):
    treat_as_large(monkeypatch)
    assert sum("shortage" in codes(assert_cleared(shortage(seed), first_solution=True)) for seed in range(15)) >= 5


def test_a_large_day_does_not_try_selections_that_cannot_relieve_its_shortage(monkeypatch):
    treat_as_large(monkeypatch)
    blocks = [block(f"B{number}", "sell", 10 + number, [1] * 4) for number in range(20)]
    result = clear(market(**QUARTERS, curves=[HOURLY_BUYER, *SHORT_QUARTER], blocks=blocks), first_solution=True)
    assert "shortage" in codes(result)
    assert sum(entry.count for entry in result.log if entry.code == "no_prices") == 1
    assert result.solution.curve_volumes[0] == approx(70)


def test_a_large_day_whose_orders_can_relieve_its_shortage_has_prices_within_the_limits(monkeypatch):
    treat_as_large(monkeypatch)
    monkeypatch.setattr(schedule, "round_estimate", lambda binaries, _: np.zeros_like(binaries.all_free()))
    blocks = [block("relief", "sell", 10, [0, 0, 0, 60])]
    result = clear(market(**QUARTERS, curves=[HOURLY_BUYER, *SHORT_QUARTER], blocks=blocks))
    assert "shortage" not in codes(result)
    assert result.solution.curve_volumes[0] == approx(100)


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 6, 7])
def test_neither_engine_finds_more_in_a_shortage_than_the_other_s_bound(seed):
    one, other = (assert_cleared(shortage(seed, linear=False), engine=engine) for engine in ENGINES)
    assert ("shortage" in codes(one)) == ("shortage" in codes(other))
    assert max(one.solution.welfare, other.solution.welfare) <= min(one.bound, other.bound) + 1


@pytest.mark.slow
def test_a_european_day_with_a_shortage_in_one_quarter_has_a_result():
    session = generate_session(date(2027, 2, 3), 1, replace(EUROPE, weather="scarcity", hourly_share=0.5))
    curves = session.curves
    short = ((curves.side == SELL) & (curves.period == 73) & (curves.length == 1))[curves.owner]
    session = replace(session, curves=replace(curves, volume=np.where(short, 0.3, 1) * curves.volume))
    result = clear(session, first_solution=True, settle_ties=False, work_limit=500)
    assert "shortage" in codes(result)
    assert np.isfinite(result.bound)
    assert result.solution.premiums[:, 73].any()

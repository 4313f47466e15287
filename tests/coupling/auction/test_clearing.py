"""Cases small enough to check by hand, on both engines."""

from dataclasses import replace

import pytest
from pytest import approx

from coupling.auction import clearing
from coupling.auction.clearing import ENGINES, clear
from coupling.errors import NoSolutionError
from coupling.verifier import verify
from tests.coupling.markets import block, curve, line, market, two_zones


def test_the_step_accepted_in_part_sets_the_price(solve):
    solution = solve(curves=[curve("sell", (10, 50), (30, 50)), curve("buy", (100, 70))])
    assert solution.prices[0] == approx([30])
    assert solution.curve_volumes == approx([70, 70])
    assert solution.welfare == approx(70 * 100 - 50 * 10 - 20 * 30)


def test_money_counts_the_length_of_a_period(solve):
    assert solve(mtu_minutes=15, curves=[curve("sell", (10, 40)), curve("buy", (30, 40))]).welfare == approx(200)


def test_a_longer_curve_faces_the_mean_price(solve):
    demand = [curve("buy", (80, 100), period=1), curve("buy", (10, 100), period=2)]
    solution = solve(periods=2, curves=[curve("sell", (40, 30), (50, 30), length=2), *demand])
    assert solution.prices[0] == approx([80, 10])
    assert solution.curve_volumes == approx([30, 30, 30])


def test_a_block_that_would_lose_money_is_rejected_though_it_adds_welfare(solve):
    curves = [curve("sell", (60, 100)), curve("buy", (100, 50), (10, 50))]
    solution = solve(curves=curves, blocks=[block("big", "sell", 20, [60])])
    assert solution.block_ratios == approx([0])
    assert solution.prices[0] == approx([60])


def test_a_block_at_the_money_is_accepted_in_part(solve):
    curves = [curve("sell", (60, 100)), curve("buy", (100, 50), (10, 50))]
    solution = solve(curves=curves, blocks=[block("big", "sell", 20, [100], min_ratio=0.4)])
    assert solution.block_ratios == approx([0.5])
    assert solution.prices[0] == approx([20])


def test_a_range_of_prices_is_searched_for_one_that_pays_the_block(solve):
    solution = solve(curves=[curve("buy", (100, 50), (10, 50))], blocks=[block("exact", "sell", 70, [50])])
    assert solution.block_ratios == approx([1])
    assert 70 - 1e-6 <= solution.prices[0, 0] <= 100 + 1e-6


def test_a_child_may_save_its_parent_but_not_the_reverse(solve):
    curves = [curve("sell", (50, 500)), curve("buy", (100, 200))]
    blocks = [
        block("dear parent", "sell", 55, [10]),
        block("cheap child", "sell", 20, [10], parent="dear parent"),
        block("cheap parent", "sell", 20, [10]),
        block("dear child", "sell", 55, [10], parent="cheap parent"),
    ]
    assert solve(curves=curves, blocks=blocks).block_ratios == approx([1, 1, 1, 0])


def test_only_the_best_of_an_exclusive_group_runs(solve):
    curves = [curve("sell", (50, 500)), curve("buy", (100, 200))]
    blocks = [block("x", "sell", 30, [10], group="G"), block("y", "sell", 40, [30], group="G")]
    assert solve(curves=curves, blocks=blocks).block_ratios == approx([0, 1])


def test_a_full_line_splits_the_prices(solve):
    solution = solve(**two_zones(), lines=[line([30], [5])])
    assert solution.flows[0] == approx([30])
    assert solution.prices[:, 0] == approx([10, 50])
    assert solution.net_positions[:, 0] == approx([30, -30])


def test_losses_and_tariffs_cost_welfare(solve):
    solution = solve(**two_zones(), lines=[line([100], [0], loss=0.1, tariff=2)])
    assert solution.net_positions[:, 0] == approx([100, -90])
    assert solution.welfare == approx(90 * 50 - 100 * 10 - 100 * 2)


def test_a_ramp_starts_from_the_previous_flow(solve):
    solution = solve(**two_zones(3), lines=[line([100] * 3, [100] * 3, ramp=20, previous_flow=-10)])
    assert solution.flows[0] == approx([10, 30, 50])


def test_a_net_position_limit_holds_exports_back(solve):
    parts = two_zones() | {"zones": ({"id": "A", "net_position_max": [25]}, "B")}
    assert solve(**parts, lines=[line([100], [100])]).flows[0] == approx([25])


def test_a_negative_capacity_forces_a_flow_against_the_prices(solve):
    solution = solve(**two_zones(cheap=50, dear=10), lines=[line([100], [-15])])
    assert solution.flows[0] == approx([15])


def test_a_line_with_losses_runs_one_way_even_at_negative_prices(solve):
    curves = [curve(side, (price, 500), zone=zone) for zone in "AB" for side, price in (("sell", -100), ("buy", -101))]
    solution = solve(zones=("A", "B"), curves=curves, lines=[line([100], [60], loss=0.1)])
    assert solution.flows[0] == approx([100])
    assert solution.net_positions[:, 0] == approx([100, -90])


def test_an_idle_line_with_losses_counts_one_way_as_closed_at_negative_prices(solve):
    # Nobody in B can take power, and nobody there offers any: either way would pay if only it could run.
    zones = ("A", {"id": "B", "price_min": -105, "price_max": -95})
    curves = [curve("sell", (-100, 500)), curve("buy", (-50, 100))]
    solution = solve(zones=zones, curves=curves, lines=[line([100], [100], loss=0.01)])
    assert solution.flows[0] == approx([0])


def test_a_session_with_no_orders_clears(solve):
    assert solve().welfare == 0


@pytest.mark.parametrize("engine", ENGINES)
def test_limits_that_cannot_be_met_give_no_solution(engine):
    session = market(zones=({"id": "A", "net_position_min": [10]},), curves=[curve("sell", (10, 50))])
    with pytest.raises(NoSolutionError, match="no valid result"):
        clear(session, engine=engine)


def test_the_first_solution_is_not_called_optimal_without_proof():
    curves = [curve("sell", (60, 100)), curve("buy", (100, 50), (10, 50))]
    session = market(curves=curves, blocks=[block("big", "sell", 20, [60]), block("small", "sell", 30, [45])])
    first, best = clear(session, first_solution=True), clear(session)
    assert first.status == "feasible"
    assert first.solution.welfare <= best.solution.welfare <= best.bound <= first.bound


def test_a_solution_that_the_verifier_refuses_is_never_returned(monkeypatch):
    def verify_spoiled(session, solution):
        return verify(session, replace(solution, prices=solution.prices + 1))

    monkeypatch.setattr(clearing, "verify", verify_spoiled)
    with pytest.raises(NoSolutionError, match="verifier"):
        clear(market(curves=[curve("sell", (10, 50)), curve("buy", (100, 30))]))

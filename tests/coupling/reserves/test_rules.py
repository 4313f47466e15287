"""Each rule, on a case small enough to work out by hand. `solve` runs both engines."""

import numpy as np
import pytest
from pytest import approx

from tests.coupling.markets import at_price, block, curve, line, region, two_zones
from tests.coupling.reserves.cases import AFRR_DOWN, AFRR_UP, MFRR_UP, A, B, border, offer, reserves, rivals, want


def test_offers_are_taken_in_merit_order_and_the_last_sets_the_price(solve):
    solution = solve(mtu_minutes=15, **reserves([want(50)], [offer(12, 40), offer(7, 30), offer(20, 40)]))
    assert solution.reserves.ratios == approx([0.5, 1, 0])
    assert solution.reserves.prices[AFRR_UP, A] == approx([12])
    assert solution.welfare == approx((50 * 4000 - 30 * 7 - 20 * 12) / 4)


def test_unmet_demand_sets_the_zones_maximum_price(solve):
    solution = solve(zones=[{"id": "A", "price_max": 3000}], **reserves([want(50)], [offer(7, 30)]))
    assert (solution.reserves.met[AFRR_UP, A, 0], solution.reserves.prices[AFRR_UP, A, 0]) == approx((30, 3000))
    assert solution.welfare == approx(30 * (3000 - 7))


def test_reserves_outbid_energy_for_a_border(solve):
    solution = solve(**border(in_b=70))
    assert (solution.flows[0, 0], solution.reserves.exchanges[AFRR_UP, 0, 0]) == approx((70, 30))
    assert solution.reserves.prices[AFRR_UP, :, 0] == approx([5, 5 + 40])  # B pays for the energy that it displaces
    assert solution.welfare == approx(70 * 40 + 30 * (4000 - 5))


def test_energy_outbids_reserves_for_a_border(solve):
    solution = solve(**border(in_b=30))
    assert (solution.flows[0, 0], solution.reserves.exchanges[AFRR_UP, 0, 0]) == approx((100, 0))
    assert solution.reserves.prices[AFRR_UP, B] == approx([30])


def test_downward_reserve_takes_the_other_direction(solve):
    solution = solve(**border(in_b=30, product="afrr_down"))
    assert (solution.flows[0, 0], solution.reserves.exchanges[AFRR_DOWN, 0, 0]) == approx((100, 30))
    assert solution.reserves.prices[AFRR_DOWN, :, 0] == approx([5, 5])


@pytest.mark.parametrize(
    ("rules", "exchanged"),
    [({"reserve_share": 0.1}, 10), ({"reserve_limit": 4}, 4), ({"reserve_products": ["mfrr_up"]}, 0)],
)
def test_the_tsos_cap_and_switch_what_crosses_a_border(solve, rules, exchanged):
    solution = solve(**border(in_b=70, **rules))
    assert (solution.flows[0, 0], solution.reserves.exchanges[AFRR_UP, 0, 0]) == approx((100 - exchanged, exchanged))
    assert solution.reserves.prices[AFRR_UP, B] == approx([70])


@pytest.mark.parametrize("rule", [{"reserve_products": ["mfrr_up"]}, {"decoupled": True}])
def test_a_zone_that_is_switched_off_procures_at_home(solve, rule):
    assert solve(**border(in_b=70) | {"zones": ["A", {"id": "B"} | rule]}).reserves.ratios == approx([0, 30 / 80])


def test_a_fixed_split_keeps_from_energy_what_reserves_leave_unused(solve):
    solution = solve(**border(in_b=30), reserve_allocation="fixed_split")
    assert (solution.flows[0, 0], solution.reserves.exchanges[AFRR_UP, 0, 0]) == approx((50, 30))


def test_up_and_down_use_the_same_capacity_only_where_it_is_common(solve):
    apart, common = (solve(**rivals("afrr_up", "afrr_down", reserve_common=choice)) for choice in (False, True))
    assert abs(apart.reserves.exchanges).sum() == approx(20)
    assert common.reserves.exchanges[:2, 0, 0] == approx([20, -20])
    assert abs(solve(**rivals("afrr_up", "mfrr_down", reserve_common=True)).reserves.exchanges).sum() == approx(20)


def test_a_flow_based_constraint_holds_for_every_activation(solve):
    """Reserve from A to B loads the constraint by 0.5. That from B to C would relieve it, but may never be called."""
    demand = [want(100, "B"), want(100, "C", "mfrr_up")]
    offers = [offer(5, 200), offer(95, 200, "B"), offer(1, 200, "B", "mfrr_up"), offer(9, 200, "C", "mfrr_up")]
    grid = region("ABC", (40, [0.5, 0, 0.25]), reserve_share=0.75)
    solution = solve(**two_zones() | reserves(demand, offers, zones="ABC", flow_based=[grid]))
    assert solution.reserves.ratios * 200 == approx([60, 40, 100, 0])
    assert solution.net_positions[:, 0] == approx([20, -20, 0])


def test_a_ramp_holds_from_one_periods_activation_to_the_next(solve):
    """Down in period 1 and up in period 2 could swing the line by their sum. Up is worth more."""
    demand = [want(30, "B", "afrr_down"), want(30, "B", period=2)]
    offers = [offer(0, 50, "A", "afrr_down"), offer(10, 50, "B", "afrr_down")]
    offers += [offer(0, 50, period=2), offer(20, 50, "B", period=2)]
    cable = line([100, 100], [100, 100], reserve_share=1, ramp=40)
    found = solve(**reserves(demand, offers, zones="AB", periods=2, lines=[cable])).reserves
    assert (found.exchanges[AFRR_DOWN, 0, 0], found.exchanges[AFRR_UP, 0, 1]) == approx((10, 30))


@pytest.mark.parametrize(
    "limit",
    [
        {"zones": ["A", {"id": "B", "ramp": 45}]},
        {"line_sets": [{"id": "S", "reversed_lines": ["A-B"], "backward": [45]}]},
        {"line_sets": [{"id": "S", "lines": ["A-B"], "ramp": 45}]},
    ],
)
def test_energy_and_reserves_share_a_line_set_and_a_zones_ramp(solve, limit):
    solution = solve(**border(in_b=70) | limit)
    assert (solution.flows[0, 0], solution.reserves.exchanges[AFRR_UP, 0, 0]) == approx((15, 30))


def test_shared_reserves_are_bought_once_and_take_capacity(solve):
    case = border(in_b=70) | {"reserve_demand": [want(40), want(30, "B")]}
    solution = solve(**case, reserve_sharing=[{"provider": "A", "receiver": "B", "product": "afrr_up", "volume": [20]}])
    assert (solution.reserves.shared[0, 0], solution.reserves.exchanges[AFRR_UP, 0, 0]) == approx((20, 10))
    assert solution.reserves.ratios * 80 == approx([50, 0])
    assert solution.flows[0, 0] == approx(70)


def test_a_tso_shares_only_what_it_holds_and_the_price_stays_at_its_maximum(solve):
    sharing = [{"provider": "A", "receiver": "B", "product": "afrr_up", "volume": [50]}]
    case = reserves([want(100), want(100, "B")], [offer(5, 30)], reserve_sharing=sharing)
    found = solve(**case, zones="AB", lines=[line([100], [100], reserve_share=1)]).reserves
    assert found.met[AFRR_UP, :, 0] == approx([30, 30])
    assert (found.prices[AFRR_UP, A, 0], found.premiums[AFRR_UP, A, 0]) == approx((4000, 4000))


@pytest.mark.parametrize(
    ("limit", "bought"),
    [
        ({"zones": ["B"], "min": [12]}, [18, 12]),
        ({"zones": ["A"], "max": [7]}, [7, 23]),
        ({"zones": ["A", "B"], "max": [25]}, [25, 0]),
        ({"zones": ["A", "B"], "min": [45]}, [45, 0]),
    ],
)
def test_procurement_keeps_within_a_zones_or_a_sets_limits(solve, limit, bought):
    solution = solve(**border(in_b=70), reserve_procurement=[{"id": "L", "products": ["afrr_up"]} | limit])
    assert solution.reserves.ratios * 80 == approx(bought)


def test_a_minimum_that_cannot_be_met_costs_the_maximum_price_and_stops_nothing(solve):
    limit = {"id": "L", "zones": ["A"], "products": ["afrr_up", "mfrr_up"], "min": [50]}
    solution = solve(**reserves([want(30)], [offer(5, 40)], reserve_procurement=[limit]))
    assert solution.welfare == approx(30 * 4000 - 40 * 5 - 10 * 4000)


@pytest.mark.parametrize(
    ("agreed", "afrr", "mfrr", "bought"),
    [(["up"], 5, 9, [30, 0]), (["down"], 5, 9, [10, 20]), (["up"], 9, 5, [10, 20])],
)
def test_afrr_stands_in_for_mfrr_where_that_is_agreed_and_cheaper(solve, agreed, afrr, mfrr, bought):
    case = reserves([want(10), want(20, product="mfrr_up")], [offer(afrr, 50), offer(mfrr, 50, product="mfrr_up")])
    assert solve(**case, zones=[{"id": "A", "reserve_substitution": agreed}]).reserves.ratios * 50 == approx(bought)


def test_an_indivisible_offer_is_taken_whole_or_not_at_all_and_never_at_a_loss(solve):
    found = solve(
        **reserves([want(50)], [offer(5, 30, min_ratio=1), offer(6, 30, min_ratio=1), offer(20, 60)])
    ).reserves
    assert found.ratios == approx([1, 0, 1 / 3])
    assert found.prices[AFRR_UP, A] == approx([20])


def test_an_offer_for_two_periods_faces_their_mean_price_and_may_leave_some_spare(solve):
    found = solve(periods=2, **reserves([want(40), want(10, period=2)], [offer(6, 50, length=2)])).reserves
    assert found.ratios == approx([0.8])
    assert found.prices[AFRR_UP, A] == approx([12, 0])


@pytest.mark.parametrize(("energy_price", "ratios"), [(35, [0.6, 0.4]), (90, [1, 0])])
def test_the_same_megawatt_is_sold_as_energy_or_as_reserve(solve, energy_price, ratios):
    plant = block("plant", "sell", 30, [100], min_ratio=0, group="plant")
    case = reserves([want(40)], [offer(2, 100, group="plant"), offer(25, 100)])
    solution = solve(**case, curves=at_price(energy_price), blocks=[plant])
    assert [solution.block_ratios[0], solution.reserves.ratios[0]] == approx(ratios)
    assert solution.reserves.prices[AFRR_UP, A, 0] == approx(min(25, 2 + energy_price - 0.01 - 30))


@pytest.mark.parametrize(("other_offer", "runs"), [(40, 1), (8, 0)])
def test_plant_runs_at_a_loss_where_its_downward_reserve_makes_that_up(solve, other_offer, runs):
    offers = [offer(0, 20, product="afrr_down", parent="plant"), offer(other_offer, 100, product="afrr_down")]
    case = reserves([want(50, product="afrr_down")], offers)
    solution = solve(**case, curves=at_price(30), blocks=[block("plant", "sell", 35, [100])])
    assert (solution.block_ratios[0], solution.reserves.ratios[0]) == approx((runs, runs))


def test_links_run_across_periods_and_from_reserve_to_energy(solve):
    offers = [offer(30, 10, id="early", min_ratio=1, child="late"), offer(20, 100)]
    late = block("late", "sell", 10, [10], first_period=2)
    solution = solve(
        periods=2, **reserves([want(50)], offers), curves=[curve("buy", (50, 100), period=2)], blocks=[late]
    )
    assert (solution.reserves.ratios[0], solution.block_ratios[0]) == approx((1, 1))


@pytest.mark.parametrize(("priority", "prices", "met"), [([], (12, 5), [50, 10]), (["mfrr_up"], (5, 12), [10, 50])])
def test_in_a_shortage_linked_offers_go_by_priority_whatever_their_prices(produce, priority, prices, met):
    offers = [offer(prices[0], 60, group="plant"), offer(prices[1], 60, product="mfrr_up", group="plant")]
    case = reserves([want(50), want(50, product="mfrr_up")], offers)
    found = produce(**case, zones=[{"id": "A", "reserve_priority": priority}]).reserves
    assert found.met[[AFRR_UP, MFRR_UP], A, 0] == approx(met)
    assert np.max(found.prices) == 4000

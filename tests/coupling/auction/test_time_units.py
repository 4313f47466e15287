"""Zones and lines with longer time units, in cases small enough to check by hand."""

import pytest
from pytest import approx

from coupling.auction.clearing import clear
from tests.coupling.markets import complex_order, curve, line, market, merit

HOURLY_A, HOURLY_B = ({"id": zone, "mtu_minutes": 60} for zone in "AB")
HALF_HOURS = {"mtu_minutes": 30, "periods": 2}
BUYER_IN_B = curve("buy", (50, 100), zone="B", length=2)


def sellers(*prices, zone="A", volume=500):
    return [curve("sell", (price, volume), zone=zone, period=period) for period, price in enumerate(prices, 1)]


def test_a_line_to_an_hourly_zone_keeps_to_the_least_capacity_of_the_hour(solve):
    curves = [*sellers(10, 30), BUYER_IN_B]
    solution = solve(**HALF_HOURS, zones=("A", HOURLY_B), curves=curves, lines=[line([40, 25], [0, 0])])
    assert (solution.flows[0], solution.welfare) == (approx([25, 25]), approx(750))


def test_an_hourly_zone_has_the_mean_price_of_its_neighbour(solve):
    curves = [*sellers(10, 30), BUYER_IN_B]
    solution = solve(**HALF_HOURS, zones=("A", HOURLY_B), curves=curves, lines=[line([200] * 2, [0, 0])])
    assert solution.prices.ravel() == approx([10, 30, 20, 20])


@pytest.mark.parametrize(("minutes", "flows", "price"), [(30, [100, 0, 0, 100], 10), (60, [100, 100, 0, 0], 35)])
def test_shorter_lines_let_neighbours_take_turns_to_supply_an_hourly_zone(solve, minutes, flows, price):
    lines = [line([200] * 2, [0, 0], start, "B", mtu_minutes=minutes) for start in "AC"]
    curves = [*sellers(10, 60), *sellers(70, 10, zone="C"), BUYER_IN_B]
    solution = solve(**HALF_HOURS, zones=("A", HOURLY_B, "C"), curves=curves, lines=lines)
    assert (solution.flows.ravel(), solution.prices[1]) == (approx(flows), approx([price] * 2))


def test_an_hourly_line_with_losses_flows_against_the_prices_of_one_half_hour(solve):
    curves = sellers(10, 60) + [curve("buy", (50, 100), zone="B", period=period) for period in (1, 2)]
    lines = [line([30] * 2, [30] * 2, mtu_minutes=60, loss=0.1, tariff=2)]
    solution = solve(**HALF_HOURS, zones="AB", curves=curves, lines=lines)
    assert (solution.flows[0], solution.welfare) == (approx([30, 30]), approx(27 * 50 - 30 * 37))


def test_a_gradient_gains_no_room_within_an_hour(solve):
    order = complex_order("c", "scalable", "sell", *((period, 10, 100) for period in range(1, 5)), gradient_up=30)
    curves = [curve("buy", (50, 20), length=2), curve("buy", (50, 100), period=3, length=2)]
    solution = solve(mtu_minutes=30, periods=4, zones=[HOURLY_A], curves=curves, complex=[order])
    assert solution.complex_volumes[0] == approx([20, 20, 50, 50])


def test_a_scheduled_stop_at_the_money_has_one_volume_for_the_hour(produce):
    order = complex_order("c", "mic", "sell", (1, 10, 100), (2, 10, 100), fixed_term=9999, scheduled_stop=[1, 2])
    solution = produce(**HALF_HOURS, zones=[HOURLY_A], curves=[curve("buy", (50, 30), length=2)], complex=[order])
    assert (solution.complex_active[0], solution.complex_volumes[0]) == (False, approx([30, 30]))


def test_an_hourly_zone_has_the_mid_point_of_its_curves_and_merit_orders(produce):
    parts = {"curves": [curve("sell", (20, 10), length=2)], "merit_orders": [merit("m", "buy", 60, 10, 1)]}
    solution = produce(**HALF_HOURS, zones=[HOURLY_A], **parts)
    assert (solution.prices[0], solution.welfare) == (approx([40, 40]), approx(400))


@pytest.mark.parametrize(("price", "accepted"), [(33, 10), (31, 0)])
def test_an_hourly_pun_order_faces_the_mean_pun(price, accepted):
    """With it the PUN is 25 and then 40. Without it, 20 and then 50."""
    orders = [merit("a", "buy", price, 10, 1, pun=True)]
    orders += [merit(f"b{period}", "buy", 200, 10, 1 + period, "B", period, pun=True) for period in (1, 2)]
    curves = [curve("sell", (30, 500), length=2), *sellers(20, 50, zone="B")]
    result = clear(market(**HALF_HOURS, zones=(HOURLY_A, "B"), curves=curves, merit_orders=orders))
    assert result.solution.merit_volumes == approx([accepted, 10, 10])


def test_an_hourly_zone_shares_the_curtailment_of_the_worse_half_hour(produce):
    curves = [curve("sell", (50, 100)), curve("sell", (50, 300), period=2), curve("buy", (4000, 100))]
    curves += [curve("buy", (4000, 100), period=2), curve("buy", (4000, 100), zone="B", length=2)]
    zones = [{"id": "A", "curtailment": "shared"}, HOURLY_B]
    solution = produce(**HALF_HOURS, zones=zones, curves=curves, lines=[line([200] * 2, [200] * 2)])
    assert solution.curve_volumes[2:] == approx([50, 100, 50])

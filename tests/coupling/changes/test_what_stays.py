"""An operation changes only what it says: the volume on offer at each price, and the network's limits, stay."""

from collections import Counter
from dataclasses import replace
from datetime import date
from typing import get_args

import numpy as np
import pytest
from pytest import approx

from coupling.auction.clearing import clear
from coupling.changes.apply import apply_operations
from coupling.changes.network.flow_based import MakeFlowBased
from coupling.changes.network.lines import ChangeLine
from coupling.changes.products.base import ProductOperation
from coupling.changes.products.introduce import IntroduceProduct, NewProduct
from coupling.changes.products.limit import LimitUsage
from coupling.changes.products.scale import ScaleUsage
from coupling.changes.reserves.co_optimise import CoOptimise
from coupling.changes.supplied.orders import SupplyOrders
from coupling.changes.time_unit.lengthen import LengthenMtu
from coupling.changes.time_unit.shorten import ShortenMtu
from coupling.changes.zones.add import AddZone, SplitZone
from coupling.changes.zones.offshore import AddOffshoreZone
from coupling.changes.zones.price_limits import SetPriceLimits
from coupling.changes.zones.remove import MergeZones, RemoveZone
from coupling.files.session_reader import read_session, session_from_data
from coupling.files.session_writer import session_to_data
from coupling.generator import generate_session
from tests.coupling.changes.checks import changed, count
from tests.coupling.changes.examples import EVERY
from tests.coupling.changes.offers import offered
from tests.coupling.markets import block, complex_order, curve, flexible, line, market, merit, region, two_zones
from tests.coupling.reserves.random_reserves import reserve_document
from tests.known_answers import DATA, needs_data

NETWORK = ("zones", "lines", "line_sets", "flow_based")
MOVES_ORDERS = SplitZone | MergeZones


def hourly(seed):
    data = reserve_document(seed, extended=True, linear=False, coarse=True)
    return session_from_data(data | {"mtu_minutes": 60, "start_period": 1})


MARKETS = [each for each in map(hourly, range(30)) if len(each.zones) == 3][:6]


def shifted(session):
    """In half-hours, with different curves in the two halves of an hour."""
    data = session_to_data(session)
    curves = [each | {"period": 2 * each["period"] - number % 2} for number, each in enumerate(data["curves"])]
    return session_from_data(session_to_data(changed(session, ShortenMtu(30))) | {"curves": curves})


def keeps_prices(operation):
    """All but those that say otherwise: more orders have new prices, and fewer curve steps have mean ones."""
    if isinstance(operation, ScaleUsage | LimitUsage):
        return operation.product != "curves" and not operation.makes_up_orders
    if isinstance(operation, IntroduceProduct):
        return operation.product != "looped_blocks"  # batteries, on top of the curves
    return not isinstance(operation, AddZone | AddOffshoreZone | RemoveZone | SetPriceLimits | SupplyOrders)


@pytest.mark.parametrize("operation", list(filter(keeps_prices, EVERY)), ids=str)
def test_each_zone_keeps_its_volume_at_each_price(operation):
    by_zone = not isinstance(operation, MOVES_ORDERS)
    for session in MARKETS:
        if not by_zone:
            session = replace(session, reserves=None)  # a limit on procurement can forbid a merger
        if isinstance(operation, LengthenMtu):
            session = shifted(session)
        assert offered(apply_operations(session, [operation], 1), by_zone) == approx(offered(session, by_zone))


@pytest.mark.parametrize("product", ["blocks", "complex", "flexible", "merit_orders", "curves"])
def test_more_orders_leave_the_volume_that_takes_any_price(product):
    def taking(session):
        return sum(energy for (_, _, price), energy in offered(session).items() if price == 4000)

    session = market(
        curves=[curve("buy", (4000, 50), (30, 20))],
        blocks=[block("b", "buy", 4000, [9])],
        complex=[complex_order("c", "scalable", "buy", (1, 4000, 7))],
        flexible=[flexible("f", "buy", 4000, 5)],
        merit_orders=[merit("m", "buy", 4000, 3, 1)],
    )
    assert taking(changed(session, ScaleUsage(product, 8))) == approx(taking(session))


@pytest.mark.parametrize("operation", [each for each in EVERY if isinstance(each, ProductOperation)], ids=str)
def test_an_operation_on_orders_leaves_the_network(operation):
    parts = NETWORK[:3] if operation.product == "flow_based_rows" else NETWORK
    for session in (replace(each, reserves=None) for each in MARKETS):
        before, after = (session_to_data(each) for each in (session, apply_operations(session, [operation], 1)))
        assert [after.get(name) for name in parts] == [before.get(name) for name in parts]


def limits_of(session):
    zones, lines, sets, orders = session.zones, session.lines, session.line_sets, session.complex
    found = [zones.net_position_min, zones.net_position_max, zones.ramp, sets.forward, sets.backward, sets.ramp]
    found += [lines.forward, lines.backward, lines.nominated, lines.ramp]
    found += [orders.min_volume, orders.gradient_up, orders.gradient_down]
    for each in session.regions:
        found += [each.period, each.ram, each.ptdf, each.existing_positions]
    reserves = session.reserves
    found += [reserves.demand, reserves.sharing.volume, reserves.limits.least, reserves.limits.most]
    return np.concatenate([np.ravel(each) for each in (*found, reserves.offers.volume, reserves.offers.length)])


@pytest.mark.parametrize("minutes", [15, 30])
@pytest.mark.parametrize("seed", range(15))
def test_shortening_and_then_lengthening_restores_limits_and_offers(seed, minutes):
    session = hourly(seed)
    after = changed(session, ShortenMtu(minutes), LengthenMtu(60))
    assert limits_of(after) == approx(limits_of(session))
    assert offered(after) == approx(offered(session))
    assert count(after, "curves") <= session.curves.step_count @ session.curves.length


def test_ramps_and_gradients_keep_their_megawatts_an_hour():
    session = market(
        zones=[{"id": "A", "ramp": 80}, "B"],
        lines=[line([500], [500], ramp=100)],
        line_sets=[{"id": "S", "lines": ["A-B"], "ramp": 60}],
        complex=[complex_order("c", "scalable", "sell", (1, 20, 100), gradient_up=40, gradient_down=20)],
    )
    after = changed(session, ShortenMtu(15))
    ramps = [after.zones.ramp, after.lines.ramp, after.line_sets.ramp]
    assert [each[0] for each in (*ramps, after.complex.gradient_up, after.complex.gradient_down)] == [20, 25, 15, 10, 5]


@pytest.mark.parametrize(
    ("cable", "ramp", "previous"),
    [
        (line([400, 400], [0, 0], ramp=100, previous_flow=500), 25, 425),
        (line([400, 0], [-90, 0], ramp=100, previous_flow=90), 90, 90),
    ],
)
def test_a_shorter_ramp_still_lets_the_flow_keep_to_its_capacities(cable, ramp, previous):
    after = changed(market(**two_zones(periods=2), lines=[cable]), ShortenMtu(15))
    assert (after.lines.ramp[0], after.lines.previous_flow[0]) == (ramp, previous)
    assert clear(after).status == "optimal"


@pytest.mark.parametrize("named", [True, False])
def test_a_longer_unit_has_each_constraint_s_mean_whatever_the_order_of_the_file(named):
    rows = [(1, "x", 800, [1, 0]), (1, "y", 50, [-1, 0]), (2, "y", 150, [-0.8, 0]), (2, "x", 0, [1, 0])]
    period, element, ram, ptdf = map(list, zip(*rows, strict=True))
    entry = region("AB") | {"period": period, "ram": ram, "ptdf": ptdf} | ({"element": element} if named else {})
    [after] = changed(market(zones="AB", periods=2, mtu_minutes=30, flow_based=[entry]), LengthenMtu(60)).regions
    assert (after.ram, after.ptdf[:, 0]) == (approx([400, 100]), approx([1, -0.9]))


def test_a_constraint_of_a_later_part_alone_is_kept():
    entry = region("AB", (80, [1, 0]), (30, [-1, 0])) | {"period": [1, 2]}
    [after] = changed(market(zones="AB", periods=2, mtu_minutes=30, flow_based=[entry]), LengthenMtu(60)).regions
    assert after.ram.tolist() == [80, 30]


def test_linear_curves_that_overlap_keep_their_prices_in_a_longer_unit():
    curves = [curve("sell", (10, 100), price_end=[50]), curve("sell", (30, 60), price_end=[90], period=2)]
    after = changed(market(periods=2, mtu_minutes=30, curves=curves), LengthenMtu(60)).curves
    assert [each.tolist() for each in (after.price, after.price_end, after.volume)] == [[10, 30], [50, 90], [50, 30]]


def test_a_line_keeps_the_limit_of_its_set_in_a_flow_based_region():
    sets = [{"id": "S", "lines": ["A-B"], "forward": [30]}]
    session = market(**two_zones(), lines=[line([100], [100])], line_sets=sets)
    assert clear(changed(session, MakeFlowBased("F", ("A", "B")))).solution.welfare == approx(30 * 40)


def test_a_new_tariff_leaves_the_flow_of_the_day_before():
    session = market(**two_zones(), lines=[line([100], [100], ramp=60, previous_flow=150)])
    assert changed(session, ChangeLine(from_zone="A", to_zone="B", tariff=1)).lines.previous_flow[0] == 150


@pytest.mark.parametrize("product", get_args(NewProduct))
def test_where_prices_do_not_recur_a_new_order_stays_within_the_euro_of_its_steps(product):
    def by_euro(session):
        found = Counter()
        for (zone, side, price), energy in offered(session).items():
            found[zone, side, np.ceil(price)] += energy
        return dict(found)

    session = generate_session(date(2027, 2, 3), 1, blocks=0)
    after = changed(session, IntroduceProduct(product, 20))
    assert by_euro(after) == approx(by_euro(session))
    assert after.curves.volume.sum() >= 0.9 * session.curves.volume.sum()


@needs_data
@pytest.mark.parametrize(
    ("name", "operation", "welfare"),
    [("ramp", ShortenMtu(15), approx(22_530, abs=1)), ("margins", LengthenMtu(60), approx(20_015))],
)
def test_the_known_changes_of_the_time_unit_have_their_known_welfare(name, operation, welfare):
    assert clear(changed(read_session(DATA / "faults" / f"{name}.json"), operation)).solution.welfare == welfare


@needs_data
def test_linked_blocks_on_a_real_day_keep_the_prices_of_the_steps_that_they_replace():
    session = read_session(DATA / "italy/2025-04-01.json.gz")
    after = apply_operations(session, [IntroduceProduct("linked_blocks", 40)], 1)
    assert offered(after) == approx(offered(session))
    new = after.blocks.volume[len(session.blocks) :]
    assert np.median((new > 0).sum(axis=1)) >= 3
    assert np.median(new.max(axis=1)) >= 20


def test_the_operations_that_make_up_orders_say_so():
    said = {type(each) for each in EVERY if each.makes_up_orders}
    on_products = {ScaleUsage, IntroduceProduct, CoOptimise, SupplyOrders}
    assert said == {*on_products, AddZone, AddOffshoreZone, SetPriceLimits, ShortenMtu}
    assert not ScaleUsage("blocks", 0.5).makes_up_orders

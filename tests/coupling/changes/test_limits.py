"""Limits on prices, on net positions and on sets of lines."""

from datetime import date

import numpy as np
import pytest
from msgspec import structs
from pytest import approx

from coupling.auction.clearing import clear
from coupling.changes.conflicts import find_conflicts
from coupling.changes.network.flow_based import MakeFlowBased
from coupling.changes.network.line_sets import RemoveLineSet, SetLineSet
from coupling.changes.network.lines import RemoveLine
from coupling.changes.network.net_positions import LiftNetPositionLimits, LimitNetPosition
from coupling.changes.zones.offshore import AddOffshoreZone
from coupling.changes.zones.price_limits import SetPriceLimits
from coupling.continuous import StreamRecipe, generate_stream, replay
from coupling.continuous.events import Modify, Order, Stream
from coupling.errors import InputError
from coupling.files.change_reader import change_from_operations
from coupling.files.session_writer import session_to_data
from harness.rules.totals import untested, usage_of
from tests.coupling.changes.checks import changed
from tests.coupling.changes.test_streams import changed as changed_stream
from tests.coupling.changes.test_worked_cases import BORDER, surplus
from tests.coupling.markets import (
    block,
    complex_order,
    curve,
    flexible,
    line,
    market,
    merit,
    region,
    scarcity,
    two_zones,
)

# A reaches B directly and through C.
TWO_WAYS = market(
    **two_zones() | {"zones": "ABC"}, lines=[line([100], [100]), line([60], [60], "C", "A"), line([60], [60], "C", "B")]
)
STREAM = generate_stream(date(2026, 3, 2), 1, StreamRecipe(("NORD", "CNOR"), 60, 400))


def test_in_a_shortage_the_price_rises_to_the_new_maximum():
    short = market(**scarcity(), lines=[line([100], [100])])
    assert clear(changed(short, SetPriceLimits(price_max=5000))).solution.prices.ravel() == approx([5000, 5000])


@pytest.mark.parametrize(
    ("limits", "expected"),
    [((-600, 5000), [-600, -200, 50, 3500, 5000]), ((-100, 3000), [-100, -100, 50, 3000, 3000])],
)
def test_every_kind_of_order_moves_with_the_limit_that_it_stood_at_or_is_held_to_a_narrower_one(limits, expected):
    prices = [-500, -200, 50, 3500, 4000]
    before = market(
        zones="AB",
        curves=[curve("sell", *((price, 1) for price in prices), zone=zone) for zone in "AB"],
        blocks=[block(str(price), "buy", price, [1]) for price in prices],
        flexible=[flexible(str(price), "sell", price, 1) for price in prices],
        merit_orders=[merit(str(price), "buy", price, 1, 1) for price in prices],
        complex=[complex_order("C", "scalable", "sell", *((1, price, 1) for price in prices))],
        reserve_offers=[{"zone": "A", "product": "afrr_up", "period": 1, "price": p, "volume": 1} for p in prices],
    )
    after = changed(before, SetPriceLimits(*limits, ("A",)))
    assert after.curves.price.tolist() == expected + prices
    for orders in (after.blocks, after.flexible, after.merit_orders, after.complex, after.reserves.offers):
        assert orders.price.tolist() == expected


@pytest.mark.parametrize(
    ("limits", "price", "price_end", "volume"),
    [
        ((1000, 3000), [3000, 3000, 3000, 1000], [3000, 3000, 1000, 1000], [7, 10, 20, 10]),
        ((None, 5000), [5000, 4000], [5000, 0], [7, 40]),
    ],
)
def test_a_linear_segment_offers_what_it_did_at_each_price_within_the_limits(limits, price, price_end, volume):
    before = market(curves=[curve("buy", (4000, 7), (4000, 40), price_end=[4000, 0])])
    [after] = session_to_data(changed(before, SetPriceLimits(*limits)))["curves"]
    assert (after["price"], after["price_end"], after["volume"]) == (price, price_end, volume)


def test_a_virtual_zone_s_price_stays_free_and_limits_cannot_cross():
    before = market(zones=["A", {"id": "V", "virtual": True}])
    assert changed(before, SetPriceLimits(price_max=5000)).zones.price_max.tolist() == [5000, 1e6]
    with pytest.raises(InputError, match="maximum price of 'A' would not be above its minimum"):
        changed(before, SetPriceLimits(price_min=4000))


def test_orders_and_modifications_in_continuous_trading_keep_to_the_limits_and_the_tick():
    order = Order(id="1", zone="NORD", side="buy", period=9, price=9999, volume=1)
    events = [order, structs.replace(order, id="2", zone="CNOR"), Modify(id="1", price=700), Modify(id="1", price=5)]
    for limit, expected in ((500.005, [500, 9999, 500, 5]), (15_000, [15_000, 9999, 700, 5])):
        after = changed_stream(Stream(STREAM.market, events), SetPriceLimits(price_max=limit, zones=("NORD",)))
        assert [event.price for event in after.events] == expected


@pytest.mark.parametrize(
    ("operations", "traded"),
    [
        ([LimitNetPosition(exports=30, zones=("A",))], 30),
        ([LimitNetPosition(exports=30, zones=("B",))], 100),
        ([LimitNetPosition(imports=20)], 20),
        ([LimitNetPosition(10, 10), LiftNetPositionLimits(("A",))], 10),
        ([LimitNetPosition(10, 10), LiftNetPositionLimits()], 100),
    ],
)
def test_a_net_position_keeps_to_its_limit(operations, traded):
    assert surplus(BORDER, *operations) == approx(traded * 40)


def test_a_new_limit_overrules_a_forced_export_and_the_day_before():
    forced = {"id": "A", "net_position_min": [50], "ramp": 5, "previous_net_position": 60}
    before = market(**two_zones() | {"zones": [forced, "B"]}, lines=[line([100], [100])])
    assert surplus(before, LimitNetPosition(exports=30)) == approx(30 * 40)


@pytest.mark.parametrize(
    ("fields", "traded"),
    [
        ({"from_zones": ("A",), "forward": 120}, 120),
        ({"from_zones": ("B",), "forward": 0, "backward": 110}, 110),
        ({"from_zones": ("A",), "to_zones": ("C",), "forward": 15}, 115),
        ({"from_zones": ("A", "C"), "ramp": 25}, 25),
    ],
)
def test_a_line_set_counts_each_line_in_the_direction_stated(fields, traded):
    limited = changed(TWO_WAYS, SetLineSet(name="S", from_zones=("A",), forward=1), SetLineSet(name="S", **fields))
    assert surplus(limited) == approx(traded * 40)
    assert surplus(limited, RemoveLineSet("S")) == approx(160 * 40)


@pytest.mark.parametrize(
    "operation", [LimitNetPosition(0, 0, ("NORD",)), SetLineSet(name="S", from_zones=("NORD",), forward=0, backward=0)]
)
def test_continuous_trading_keeps_to_them_too(operation):
    def positions(stream):
        by_period = np.zeros(25)
        for trade in replay(stream).trades:
            exported = trade.volume * ((trade.sell_zone == "NORD") - (trade.buy_zone == "NORD"))
            by_period[trade.period : trade.period + trade.length] += exported
        return by_period

    assert positions(STREAM).any()
    assert positions(changed_stream(STREAM, operation)) == approx(0)


@pytest.mark.parametrize(
    ("one", "other", "sentence"),
    [
        (SetPriceLimits(price_max=5000), SetPriceLimits(price_min=-600), None),
        (SetPriceLimits(None, 5000, ("A",)), SetPriceLimits(None, 6000, ("B",)), None),
        (
            SetPriceLimits(None, 5000),
            SetPriceLimits(-600, 6000, ("B",)),
            "P sets the maximum price to EUR 5,000/MWh, but Q to EUR 6,000/MWh.",
        ),
        (LimitNetPosition(5), LiftNetPositionLimits(), "P sets the limit on net exports to 5 MW, but Q to none."),
        (
            SetLineSet(name="S", from_zones=("A",), forward=5),
            RemoveLineSet("S"),
            "P sets the line set S to the lines from A to all other zones, with at most 5 MW there, but Q to none.",
        ),
    ],
)
def test_conflicts(one, other, sentence):
    assert list(map(str, find_conflicts({"P": [one], "Q": [other]}))) == [sentence] * bool(sentence)


def test_a_line_set_that_the_days_cannot_have_is_flagged():
    usages = [usage_of(market(zones="ABC", lines=[line([1], [1])]))]
    on_a_line, on_none = (SetLineSet(name="S", from_zones=(zone,), forward=5) for zone in "AC")
    assert untested([on_a_line, RemoveLineSet("S")], usages) == []
    assert "no line joins these zones" in untested([on_none], usages)[0]
    offshore = AddOffshoreZone(new_zone="Sea", wind=5, shores=("C",), capacity=5)
    assert untested([on_none], usages, [offshore]) == []
    assert "no such line set" in untested([RemoveLineSet("S")], usages)[0]


def test_a_line_that_leaves_its_set_can_become_flow_based_and_one_inside_a_region_stays():
    flow_based, lines = MakeFlowBased("F", ("A", "B")), [line([1], [1])]
    in_a_set = market(zones="AB", lines=lines, line_sets=[{"id": "S", "lines": ["A-B"]}])
    assert untested([flow_based], [usage_of(in_a_set)], [RemoveLineSet("S")]) == []
    inside = market(zones="AB", lines=lines, flow_based=[region("AB", (1, [1, 0]))])
    assert untested([RemoveLine(from_zone="A", to_zone="B")], [usage_of(inside)], [flow_based]) == []


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ({"op": "set_price_limits"}, "give 'price_min', 'price_max' or both"),
        ({"op": "set_price_limits", "price_min": 5, "price_max": 5}, "must be above 'price_min'"),
        ({"op": "limit_net_position"}, "give 'exports', 'imports' or both"),
        ({"op": "set_line_set", "name": "S", "from": ["A"]}, "give at least one of"),
        ({"op": "set_line_set", "name": "S", "from": ["A"], "to": ["A"], "ramp": 1}, "cannot be in both"),
    ],
)
def test_a_limit_that_says_nothing_is_refused(data, cause):
    with pytest.raises(InputError, match=cause):
        change_from_operations([data])

from datetime import date

import pytest

from coupling.changes.conflicts import find_conflicts
from coupling.changes.specification import operations_to_data
from coupling.changes.trading_rules.allocation import SetMinimumStableFlow, SetPreferredShipper
from coupling.changes.trading_rules.auctions import AddIntradayAuction, MoveIntradayAuction, RemoveIntradayAuction
from coupling.changes.trading_rules.gates import MoveGateClosure, MoveGateOpening
from coupling.changes.zones.remove import RemoveZone
from coupling.continuous import StreamRecipe, generate_stream, replay
from coupling.errors import InputError
from coupling.files.change_reader import change_from_operations
from harness.rules.totals import untested, usage_of
from rfc.forms.operations import OperationRows
from rfc.forms.operations.base import form_of
from tests.coupling.changes.examples_trading_rules import ON_TRADING_IN_A
from tests.coupling.changes.test_streams import changed, day
from tests.coupling.continuous.streams import buy, causes, deals, event, flows, sell, stream_of

HOUR = 3_600


def market(*events, zones="ABC", **more):
    lines = [{"id": f"A-{zone}", "from": "A", "to": zone, "forward": [10], "backward": [10]} for zone in "BC"]
    return stream_of(*events, zones=zones, lines=lines, **more)


def at_45_minutes(**more):
    orders = sell("s", 50, 2, time=-9 * HOUR), buy("b", 60, 1, "B", time=-2_700), buy("c", 60, 1, "C", time=-2_700)
    return market(*orders, **more)


def buyers(stream):
    return [trade.buy for trade in replay(stream).trades]


def test_a_later_gate_lets_the_orders_of_the_time_gained_cross_the_borders_named():
    stream = at_45_minutes()
    assert buyers(stream) == []
    assert buyers(changed(stream, MoveGateClosure(minutes=30))) == ["b", "c"]
    assert buyers(changed(stream, MoveGateClosure(minutes=30, zones=("C",)))) == ["c"]
    assert buyers(changed(stream, MoveGateClosure(minutes=30, zones=("B",), neighbours=("A",)))) == ["b"]
    assert changed(stream, MoveGateClosure(minutes=30)).events == stream.events


def test_thirty_minutes_bring_more_trade_between_the_zones_of_a_generated_day():
    def crossing(stream):
        return sum(trade.volume for trade in replay(stream).trades if trade.buy_zone != trade.sell_zone)

    stream = generate_stream(date(2026, 3, 2), 1, StreamRecipe(mtu_minutes=60, events=3_000))
    assert crossing(changed(stream, MoveGateClosure(minutes=30))) > crossing(stream)


def test_a_zone_that_closed_with_its_borders_stays_open_as_long_and_its_orders_follow():
    zones = [{"id": zone, "gate_close_minutes": 60} for zone in "ABC"]
    events = sell("s", 50, 2, time=-9 * HOUR), buy("b", 40, 1, "B", time=-3_700, expires=-3_650)
    after = changed(
        market(*events, event("modify", id="b", price=55, time=-3_660), zones=zones), MoveGateClosure(minutes=30)
    )
    assert [each.time for each in after.events] == [-9 * HOUR, -1_900, -1_860]
    assert (after.events[1].expires, buyers(after)) == (-1_850, ["b"])


@pytest.mark.parametrize(
    "operation",
    [MoveGateClosure(minutes=45, gate="zonal"), *(MoveGateOpening(time=at, gate="zonal") for at in ("13:00", "18:00"))],
    ids=str,
)
def test_a_zones_orders_stay_within_its_moved_gates(operation):
    after = changed(day(), operation)
    assert [each.time for each in after.events] != [each.time for each in day().events]
    assert "the zone's gate is closed for this contract" not in causes(replay(after))


def test_borders_open_at_the_time_named():
    stream = market(sell("s", 50, 2, time=-9 * HOUR), buy("b", 60, 1, "B", time=-8 * HOUR), event("clock", time=0))
    assert [each.time for each in replay(changed(stream, MoveGateOpening(time="22:00"))).trades] == [-2 * HOUR]


def test_an_added_auction_takes_its_share_of_the_orders_and_the_capacity_and_can_be_moved_and_removed():
    orders = sell("s", 50, 8, time=-9 * HOUR), buy("b", 60, 8, "B", time=-9 * HOUR), event("clock", time=0)
    added = changed(market(*orders), AddIntradayAuction(auction="X", time="22:00", share=0.99))
    result = replay(added)
    assert (deals(result), flows(result)["A-B"]) == ([], [8])
    moved = changed(added, MoveIntradayAuction(auction="X", time="16:30", minutes_after=10))
    assert moved.market.auctions[0].suspension == (-7.5 * HOUR - 1_200, -7.5 * HOUR + 600)
    assert flows(replay(moved))["A-B"] == [8]
    assert flows(replay(changed(added, RemoveIntradayAuction(auction="X"))))["A-B"] == [0]
    with pytest.raises(InputError, match="would close after its delivery starts"):
        changed(added, MoveIntradayAuction(auction="X", time="10:00", day="delivery"))
    again = AddIntradayAuction(auction="X", time="20:00")
    assert changed(added, again) is added
    assert "of that name already" in untested([again], [usage_of(added)])[0]


def test_an_added_auction_suspends_trade_across_borders():
    orders = sell("s", 50, 8, time=-9 * HOUR), buy("b", 60, 8, "B", time=-2 * HOUR), event("clock", time=0)
    added = changed(market(*orders), AddIntradayAuction(auction="X", time="22:00", share=0))
    assert [each.time for each in replay(added).trades] == [-2 * HOUR + 1_200]


def test_a_minimum_stable_flow_and_a_preferred_shipper_are_switched_on():
    stream = market(sell("s", 50, 2), buy("b", 60, 1, "B"), buy("c", 60, 1, "C"))
    assert buyers(changed(stream, SetMinimumStableFlow(from_zone="B", to_zone="A", minimum=5))) == ["c"]
    shipped = changed(stream, SetPreferredShipper("A", "S"))
    assert list(replay(shipped).outputs.shipping.exchanges) == [("S", "A-B", "A", "B"), ("S", "A-C", "A", "C")]
    assert changed(shipped, RemoveZone("A")).market.preferred_shippers == {}


@pytest.mark.parametrize(
    ("one", "other", "conflict"),
    [
        ({}, {"zones": ("A",)}, True),
        ({"zones": ("A",)}, {"zones": ("B",), "neighbours": ("A",)}, True),
        ({"zones": ("A",), "neighbours": ("B",)}, {"zones": ("B",), "neighbours": ("A",)}, True),
        ({"zones": ("A",), "neighbours": ("B",)}, {"zones": ("A",), "neighbours": ("C",)}, False),
        ({"zones": ("A",)}, {"zones": ("D",)}, False),
        ({}, {"gate": "zonal"}, False),
    ],
)
def test_two_gate_closures_conflict_where_they_share_a_gate(one, other, conflict):
    changes = {"One": [MoveGateClosure(minutes=30, **one)], "Two": [MoveGateClosure(minutes=15, **other)]}
    assert bool(find_conflicts(changes)) == conflict


@pytest.mark.parametrize(
    ("operation", "why"),
    [
        (MoveGateClosure(minutes=30), "have no times"),
        (RemoveIntradayAuction(auction="X"), "no auction of that name"),
        (SetPreferredShipper("Z", "S"), "no NEMO of that name"),
    ],
)
def test_an_operation_with_nothing_to_act_on_is_called_untested(operation, why):
    assert why in untested([operation], [usage_of(market(sell("s", 50, 2)))])[0]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ({"op": "move_gate_opening", "time": "25:00"}, "a time of day"),
        ({"op": "move_gate_closure", "minutes": 30, "neighbours": ["A"]}, "needs 'zones'"),
        ({"op": "add_intraday_auction", "auction": "X", "time": "10:00", "day": "delivery"}, "before the deadline"),
    ],
)
def test_a_wrong_operation_is_refused(data, words):
    with pytest.raises(InputError, match=words):
        change_from_operations([data])


@pytest.mark.parametrize("operation", ON_TRADING_IN_A, ids=str)
def test_its_form_gives_the_operation_back(operation):
    form = form_of(type(operation))(OperationRows.as_data(operations_to_data([operation])), prefix="op0", zones="AB")
    assert form.is_valid(), form.errors
    assert form.operation() == operation

import json
import random
from collections import Counter
from datetime import date
from functools import cache
from typing import get_args

import pytest

from coupling.changes.apply import apply_operations
from coupling.changes.conflicts import find_conflicts
from coupling.changes.network.flow_based import MakeFlowBased
from coupling.changes.network.lines import ChangeLine, RemoveLine
from coupling.changes.streams.apply import apply_to_stream
from coupling.changes.time_unit.lengthen import LengthenMtu
from coupling.changes.time_unit.shorten import ShortenMtu
from coupling.changes.trading import IntroduceOrderType, LimitOrders, OrderType, ScaleOrderRate, WithdrawOrderType
from coupling.changes.zones.add import AddZone
from coupling.changes.zones.hubs import RemoveArea, RemoveHub
from coupling.continuous import StreamRecipe, generate_stream, replay, summarise
from coupling.continuous.events import Cancel
from coupling.continuous.stream_file import check_stream, parse_stream, stream_hash
from coupling.errors import InputError
from coupling.generator import generate_session
from tests.coupling.changes.examples import ON_PRODUCTS_IN_A, ON_THE_MAP, ON_TRADING_IN_A, OTHERS
from tests.coupling.continuous.random_streams import random_stream

ON_STREAMS = [*ON_TRADING_IN_A, *ON_THE_MAP, *OTHERS[:4], RemoveHub("A", "A north"), RemoveArea("A", "A2")]


@cache
def day(mtu_minutes=15):
    recipe = StreamRecipe(("NORD", "CNOR", "CSUD"), mtu_minutes, 600, block_share=0.05, linked_share=0.05)
    return generate_stream(date(2026, 3, 2), 1, recipe)


def changed(stream, *operations):
    after = apply_to_stream(stream, operations, 1)
    check_stream(after)
    return after


def count(stream, key, zone=None):
    by_zone = summarise(stream).by_zone[key]
    return by_zone.get(zone, 0) if zone else sum(by_zone.values())


@pytest.mark.parametrize("seed", range(len(ON_STREAMS)))
def test_operations_in_any_company_give_a_stream_that_a_file_could_hold(seed):
    others = [each for each in ON_STREAMS if each != ON_STREAMS[seed]]  # an auction cannot be added twice
    operations = [ON_STREAMS[seed], *random.Random(seed).sample(others, 2)]
    stream = random_stream(seed, size=40)
    before = stream_hash(stream)
    assert stream_hash(changed(stream, *operations)) == stream_hash(apply_to_stream(stream, operations, 1))
    assert stream_hash(stream) == before


def test_each_market_passes_over_the_other_one_s_operations():
    session = generate_session(date(2026, 3, 2), 0, steps=2, blocks=1)
    assert apply_to_stream(day(), ON_PRODUCTS_IN_A, 1) is day()
    assert apply_operations(session, ON_TRADING_IN_A, 1) is session


@pytest.mark.parametrize("factor", [0.5, 2.5])
def test_the_order_rate_changes_in_the_zones_named_with_the_cancellations(factor):
    after = changed(day(), ScaleOrderRate(factor, ("NORD",)))
    for key, tolerance in (("orders", 0.05), ("cancel", 0.25)):
        assert count(after, key, "NORD") == pytest.approx(factor * count(day(), key, "NORD"), rel=tolerance)
        assert count(after, key, "CSUD") == count(day(), key, "CSUD")
    assert count(after, "cancel") == sum(isinstance(each, Cancel) for each in after.events)  # each follows its order


def test_a_limit_leaves_no_more_orders_than_it_allows():
    assert count(changed(day(), LimitOrders(most=100)), "orders") in (99, 100)
    assert changed(day(), LimitOrders(most=10_000)) is day()


@pytest.mark.parametrize("product", get_args(OrderType))
def test_a_type_of_order_is_introduced_and_withdrawn(product):
    more = changed(day(), IntroduceOrderType(product, 0.2))
    assert count(more, product) - count(day(), product) >= round(0.2 * count(day(), "limit"))
    assert count(changed(more, WithdrawOrderType(product)), product) == 0


def test_a_shorter_unit_cuts_half_of_the_hourly_orders_and_a_longer_one_joins_them():
    after = changed(day(60), ShortenMtu(15))
    assert after.market.network.periods == 96
    assert count(after, "15min") == pytest.approx(2 * count(day(60), "60min"), rel=0.15)
    assert count(changed(after, LengthenMtu(60)), "15min") == 0


def test_a_new_zone_trades_with_its_neighbour_and_a_closed_border_stops_trade():
    def crossing(stream, zone):
        return [each for each in replay(stream).trades if (each.buy_zone == zone) != (each.sell_zone == zone)]

    added = changed(day(), AddZone(new_zone="N", like="NORD", neighbour="NORD", capacity=50))
    assert count(added, "orders", "N") == count(day(), "orders", "NORD")
    assert crossing(added, "N")
    assert not crossing(changed(added, RemoveLine(from_zone="N", to_zone="NORD")), "N")
    lossy = changed(added, ChangeLine(from_zone="N", to_zone="NORD", loss=0.02))
    assert any(trade.charge for trade in crossing(lossy, "N"))


def test_flow_based_coupling_takes_the_place_of_the_lines():
    after = changed(day(), MakeFlowBased("R", ("NORD", "CNOR", "CSUD"), 0, intuitive=True))
    assert (summarise(after).lines, summarise(after).flow_based_rows) == (0, 4 * 96)
    assert any(trade.buy_zone != trade.sell_zone for trade in replay(after).trades)


def test_a_stream_cannot_be_grown_past_what_a_file_may_hold(monkeypatch):
    monkeypatch.setattr("coupling.limits.STREAM_EVENTS", 1_000)
    with pytest.raises(InputError, match="limit of 1,000 events"):
        changed(day(), ScaleOrderRate(2))


def test_withdrawing_a_type_conflicts_with_introducing_it():
    changes = {"One": [WithdrawOrderType("iceberg")], "Two": [IntroduceOrderType("iceberg", 0.1)]}
    assert [str(each) for each in find_conflicts(changes)] == [
        "One withdraws iceberg orders in continuous trading, while Two adds more."
    ]


def by_price(stream):
    """MWh by zone, side and price."""
    found = Counter()
    for order in stream.orders():
        found[order.zone, order.side, order.price] += order.volume * order.length * stream.market.network.hours
    return dict(found)


@pytest.mark.parametrize(
    "operation",
    [
        *(IntroduceOrderType(product, 0.5) for product in get_args(OrderType)),
        *(WithdrawOrderType(product) for product in get_args(OrderType)),
        LengthenMtu(60),
        ShortenMtu(15),
    ],
    ids=str,
)
def test_another_form_of_order_keeps_the_energy_at_each_price(operation):
    """To the volume tick: 0.1 MW, over the two hours of a block."""
    stream = day(60 if isinstance(operation, ShortenMtu) else 15)
    assert by_price(changed(stream, operation)) == pytest.approx(by_price(stream), abs=0.3)


def quarters(*events, **more):
    cable = {"id": "L", "from": "A", "to": "B", "forward": [80, 0, 0, 0], "backward": [0] * 4, "ramp": 25}
    head = {"format": "events/1", "delivery_day": "2027-02-03", "mtu_minutes": 15, "periods": 4}
    head |= {"zones": [{"id": "A"}, {"id": "B"}], "lines": [cable]} | more
    return parse_stream("\n".join(map(json.dumps, [head, *events])).encode(), "")


def test_a_longer_unit_has_the_mean_limits_and_the_same_ramp_an_hour():
    region = {"id": "R", "zones": ["A", "B"], "period": [1, 2, 3, 4], "ram": [40, 0, 0, 0], "ptdf": [[1, 0]] * 4}
    stream = quarters(
        {"type": "capacity", "line": "L", "period": 3, "forward": [40]},
        {"type": "flow_based", "region": "R", "period": 2, "ram": [20], "ptdf": [[1, 0]]},
        {"type": "order", "id": "O", "zone": "A", "side": "sell", "period": 2, "price": 5, "volume": 8},
        {"type": "modify", "id": "O", "volume": 4},
        flow_based=[region],
    )
    after = changed(stream, LengthenMtu(60))
    network, (capacity, *margins, order, modify) = after.market.network, after.events
    assert (network.lines.forward.tolist(), network.regions[0].ram.tolist()) == ([[20] * 4], [10] * 4)
    assert (capacity.period, capacity.forward, [each.ram for each in margins]) == (1, (30,) * 4, [(15,)] * 4)
    assert (order.period, order.length, order.volume, modify.volume) == (1, 4, 2, 1)
    assert network.lines.ramp[0] == 100
    assert changed(after, ShortenMtu(15)).market.network.lines.ramp[0] == 25

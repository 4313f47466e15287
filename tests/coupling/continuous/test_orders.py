import pytest

from tests.coupling.continuous.streams import buy, causes, deals, event, run, sell, volumes
from tests.coupling.markets import line

HOUR = 3_600


def statuses(result):
    return {order: execution.status for order, execution in result.executions.items()}


def test_the_best_price_trades_first_then_the_oldest_at_the_resting_price():
    result = run(sell("dear", 52, 5), sell("old", 50, 5), sell("new", 50, 5), buy("b", 60, 12))
    assert deals(result) == [("b", "old", 50, 5), ("b", "new", 50, 5), ("b", "dear", 52, 2)]
    assert result.executions["dear"] == ("resting", 2, 3)
    assert result.executions["b"] == ("filled", 12, 0)


def test_a_seller_gets_the_highest_bid_even_below_zero():
    result = run(buy("low", -20.01, 5), buy("high", -5, 5), sell("s", -20, 8))
    assert deals(result) == [("high", "s", -5, 5)]


def test_one_book_serves_all_zones_and_nemos_alike():
    zones = [{"id": "A", "hubs": [{"id": "A1"}, {"id": "A2"}]}, "B"]
    orders = sell("far", 50, 1, "B"), sell("rival", 50, 1, hub="A2"), sell("own", 50, 1, hub="A1")
    result = run(*orders, buy("b", 50, 3, hub="A1"), zones=zones, lines=[line([9], [9])])
    assert [trade.sell for trade in result.trades] == ["far", "rival", "own"]


def test_each_contract_has_its_own_book():
    sellers = [sell(f"s{length}", 50, 1, length=length) for length in (1, 2, 4, 8)]
    buyers = [buy(f"b{length}", 50, 1, length=length) for length in (8, 4, 2, 1)]
    result = run(*sellers, *buyers, periods=8, mtu_minutes=15)
    assert [(trade.sell, trade.length) for trade in result.trades] == [("s8", 8), ("s4", 4), ("s2", 2), ("s1", 1)]
    assert [figures.product for figures in result.outputs.contracts] == ["15min", "30min", "60min", "block"]


def test_a_block_is_all_or_none_unless_it_says_otherwise():
    assert not run(sell("s", 50, 10, length=3), buy("b", 60, 4, length=3), periods=3).trades
    assert volumes(run(sell("s", 50, 10, length=3, execution="limit"), buy("b", 60, 4, length=3), periods=3)) == [4]


def test_immediate_or_cancel_takes_what_there_is_and_does_not_rest():
    result = run(sell("s", 50, 3), buy("b", 60, 5, execution="ioc"), sell("late", 50, 3))
    assert volumes(result) == [3]
    assert result.executions["b"] == ("killed", 3, 2)


def test_fill_or_kill_trades_whole_or_leaves_no_trace():
    book = sell("near", 50, 3), sell("far", 51, 9, "B", peak=1, peak_step=1)
    result = run(*book, buy("big", 60, 8, execution="fok"), buy("b", 60, 5, execution="fok"), lines=[line([0], [4])])
    assert deals(result) == [("b", "near", 50, 3), ("b", "far", 51, 1), ("b", "far", 52, 1)]
    assert result.executions["big"] == ("killed", 0, 8)
    assert result.outputs.flows["A-B"].tolist() == [-2]


def test_each_slice_of_an_iceberg_goes_to_the_back_of_the_queue():
    result = run(sell("ice", 50, 5, peak=2), sell("plain", 50, 1), buy("b", 50, 9))
    assert [(trade.sell, trade.volume) for trade in result.trades] == [("ice", 2), ("plain", 1), ("ice", 2), ("ice", 1)]


def test_an_iceberg_retreats_by_its_step_as_far_as_the_price_limit():
    result = run(buy("ice", 1, 3, peak=1, peak_step=0.6), sell("s", 0, 3), zones=[{"id": "A", "price_min": 0}])
    assert [trade.price for trade in result.trades] == [1, 0.4, 0]


def test_an_incoming_iceberg_trades_with_all_its_volume():
    assert volumes(run(sell("s", 50, 7), buy("ice", 50, 10, peak=1))) == [7]


def test_all_or_none_rests_and_is_passed_over_until_one_order_takes_it_whole():
    book = sell("whole", 40, 10, execution="aon"), sell("s", 50, 4)
    assert deals(run(*book, buy("small", 60, 4), buy("big", 60, 11))) == [
        ("small", "s", 50, 4),
        ("big", "whole", 40, 10),
    ]


def test_an_incoming_all_or_none_order_may_be_filled_by_several():
    assert volumes(run(sell("s1", 50, 4), sell("s2", 51, 6), buy("b", 60, 10, execution="aon"))) == [4, 6]


def test_all_or_none_orders_of_one_volume_meet_though_a_better_one_is_in_the_way():
    book = sell("small", 40, 4, execution="aon"), sell("equal", 50, 10, execution="aon")
    assert deals(run(*book, buy("b", 60, 10, execution="aon"))) == [("b", "equal", 50, 10)]


def test_an_all_or_none_order_trades_once_it_has_shrunk_to_fit():
    orders = sell("whole", 40, 10, execution="aon"), buy("b", 60, 4)
    assert deals(run(*orders, event("modify", id="whole", volume=4))) == [("b", "whole", 40, 4)]


def test_an_icebergs_next_slice_may_take_an_all_or_none_order():
    orders = buy("ice", 60, 12, peak=4), sell("s1", 60, 2), sell("whole", 50, 20, execution="aon")
    result = run(*orders, event("modify", id="whole", volume=4), sell("s2", 60, 2))
    assert [trade.sell for trade in result.trades] == ["s1", "s2", "whole"]


@pytest.mark.parametrize(("second", "traded", "status"), [(5, [5, 5], "filled"), (6, [], "killed")])
def test_linked_orders_trade_together_or_not_at_all(second, traded, status):
    linked = event("linked", orders=[buy("b1", 60, 5), buy("b2", 60, second, period=2)])
    result = run(sell("s1", 50, 5), sell("s2", 50, 5, period=2), linked, periods=2)
    assert volumes(result) == traded
    assert statuses(result)["b1"] == statuses(result)["b2"] == status


def test_linked_orders_cannot_use_the_same_capacity_twice():
    linked = event("linked", orders=[buy("hour", 60, 5, "B", length=4), buy("quarter", 60, 5, "B")])
    market = {"periods": 4, "mtu_minutes": 15, "lines": [line([9] * 4, [0] * 4)]}
    assert not run(sell("s1", 50, 5, length=4), sell("s2", 50, 5), linked, **market).trades


def test_a_cancelled_order_is_gone_and_cancelling_an_unknown_one_does_nothing():
    result = run(sell("s", 50, 5), *(event("cancel", id=name) for name in ("s", "s", "nobody")), buy("b", 60, 5))
    assert (result.trades, result.rejections, statuses(result)) == ([], [], {"s": "cancelled", "b": "resting"})


@pytest.mark.parametrize(("change", "first"), [({"volume": 4}, "old"), ({"price": 50}, "old"), ({"volume": 6}, "new")])
def test_only_more_volume_or_another_price_costs_an_order_its_place(change, first):
    result = run(sell("old", 50, 5), sell("new", 50, 5), event("modify", id="old", **change), buy("b", 50, 1))
    assert result.trades[0].sell == first


def test_a_modified_order_is_matched_as_a_new_one():
    change = event("modify", id="s", price=30)
    result = run(sell("s", 50, 5), buy("b", 40, 5), change, change)
    assert deals(result) == [("b", "s", 40, 5)]
    assert result.rejections == [(3, "the order is not in the book")]


@pytest.mark.parametrize(("time", "status"), [(-100.001, "filled"), (-100, "expired")])
def test_an_order_is_valid_until_it_expires(time, status):
    assert statuses(run(sell("s", 50, 5, time=-200, expires=-100), buy("b", 60, 5, time=time)))["s"] == status


def test_validity_can_be_extended_but_not_set_in_the_past():
    extend = event("modify", id="s", expires=-10, time=-150)
    result = run(
        sell("s", 50, 5, time=-200, expires=-100),
        extend,
        buy("x", 60, 1, time=-60, expires=-70),
        buy("b", 60, 5, time=-50),
    )
    assert deals(result) == [("b", "s", 50, 5)]
    assert causes(result) == ["its validity has already ended"]


def test_a_zones_gate_admits_orders_only_while_open_and_then_clears_its_book():
    zones = [{"id": "A", "gate_open": -5 * HOUR, "gate_close_minutes": 30}]
    orders = [sell(name, 50, 1, time=time) for name, time in (("early", -5 * HOUR - 1), ("s", -5 * HOUR))]
    result = run(
        *orders, buy("late", 60, 1, time=-1_800), buy("next", 60, 1, period=2, time=-1_800), zones=zones, periods=2
    )
    assert statuses(result) == {"early": "rejected", "s": "expired", "late": "rejected", "next": "resting"}


def test_each_border_has_its_own_gate_times():
    lines = [line([9], [9]), line([9], [9], end="C", gate_close_minutes=30, gate_open=-2 * HOUR)]
    early = sell("s", 50, 9, time=-3 * HOUR), buy("waits", 60, 1, "C", time=-3 * HOUR)
    late = buy("B", 60, 1, "B", time=-HOUR), buy("C", 60, 1, "C", time=-HOUR), buy("C2", 60, 1, "C", time=-1_800)
    result = run(*early, *late, zones="ABC", lines=lines)
    assert [(trade.buy, trade.time) for trade in result.trades] == [("waits", -2 * HOUR), ("C", -HOUR)]


@pytest.mark.parametrize(
    ("day", "hours", "last_starts"),
    [("2027-03-28", 23, "23:00+02:00"), ("2027-10-31", 25, "23:00+01:00"), ("2028-02-29", 24, "23:00+01:00")],
)
def test_short_long_and_leap_days_close_their_last_gate_on_time(day, hours, last_starts):
    times = {"before": f"{day}T22:59:59{last_starts[5:]}", "at": f"{day}T{last_starts}"}
    result = run(
        *(sell(name, 50, 1, period=hours, time=at) for name, at in times.items()), delivery_day=day, periods=hours
    )
    assert statuses(result) == {"before": "expired", "at": "rejected"}


def test_cancelling_a_trade_sends_the_energy_back_and_takes_it_out_of_the_figures():
    undo = event("cancel_trade", buy="b", sell="s")
    result = run(sell("s", 50, 5), buy("b", 60, 5, "B"), undo, undo, lines=[line([5], [0])])
    assert result.trades[0].cancelled
    assert result.outputs.flows["A-B"].tolist() == [0]
    assert result.outputs.levels["zones"].net_positions["A"].tolist() == [0]
    assert (result.outputs.contracts, causes(result)) == ([], ["no trade stands between these orders"])


def test_a_trade_stands_if_the_capacity_that_it_freed_is_taken():
    trades = sell("s", 50, 5), buy("b", 60, 5, "B"), sell("s2", 50, 1, "B"), buy("b2", 60, 1)
    result = run(*trades, event("cancel_trade", buy="b", sell="s"), lines=[line([5], [0])])
    assert causes(result) == ["there is no capacity to send the energy back"]
    assert result.outputs.flows["A-B"].tolist() == [4]


@pytest.mark.parametrize(("time", "cancelled"), [(-700, True), (-699, False)])
def test_a_trade_can_be_cancelled_only_until_the_deadline(time, cancelled):
    orders = sell("s", 50, 5, time=-1_000), buy("b", 60, 5, time=-1_000)
    result = run(*orders, event("cancel_trade", buy="b", sell="s", time=time), trade_cancellation_minutes=5)
    assert result.trades[0].cancelled == cancelled

import pytest

from coupling.auction import clearing
from coupling.continuous import replay
from tests.coupling.continuous.streams import buy, causes, event, flows, run, sell, stream_of, volumes
from tests.coupling.markets import curve, line

DEADLINE = -20_000
BEFORE, DURING, AFTER = DEADLINE - 1_201, DEADLINE - 1_200, DEADLINE + 1_200


def auction(**more):
    return [{"id": "IDA", "deadline": DEADLINE} | more]


def bids(volume, time=BEFORE, period=1):
    curves = [curve("sell", (10, volume), period=period), curve("buy", (90, volume), zone="B", period=period)]
    return event("auction_orders", auction="IDA", curves=curves, time=time)


def export(name, volume, time, to="B", **more):
    return sell(f"s{name}", 50, volume, time=time, **more), buy(f"b{name}", 70, volume, to, time=time, **more)


def test_the_auction_receives_the_capacity_left_and_none_is_allocated_twice():
    queue = *export(1, 30, BEFORE), bids(45), *export(2, 99, DURING), event("clock", time=AFTER)
    result = run(*queue, lines=[line([100], [10])], auctions=auction())
    [held] = result.auctions
    assert (held.session.lines.forward.item(), held.session.lines.backward.item()) == (70, 40)
    assert held.result.solution.flows.item() == pytest.approx(45)
    assert [(trade.volume, trade.time) for trade in result.trades] == [(30, BEFORE), (25, AFTER)]
    assert flows(result) == {"A-B": [100]}


def test_the_times_of_the_switchover_can_be_set():
    queue = *export(1, 1, DEADLINE - 301), *export(2, 2, DEADLINE - 300), event("clock", time=AFTER)
    result = run(*queue, lines=[line([9], [9])], auctions=auction(minutes_before=5, minutes_after=1))
    assert [trade.time for trade in result.trades] == [DEADLINE - 301, DEADLINE + 60]
    assert result.auctions[0].failure == "it has no orders"


def test_an_update_during_the_suspension_reaches_the_auction():
    update = event("capacity", line="A-B", forward=[60], time=DURING)
    result = run(bids(99), update, event("clock", time=AFTER), lines=[line([9], [9])], auctions=auction())
    assert flows(result) == {"A-B": [60]}


def test_during_the_suspension_only_trade_within_a_zone_and_earlier_periods_goes_on():
    request = event("explicit", id="x", line="A-B", direction="forward", period=2, volume=1, time=DURING)
    queue = *export(1, 1, DURING, "A", period=2), *export(2, 2, DURING), *export(3, 3, DURING, period=2), request
    result = run(
        *queue, event("clock", time=DEADLINE), lines=[line([9, 9], [9, 9])], periods=2, auctions=auction(first_period=2)
    )
    assert (volumes(result), result.grants) == ([1, 2], [("x", 0)])
    assert result.auctions[0].session.lines.forward.tolist() == [[0, 9]]


def test_a_regional_auction_stops_only_its_own_zones():
    lines = [line([9], [9]), line([9], [9], "C", "D")]
    elsewhere = sell("s", 1, 1, "C", time=DURING), buy("b", 1, 1, "D", time=DURING)
    regional = auction(zones=["A", "B"], local_trading=False)
    queue = sell("waits", 50, 2, time=BEFORE), buy("x", 60, 2, time=DURING), *elsewhere, buy("later", 60, 2, time=AFTER)
    result = run(*queue, zones="ABCD", lines=lines, auctions=regional)
    assert [trade.buy for trade in result.trades] == ["b", "later"]
    assert causes(result) == ["trading is suspended for the auction 'IDA'"]
    assert result.auctions[0].session.lines.forward.tolist() == [[9], [0]]


@pytest.mark.parametrize(
    "market",
    [
        {"lines": [line([99], [0], ramp=50)]},
        {"lines": [line([62.5], [0], loss=0.2)]},
        {"lines": [line([99], [0])], "line_sets": [{"id": "S", "lines": ["A-B"], "forward": [50]}]},
        {"lines": [line([99], [0])], "zones": ["A", {"id": "B", "net_position_min": [-50]}]},
        {"lines": [line([99], [0])], "zones": ["A", {"id": "B", "ramp": 50}]},
        {"flow_based": [{"id": "R", "zones": ["A", "B"], "period": [1], "ram": [25], "ptdf": [[0.5, 0]]}]},
    ],
)
@pytest.mark.parametrize(("bid", "arrives"), [(10, 10), (99, 30)])
def test_every_kind_of_limit_is_shared_with_the_auction(market, bid, arrives):
    orders = bids(bid)
    orders["curves"][0]["volume"] = [200]
    queue = *export(1, 20, BEFORE), orders, sell("s", 1, 99, time=AFTER), buy("b", 90, 99, "B", time=AFTER)
    result = run(*queue, auctions=auction(), **market)
    assert -result.auctions[0].result.solution.net_positions[1, 0] == pytest.approx(arrives)
    assert sum(volumes(result)) + arrives == 50


@pytest.mark.parametrize(
    ("network", "subject"),
    [
        ({"lines": [line([9], [9])]}, {"line": "A-B"}),
        ({"flow_based": [{"id": "R", "zones": ["A", "B"]}]}, {"region": "R"}),
    ],
)
def test_a_halted_border_is_closed_to_the_auction_too(network, subject):
    result = run(
        bids(5), event("halt", time=BEFORE, **subject), event("clock", time=AFTER), auctions=auction(), **network
    )
    assert abs(result.auctions[0].result.solution.net_positions).max() == pytest.approx(0)


def test_a_ramp_that_nominations_exceed_stops_no_auction_elsewhere():
    lines = [line([9], [9]), line([0], [0], end="C", ramp=5, nominated=[50])]
    result = run(bids(5), event("clock", time=AFTER), zones="ABC", lines=lines, auctions=auction())
    assert flows(result) == {"A-B": [5], "A-C": [0]}


def test_orders_after_the_deadline_are_rejected():
    assert causes(run(bids(5, DEADLINE), auctions=auction())) == ["the auction's deadline has passed"]


def test_trading_resumes_after_an_auction_without_a_result():
    # The nomination exceeds the set's ramp, and there is no capacity to mend that.
    market = {"lines": [line([9], [0], nominated=[50])], "line_sets": [{"id": "S", "lines": ["A-B"], "ramp": 5}]}
    result = run(bids(5), *export(1, 3, AFTER, "A"), auctions=auction(), **market)
    assert result.auctions[0].result is None
    assert "no valid result" in result.auctions[0].failure
    assert (volumes(result), flows(result)) == ([3], {"A-B": [0]})


def test_an_auctions_time_is_no_events_time(monkeypatch):
    now, clear = [0], clearing.clear

    def slow_clear(*arguments, **options):
        now[0] += 600
        return clear(*arguments, **options)

    monkeypatch.setattr(clearing, "clear", slow_clear)
    result = replay(stream_of(bids(5), event("clock", time=AFTER), auctions=auction()), clock=lambda: now[0])
    assert (now, result.output_seconds.tolist()) == ([600], [0, 0])

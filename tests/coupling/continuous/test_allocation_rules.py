"""Minimum stable flows, intuitive regions, time units, shippers and feasible trades left unmatched."""

from dataclasses import replace

import pytest

from coupling.continuous import replay, unmatched
from coupling.continuous.result_file import outputs_to_data
from coupling.errors import InputError
from tests.coupling.continuous.checker import check
from tests.coupling.continuous.random_streams import random_stream
from tests.coupling.continuous.streams import buy, deals, event, flows, run, sell, stream_of, volumes
from tests.coupling.markets import curve


def line(start="A", end="B", forward=(100,), **more):
    return {"id": start + end, "from": start, "to": end, "forward": forward, "backward": [100] * len(forward)} | more


def test_a_cable_starts_only_with_its_minimum_stable_flow_and_small_orders_then_follow():
    orders = sell("small", 40, 3), sell("large", 50, 30), buy("b", 60, 25, "B")
    assert deals(run(*orders, lines=[line(min_stable_flow=20)])) == [("b", "large", 50, 25)]
    later = run(*orders, buy("c", 45, 2, "B"), lines=[line(min_stable_flow=20)])
    assert deals(later)[1:] == [("c", "small", 40, 2)]


@pytest.mark.parametrize(("wanted", "traded"), [(5, 5), (25, 10), (30, 30), (45, 30), (55, 55)])
def test_against_a_nomination_a_trade_stops_at_the_minimum_or_at_zero_or_passes_both(wanted, traded):
    cable = line(min_stable_flow=20, nominated=[-30])
    assert sum(volumes(run(sell("s", 50, 99), buy("b", 60, wanted, "B"), lines=[cable]))) == traded


@pytest.mark.parametrize(
    "market",
    [
        {"line_sets": [{"id": "S", "lines": ["AB"], "forward": [99], "backward": [99], "min_stable_flow": 20}]},
        {"zones": ["A", {"id": "B", "min_stable_flow": 20}]},
    ],
)
def test_a_set_of_lines_and_a_net_position_have_minimum_stable_flows_too(market):
    orders = sell("s", 50, 99), buy("small", 60, 5, "B"), buy("large", 55, 20, "B")
    assert [(each.buy, each.volume) for each in run(*orders, lines=[line()], **market).trades] == [
        ("large", 20),
        ("small", 5),
    ]


def auction(*bids, **market):
    bidding = event("auction_orders", auction="X", time=-9_000, **dict(bids))
    return run(bidding, event("clock", time=0), auctions=[{"id": "X", "deadline": -8_000}], **market)


@pytest.mark.parametrize(("nominated", "allocated"), [(0, 0), (-30, 10), (30, 15)])
def test_an_auction_cannot_leave_a_flow_below_its_minimum(nominated, allocated):
    curves = [curve("sell", (10, 15), zone="A"), curve("buy", (90, 15), zone="B")]
    assert flows(auction(("curves", curves), lines=[line(min_stable_flow=20, nominated=[nominated])])) == {
        "AB": [allocated]
    }


def test_an_auction_within_a_stream_has_its_time_units_and_storage():
    store = {"id": "S", "zone": "A", "charge": 5, "discharge": 5, "capacity": 9, "initial": 0}
    market = {"zones": ["A", {"id": "B", "mtu_minutes": 60}], "lines": [line(forward=[9, 9])]}
    [held] = auction(("storage", [store]), periods=2, mtu_minutes=30, **market).auctions
    assert (held.session.storage.id, held.session.zone_units.tolist(), held.session.line_units.tolist()) == (
        ("S",),
        [1, 2],
        [2],
    )


@pytest.mark.parametrize(("own", "traded"), [({}, []), ({"mtu_minutes": 30}, [5])])
def test_a_border_has_the_longer_unit_of_its_zones_unless_it_has_its_own(own, traded):
    lines = [line("A", "B", [9, 9], **own), line("B", "C", [9, 9], **own)]
    market = {"zones": ["A", {"id": "B", "mtu_minutes": 60}, "C"], "periods": 2, "mtu_minutes": 30}
    assert volumes(run(sell("s", 50, 5), buy("b", 60, 5, "C"), lines=lines, **market)) == traded


def region(**more):
    """A trade from C to B relieves the one constraint as much as one from A to B loads it."""
    rows = {"period": [1], "ram": [5], "ptdf": [[0.5, 0, -0.5]]}
    return {"zones": "ABC", "flow_based": [{"id": "R", "zones": ["A", "B", "C"]} | rows | more]}


RELIEVING = sell("c", 10, 6, "C"), buy("b1", 10, 6, "B"), sell("a", 50, 99), buy("b2", 60, 99, "B")
CHAIN = [{"from": "A", "to": "B"}, {"from": "B", "to": "C"}]


@pytest.mark.parametrize(
    ("approach", "most"),
    [
        ({}, 16),
        ({"intuitive": True}, 10),
        ({"intuitive": True, "borders": CHAIN}, 10),
        ({"intuitive": True, "borders": [CHAIN[0], CHAIN[1] | {"intuitive": False}]}, 16),
    ],
)
def test_an_intuitive_border_earns_no_credit_for_a_relief(approach, most):
    assert volumes(run(*RELIEVING, **region(**approach))) == [6, most]


def test_a_bilaterally_intuitive_trade_follows_the_borders_and_nets_on_each():
    orders = sell("a", 50, 99), buy("c", 60, 4, "C"), sell("back", 5, 3, "B"), buy("home", 5, 3, "A")
    exchanges = run(*orders, **region(intuitive=True, borders=CHAIN)).outputs.levels["zones"].exchanges
    assert [(each.start, each.end, *each.arriving) for each in exchanges] == [("A", "B", 1), ("B", "C", 4)]


def shipped(*more, admitted=("T", "U")):
    market = {"zones": "ABC", "preferred_shippers": {"A": ["S"], "C": ["U"]}}
    lines = [line(), line("B", "C", shippers=admitted)]
    return stream_of(sell("s", 50, 5), buy("b", 60, 5, "C"), *more, lines=lines, **market)


@pytest.mark.parametrize(("admitted", "second"), [(["T", "U", "S"], "S"), (["T", "U"], "U"), (["T", "V"], "T")])
def test_the_sellers_preferred_shipper_ships_where_it_may_then_the_buyers_then_the_borders(admitted, second):
    shipping = outputs_to_data(replay(shipped(admitted=admitted)))["shipping"]
    assert [(each["link"], each["shipper"], each["volume"]) for each in shipping["exchanges"]] == [
        ("AB", "S", [5]),
        ("BC", second, [5]),
    ]
    between = [("B", "S", second)] * (second != "S")
    assert [tuple(each.values())[:3] for each in shipping["handovers"]] == [
        ("A", "A", "S"),
        *between,
        ("C", second, "C"),
    ]


def test_a_cancelled_trade_is_shipped_back_by_the_buyers_shipper():
    exchanges = replay(shipped(event("cancel_trade", buy="b", sell="s"))).outputs.shipping.exchanges
    assert [key for key in exchanges if key[2] > key[3]] == [("U", "AB", "B", "A"), ("U", "BC", "C", "B")]


def test_the_checker_catches_a_result_that_ignores_a_rule():
    def checked(lax, strict):
        result = replay(lax)
        check(lax.market, result, result.outputs)
        check(strict.market, result, result.outputs)

    orders = sell("s", 50, 5), buy("b", 60, 5, "B")
    with pytest.raises(AssertionError, match="below its minimum stable flow"):
        checked(*(stream_of(*orders, lines=[line(min_stable_flow=least)]) for least in (0, 20)))
    with pytest.raises(AssertionError, match="a relief was credited"):
        checked(*(stream_of(*RELIEVING, **region(borders=CHAIN, intuitive=each)) for each in (False, True)))
    with pytest.raises(AssertionError, match="does not admit U"):
        checked(shipped(), shipped(admitted=["T"]))
    result = replay(shipped())
    with pytest.raises(AssertionError, match="out of balance"):
        check(
            shipped().market, result, replace(result.outputs, shipping=result.outputs.shipping._replace(handovers={}))
        )


def missed(*events, **market):
    found = replay(stream_of(*events, **market), count_unmatched=True).unmatched
    return found.orders, found.trades, found.mwh


def test_small_orders_that_could_start_a_cable_together_count_as_unmatched():
    orders = sell("one", 50, 12), sell("two", 50, 12), buy("b", 60, 30, "B")
    assert missed(*orders, lines=[line(min_stable_flow=20)]) == (1, 2, 24)
    assert missed(*orders, lines=[line(min_stable_flow=25)]) == (0, 0, 0)


@pytest.mark.parametrize(("approach", "found"), [({}, (1, 2, 8)), ({"intuitive": True}, (0, 0, 0))])
def test_trades_that_fit_a_region_only_together_count_as_unmatched(approach, found):
    market = region(period=[1, 1], ram=[0, 0], ptdf=[[0.5, 0, -0.5], [-0.5, 0, 0.5]], **approach)
    assert missed(sell("a", 50, 4), sell("c", 50, 9, "C"), buy("b", 60, 20, "B"), **market) == found


@pytest.mark.parametrize(
    ("cable", "traded", "found"),
    [
        ({"ramp": 3}, [(3, 0)], (0, 0, 0)),
        ({"loss": 0.1}, [(5, 5.56)], (0, 0, 0)),
        ({"loss": 0.5}, [], (0, 0, 0)),
        ({"mtu_minutes": 60}, [], (1, 1, 5)),
    ],
)
def test_a_cable_is_joined_to_another_route_in_each_period_or_counts_as_unmatched(cable, traded, found):
    lines = [line(forward=[9, 9], **cable), line("B", "C", [9, 0]), line("B", "C", [0, 9], id="other")]
    orders = sell("s", 50, 5, length=2), buy("b", 60, 5, "C", length=2)
    market = {"zones": "ABC", "lines": lines, "periods": 2, "mtu_minutes": 30}
    assert [(trade.volume, trade.charge) for trade in run(*orders, **market).trades] == traded
    assert missed(*orders, **market) == found


@pytest.mark.parametrize("seed", range(4))
def test_with_capacities_alone_nothing_feasible_is_left_unmatched(seed):
    found = replay(random_stream(seed, features=()), count_unmatched=True).unmatched
    assert (found.examined, found.trades) == (found.entered, 0)


def test_counting_changes_no_trade_and_no_work_and_samples_a_long_day(monkeypatch):
    monkeypatch.setattr(unmatched, "MOST_EXAMINED", 30)
    stream = random_stream(3, ("kinds", "flow_based", "intuitive", "stable", "ramps", "charges", "sums", "units"))
    counted, plain = replay(stream, count_unmatched=True), replay(stream)
    assert (counted.trades, counted.work) == (plain.trades, plain.work)
    assert 15 <= counted.unmatched.examined <= 30 < counted.unmatched.entered


@pytest.mark.parametrize(
    ("market", "words"),
    [
        (region(min_stable_flow=5), "is for a line, a set of lines or a zone"),
        (region(lta=[{"from": "A", "to": "B", "capacity": [5]}]), "includes no long-term allocations"),
        ({"preferred_shippers": {"Z": ["S"]}}, "unknown NEMO 'Z'"),
        ({"lines": [line(min_stable_flow=-1)]}, "min_stable_flow"),
    ],
)
def test_a_rule_that_cannot_apply_is_refused(market, words):
    with pytest.raises(InputError, match=words):
        stream_of(**market)

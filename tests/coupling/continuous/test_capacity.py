import pytest

from tests.coupling.continuous.streams import buy, causes, deals, event, flows, run, sell, volumes
from tests.coupling.markets import line

QUARTERS = {"periods": 4, "mtu_minutes": 15}


def export(volume=100, to="B", **contract):
    """Orders that would send this much from A."""
    name = f"{to}{contract}"
    return sell(f"s{name}", 50, volume, **contract), buy(f"b{name}", 60, volume, to, execution="ioc", **contract)


def triangle(direct, around, **more):
    closed = [0] * len(direct)
    lines = [line(direct, closed, **more), line(around, closed, end="C"), line(around, closed, start="C")]
    return {"zones": "ABC", "lines": lines}


def region(ram, *ptdf, zones="ABC", **more):
    return [{"id": "R", "zones": list(zones), "period": [1] * len(ram), "ram": ram, "ptdf": ptdf} | more]


def test_a_trade_takes_the_shortest_route_first_and_then_all_the_others():
    assert flows(run(*export(6), **triangle([4], [9]))) == {"A-B": [4], "A-C": [2], "C-B": [2]}
    assert volumes(run(*export(), **triangle([4], [9]))) == [13]


def test_a_cost_puts_a_route_last():
    assert flows(run(*export(6), **triangle([9], [9], cost=3))) == {"A-B": [0], "A-C": [6], "C-B": [6]}


def test_parallel_lines_add_up():
    assert volumes(run(*export(), lines=[line([4], [0]), line([0], [3.05], "B", "A")])) == [7]


def test_a_default_capacity_stands_in_and_may_be_very_high():
    assert volumes(run(*export(), lines=[line(None, [0], default_forward=9_999_999)])) == [100]


def test_a_flow_frees_capacity_the_other_way():
    result = run(*export(5), sell("back", 50, 20, "B"), buy("b", 60, 20), lines=[line([5], [2])])
    assert volumes(result) == [5, 7]


def test_a_route_may_undo_an_earlier_one():
    ends = ["AC", "CD", "DB", "AE", "ED", "CF", "FB"]
    result = run(*export(), zones="ABCDEF", lines=[line([1], [0], *pair) for pair in ends])
    assert (volumes(result), flows(result)["C-D"]) == ([2], [0])


def test_an_order_out_of_reach_is_passed_over():
    result = run(sell("cheap", 10, 5, "B"), sell("near", 50, 5), buy("b", 60, 5), lines=[line([9], [2])])
    assert deals(result) == [("b", "cheap", 10, 2), ("b", "near", 50, 3)]


def test_contracts_that_overlap_share_the_capacity():
    orders = *export(3, period=2), *export(length=4), *export(period=3, length=2), *export(period=2, length=1)
    result = run(*orders, lines=[line([10] * 4, [0] * 4)], **QUARTERS)
    assert (volumes(result), flows(result)) == ([3, 7, 3], {"A-B": [7, 10, 10, 10]})


def test_an_hour_may_take_a_different_route_in_each_quarter():
    result = run(*export(length=4), **triangle([5, 0, 5, 1], [0, 4, 0, 9]), **QUARTERS)
    assert (volumes(result), flows(result)["A-B"]) == ([4], [4, 0, 4, 1])
    assert result.occurrences == {"routed period by period": 1}


def test_an_hourly_trade_frees_capacity_for_a_quarter_that_was_waiting():
    waiting = sell("s", 50, 3, "B", period=2), buy("b", 60, 3, period=2)
    result = run(*waiting, *export(5, length=4), lines=[line([9] * 4, [0] * 4)], **QUARTERS)
    assert deals(result)[1:] == [("b", "s", 50, 3)]


def test_a_border_carries_only_whole_units_of_its_own():
    result = run(*export(1), *export(2, length=4), lines=[line([9] * 4, [0] * 4, mtu_minutes=60)], **QUARTERS)
    assert volumes(result) == [2]


def test_a_ramp_counts_the_day_before_nominations_and_the_next_period():
    cable = line([99] * 3, [99] * 3, ramp=10, previous_flow=4, nominated=[6, 6, 0])
    assert volumes(run(*export(), lines=[cable], periods=3)) == [8]
    assert volumes(run(*export(period=2), lines=[cable], periods=3)) == [4]


def test_a_ramp_binds_only_at_the_ends_of_a_contract():
    assert volumes(run(*export(length=4), lines=[line([99] * 4, [0] * 4, ramp=10, previous_flow=20)], **QUARTERS)) == [
        30
    ]


def test_a_trade_in_the_period_before_releases_what_a_ramp_held_back():
    waiting = sell("s", 50, 25, period=2), buy("b", 60, 25, "B", period=2)
    result = run(*waiting, *export(8), lines=[line([99] * 2, [0] * 2, ramp=10)], periods=2)
    assert (volumes(result), flows(result)) == ([10, 8, 8], {"A-B": [8, 18]})


def test_a_trade_in_the_period_after_releases_what_a_ramp_held_back():
    waiting = sell("s", 50, 25), buy("b", 60, 25, "B")
    result = run(*waiting, *export(8, period=2), lines=[line([99] * 2, [0] * 2, ramp=10, previous_flow=10)], periods=2)
    assert (volumes(result), flows(result)) == ([10, 8, 8], {"A-B": [18, 8]})


def test_an_all_or_none_order_trades_as_soon_as_exactly_its_volume_fits():
    updates = [event("capacity", line="A-B", forward=[megawatts]) for megawatts in (4.9, 5)]
    orders = sell("s", 50, 5, execution="aon"), buy("b", 60, 9, "B")
    assert volumes(run(*orders, updates[0], lines=[line([4], [0])])) == []
    assert volumes(run(*orders, *updates, lines=[line([4], [0])])) == [5]


def test_a_route_at_its_ramp_is_set_aside_for_another():
    result = run(*export(), **triangle([99], [5], ramp=2))
    assert (volumes(result), list(result.occurrences)) == ([7], ["routes set aside"])


def test_a_set_of_lines_shares_one_limit_and_one_ramp():
    lines = [line([9], [9]), line([9], [9], "C", "A")]
    for limit in ({"forward": [12]}, {"ramp": 12}):
        sets = [{"id": "exports", "lines": ["A-B"], "reversed_lines": ["C-A"]} | limit]
        assert volumes(run(*export(), *export(to="C"), zones="ABC", lines=lines, line_sets=sets)) == [9, 3]


@pytest.mark.parametrize("limit", [{"net_position_max": [3]}, {"ramp": 1, "previous_net_position": 2}])
def test_a_net_position_keeps_to_its_limit_and_its_ramp(limit):
    assert volumes(run(*export(), zones=[{"id": "A"} | limit, "B"], lines=[line([9], [9])])) == [3]


def test_transit_counts_against_no_net_position_and_no_sum_that_it_leaves_as_it_was():
    market = triangle([0], [9]) | {"zones": ["A", "B", {"id": "C", "net_position_min": [0], "net_position_max": [0]}]}
    sets = [{"id": "C", "lines": ["C-B"], "reversed_lines": ["A-C"], "forward": [0], "backward": [0]}]
    assert volumes(run(*export(), *export(to="C"), **market, line_sets=sets)) == [9]


def test_capacity_counts_what_is_sent_and_a_trade_what_arrives():
    result = run(*export(200), lines=[line([100], [0], loss=0.04)])
    assert (volumes(result), flows(result)) == ([96], {"A-B": [100]})
    assert result.outputs.losses["A-B"] == pytest.approx([4])


@pytest.mark.parametrize(("terms", "bid", "charge"), [({"loss": 0.2}, 62.5, 12.5), ({"tariff": 2}, 52, 2)])
def test_the_spread_must_cover_losses_and_tariffs(terms, bid, charge):
    result = run(
        sell("s", 50, 5), buy("short", bid - 0.01, 1, "B"), buy("b", bid, 1, "B"), lines=[line([9], [9], **terms)]
    )
    assert [(trade.buy, trade.price, trade.charge) for trade in result.trades] == [("b", 50, charge)]


def test_lessening_a_charged_flow_is_free_and_a_free_route_comes_first():
    netting = run(sell("s", 50, 9), buy("b", 50, 9, "B"), lines=[line([9], [9], tariff=2, nominated=[-3])])
    assert [(trade.volume, trade.charge) for trade in netting.trades] == [(3, 0)]
    around = run(*export(8), **triangle([9], [6], tariff=2))
    assert (flows(around)["A-B"], around.trades[0].charge) == ([2], 0.5)


def test_a_flow_based_trade_keeps_to_every_margin():
    rows = region([10, 6], [0.5, 0, 0.2], [0.1, -0.3, 0])
    assert volumes(run(*export(), zones="ABC", flow_based=rows)) == [15]


@pytest.mark.parametrize(("zero_balanced", "volume"), [(True, 12), (False, 20)])
def test_existing_exchanges_use_a_zero_balanced_margin(zero_balanced, volume):
    rows = region([10], [0.5, 0], zones="AB", existing_positions=[[8], [-8]], zero_balanced=zero_balanced)
    assert volumes(run(*export(), flow_based=rows)) == [volume]


def test_outside_the_domain_only_trades_towards_it_pass_and_they_release_others():
    waiting = sell("s", 50, 30), buy("b", 60, 30, "B")
    relief = sell("s2", 10, 20, "C"), buy("b2", 20, 20, "D")
    result = run(*waiting, *relief, zones="ABCD", flow_based=region([-4], [0.5, 0, -0.5, 0], zones="ABCD"))
    assert deals(result) == [("b", "s2", 60, 20), ("b", "s", 50, 10)]
    assert not run(*waiting, zones="ABCD", flow_based=region([-4], [0.5, 0, -0.5, 0], zones="ABCD")).trades


def test_a_route_may_join_lines_a_flow_based_region_and_a_cable_within_it():
    zones = ["A", "B", "C", {"id": "near A", "virtual": True}, {"id": "near C", "virtual": True}]
    rows = region([5], [0.5, 0, 0.5, 0], zones=["A", "C", "near A", "near C"])
    lines = [line([7], [7], "near A", "near C"), line([99], [0], "C", "B")]
    result = run(*export(), zones=zones, lines=lines, flow_based=rows)
    assert (volumes(result), flows(result)["near A-near C"]) == ([17], [7])


def test_explicit_requests_and_orders_are_served_in_the_order_of_one_queue():
    def request(name, volume, **more):
        return event("explicit", id=name, line="A-B", direction="forward", period=1, volume=volume, **more)

    queue = request("x1", 3), *export(4), request("x2", 5, execution="fok"), request("x3", 5), *export(length=1)
    result = run(*queue, lines=[line([10], [0])])
    assert (result.grants, volumes(result)) == ([("x1", 3), ("x2", 0), ("x3", 3)], [4])
    assert result.outputs.explicit["A-B"].tolist() == [6]
    assert result.outputs.levels["zones"].exchanges[0].arriving.tolist() == [4]


def test_more_capacity_resolves_the_crossed_book_widest_spread_first_at_the_older_price():
    book = buy("b1", 55, 4, "B"), sell("s1", 50, 4), sell("s2", 40, 4), buy("b2", 70, 3, "B")
    result = run(*book, event("capacity", line="A-B", forward=[6]), lines=[line([0], [0])])
    assert deals(result) == [("b2", "s2", 40, 3), ("b1", "s2", 55, 1), ("b1", "s1", 55, 2)]
    assert result.occurrences == {"crosses resolved": 3}


def test_new_flow_based_parameters_resolve_a_crossed_book():
    update = event("flow_based", region="R", period=1, ram=[4], ptdf=[[0.4, 0]])
    result = run(sell("s", 50, 30), buy("b", 60, 30, "B"), update, flow_based=region([1], [0.5, 0], zones="AB"))
    assert volumes(result) == [2, 8]


def test_an_allocation_is_firm_and_none_follows_until_the_flow_is_below_the_lower_capacity():
    cut, back = event("capacity", line="A-B", forward=[5]), (sell("s", 1, 4, "B"), buy("b", 1, 4))
    result = run(*export(8), cut, *export(length=1), *back, buy("b2", 60, 9, "B"), lines=[line([10], [0])])
    assert (volumes(result), flows(result)) == ([8, 4, 1], {"A-B": [5]})


def test_an_update_takes_effect_when_it_says():
    update = event("capacity", line="A-B", forward=[6], time=-9_000, effective=-8_000)
    book = sell("s", 50, 9, time=-9_000), buy("b", 60, 9, "B", time=-8_500)
    result = run(update, *book, event("clock", time=-7_000), lines=[line([0], [0])])
    assert [(trade.volume, trade.time) for trade in result.trades] == [(6, -8_000)]


def test_a_sender_of_lower_priority_cannot_replace_a_value():
    updates = [event("capacity", line="A-B", forward=[mw], priority=rank) for mw, rank in ((3, 1), (4, 1), (9, 0))]
    result = run(*updates, *export(), lines=[line([0], [0])])
    assert (volumes(result), result.rejections) == ([4], [(2, "values from a sender of higher priority stay in force")])


@pytest.mark.parametrize("subject", [{"line": "A-B"}, {"border": ["B", "A"]}])
def test_trade_goes_round_a_halted_border_and_over_it_again_when_resumed(subject):
    orders = sell("s", 50, 20), buy("b", 60, 20, "B")
    assert volumes(run(event("halt", **subject), *orders, event("resume", **subject), **triangle([4], [9]))) == [9, 4]


def test_a_halted_region_leaves_trade_within_its_zones():
    result = run(event("halt", region="R"), *export(), buy("home", 60, 1), flow_based=region([], zones="AB"))
    assert [trade.buy for trade in result.trades] == ["home"]


@pytest.mark.parametrize("subject", [{"zone": "A"}, {"area": "north"}, {"nemo": "N"}, {"period": 1}])
def test_halted_orders_wait_with_their_priority_while_the_rest_trades_on(subject):
    zones = [{"id": "A", "hubs": [{"id": "A1", "area": "north", "nemo": "N"}, {"id": "A2"}]}, "B"]
    before = sell("first", 50, 1, hub="A1"), sell("gone", 49, 1, hub="A1"), sell("second", 50, 1, "B")
    during = (
        sell("refused", 1, 1, hub="A1"),
        event("cancel", id="gone"),
        sell("s", 1, 1, "B", 2),
        buy("b", 1, 1, "B", 2),
    )
    queue = *before, event("halt", **subject), *during, event("resume", **subject), buy("after", 60, 1, "B")
    result = run(*queue, zones=zones, periods=2, lines=[line([9, 9], [9, 9])])
    assert [trade.sell for trade in result.trades] == ["s", "first"]
    assert [cause.endswith("is halted") for cause in causes(result)] == [True]


def test_a_halted_zone_carries_no_transit():
    assert volumes(run(event("halt", zone="C"), *export(), **triangle([4], [9]))) == [4]


def test_a_local_view_counts_each_megawatt_once_and_shows_nothing_hidden():
    book = (
        sell("far", 40, 6, "C"),
        sell("whole", 41, 5, execution="aon"),
        sell("s", 42, 9),
        sell("ice", 70, 50, "B", peak=2),
    )
    bids = buy("bid", 30, 9), buy("own", 20, 1, "B")
    lines = [line([10], [3]), line([99], [99], "C", "A")]
    result = run(*book, *bids, event("view", zone="B", period=1), zones="ABC", lines=lines)
    [view] = result.views
    assert [offer[:2] for offer in view.sell] == [(40, 6), (42, 4), (70, 2)]
    assert [offer[:2] for offer in view.buy] == [(30, 3), (20, 1)]
    assert flows(result) == {"A-B": [0], "C-A": [0]}
    assert len(result.engine.local_view("B", 1, depth=2).sell) == 2


def test_a_local_view_shows_once_an_order_that_came_back_from_a_halt():
    zones = [{"id": "A", "hubs": [{"id": "A1"}, {"id": "A2"}]}]
    book, halt = (sell("best", 40, 1, hub="A1"), sell("s", 50, 1, hub="A2")), {"nemo": "A2"}
    result = run(*book, event("halt", **halt), event("resume", **halt), event("view", zone="A", period=1), zones=zones)
    assert [offer.price for offer in result.views[0].sell] == [40, 50]

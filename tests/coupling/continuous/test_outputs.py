from datetime import date

import pytest

from coupling.continuous import StreamRecipe, generate_stream, replay, summarise
from coupling.continuous.generator import THIRTY_ZONES
from coupling.continuous.stream_file import check_stream, stream_hash
from coupling.continuous.usage import USAGE_NAMES
from coupling.errors import InputError
from tests.coupling.continuous.streams import buy, event, run, sell, stream_of
from tests.coupling.markets import line

DAY = date(2027, 10, 31)


def trade(name, price, volume, seller, buyer, **more):
    return sell(f"s{name}", price, volume, seller, **more), buy(f"b{name}", price, volume, buyer, **more)


def test_net_positions_and_exchanges_are_given_by_zone_area_and_hub():
    hubs = [{"id": "N1", "area": "north", "nemo": "one"}, {"id": "S1", "area": "south", "nemo": "one"}]
    zones = [{"id": "A", "hubs": [*hubs, {"id": "S2", "area": "south", "nemo": "two"}], "volume_tick": 1}, "B"]
    orders = sell("s", 50, 9, hub="S2"), buy("b", 50, 6.5, "B"), buy("b2", 50, 2, hub="N1")
    result = run(*orders, zones=zones, lines=[line([9], [9], from_area="north")])
    positions, exchanges = {}, {}
    for name, level in result.outputs.levels.items():
        positions[name] = {part: series.item() for part, series in level.net_positions.items()}
        exchanges[name] = {(each.start, each.end): each.arriving.item() for each in level.exchanges}
    assert positions == {
        "zones": {"A": 6.5, "B": -6.5},
        "areas": {"north": -2, "south": 8.5, "B": -6.5},
        "hubs": {"N1": -2, "S1": 0, "S2": 8.5, "B": -6.5},
    }
    assert exchanges == {
        "zones": {("A", "B"): 6.5},
        "areas": {("north", "B"): 6.5, ("north", "south"): -8.5},
        "hubs": {("N1", "B"): 6.5, ("N1", "S1"): -8.5, ("S1", "S2"): -8.5},
    }
    rounded = result.outputs.rounded_net_positions
    assert (rounded["zones"]["A"].item(), rounded["zones"]["B"].item(), rounded["hubs"]["S2"].item()) == (7, -6.5, 9)
    assert (result.trades[0].sell_hub, result.trades[0].buy_hub) == ("S2", "B")


def test_a_zones_average_counts_each_trade_once_whether_one_side_is_there_or_both():
    trades = *trade(1, 40, 10, "A", "A"), *trade(2, 70, 20, "A", "B"), *trade(3, 100, 10, "B", "A")
    result = run(*trades, *trade(4, 500, 10, "B", "B"), lines=[line([99], [99])], mtu_minutes=15)
    assert result.outputs.contracts == [
        ("A", 1, 1, "15min", 3, 5, 7.5, 70, None),
        ("B", 1, 1, "15min", 3, 7.5, 5, 185, None),
    ]


def test_the_last_trading_hour_ends_at_the_zones_own_gate():
    zones = [{"id": "A", "gate_close_minutes": 30}, "B"]
    trades = *trade(1, 10, 1, "A", "B", time=-5_401), *trade(2, 40, 1, "A", "B", time=-5_400)
    result = run(*trades, *trade(3, 80, 3, "A", "A", time=-1_801), zones=zones, lines=[line([9], [9])])
    assert [(each.average_price, each.last_hour_price) for each in result.outputs.contracts] == [(58, 70), (25, None)]


def test_offered_and_matched_orders_are_counted_by_zone_and_product():
    orders = *trade(1, 50, 5, "A", "A", length=2), sell("unmatched", 90, 7, length=2), sell("s", 50, 4), buy("b", 50, 1)
    assert run(*orders, periods=2).outputs.products == [("A", "60min", 2, 5, 2, 2), ("A", "block", 3, 34, 2, 20)]


def test_each_event_has_its_time_and_its_work():
    ticks = iter(range(99))
    result = replay(stream_of(*trade(1, 50, 5, "A", "B"), lines=[line([9], [9])]), clock=lambda: next(ticks))
    assert (result.order_seconds.tolist(), result.output_seconds.tolist()) == ([1, 1], [1, 2])
    assert 1 == result.event_work[0] < result.event_work[1]


def test_progress_can_stop_a_replay():
    def stop(done):
        raise TimeoutError(done)

    with pytest.raises(TimeoutError):
        replay(stream_of(sell("s", 50, 1)), progress=stop)


def test_the_work_of_an_event_does_not_grow_with_the_book():
    def work(depth):
        out_of_reach = [sell(f"far{number}", number % 40, 1, "B") for number in range(depth)]
        out_of_price = [sell(f"dear{number}", 70 + number % 9, 1) for number in range(depth)]
        queue = (
            *trade(1, 50, 5, "A", "C"),
            event("capacity", line="A-C", backward=[5]),
            event("view", zone="C", period=1, depth=9),
        )
        result = run(*out_of_reach, *out_of_price, *queue, zones="ABC", lines=[line([99], [0], end="C")])
        return result.event_work[-4:].tolist()

    assert work(30) == work(300)


def test_usage_is_counted_by_zone_and_nemo():
    zones = [{"id": "A", "hubs": [{"id": "A1", "nemo": "N"}]}, "B"]
    orders = sell("ice", 50, 9, hub="A1", peak=1, time=-9), sell("block", 50, 9, "B", length=2, time=-9)
    more = event("linked", orders=[buy("b", 1, 1, "B")], time=-8), event("cancel", id="ice", time=-7)
    summary = summarise(stream_of(*orders, *more, zones=zones, periods=2))
    assert {key: counts for key, counts in summary.by_zone.items() if counts} == {
        "orders": {"A": 1, "B": 2},
        "60min": {"A": 1, "B": 1},
        "block": {"B": 1},
        "aon": {"B": 1},
        "iceberg": {"A": 1},
        "linked": {"B": 1},
        "cancel": {"A": 1},
    }
    assert (summary.by_nemo["orders"], summary.peak_per_second, summary.peak_per_minute) == ({"N": 1, "B": 2}, 2, 4)


def test_a_generated_day_is_valid_uses_everything_and_replays_the_same():
    recipe = StreamRecipe(THIRTY_ZONES, events=3_000, two_nemos=True, cable_rules=True, flow_based_rows=4)
    stream = generate_stream(DAY, 1, recipe)
    check_stream(stream)
    assert (len(stream.events), stream.market.network.periods, len(stream.market.network.regions)) == (3_000, 100, 2)
    assert {key for key, counts in summarise(stream).by_zone.items() if counts} == set(USAGE_NAMES)
    assert (
        stream_hash(stream)
        == stream_hash(generate_stream(DAY, 1, recipe))
        != stream_hash(generate_stream(DAY, 2, recipe))
    )
    one, other = replay(stream), replay(stream)
    assert (one.trades, one.event_work.tolist()) == (other.trades, other.event_work.tolist())
    assert sum(trade.buy_zone != trade.sell_zone for trade in one.trades) > 50


@pytest.mark.parametrize(
    "recipe", [StreamRecipe(("FR",), 60, 1), StreamRecipe(mtu_minutes=30, events=300, linked_share=0.9)]
)
def test_odd_recipes_give_valid_streams(recipe):
    stream = generate_stream(DAY, 1, recipe)
    check_stream(stream)
    assert len(replay(stream).event_work) == recipe.events


@pytest.mark.parametrize("wrong", [{"zones": ("Atlantis",)}, {"events": 0}, {"block_share": 2}, {"cancel_share": 0.9}])
def test_a_bad_recipe_is_refused_by_field(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        StreamRecipe(**wrong)

from datetime import date

import pytest
from msgspec import structs
from pytest import approx

from coupling.changes.network.hybrid import CoupleHybrid
from coupling.changes.zones.add import SplitZone
from coupling.changes.zones.price_limits import SetPriceLimits
from coupling.changes.zones.remove import MergeZones, RemoveZone
from coupling.effects.comparing import compare
from coupling.effects.figures import ZoneFigures
from coupling.effects.streams import stream_figures
from coupling.effects.summary import Hourly
from coupling.errors import InputError
from tests.coupling.continuous.streams import buy, run, sell
from tests.coupling.effects.cases import effects_of, figures_of, islands, new_line
from tests.coupling.markets import block, curve, line, market, merit, region, scarcity, two_zones


def given(figures):
    """All that are not zero, so that a comparison checks every one."""
    return approx({name: value for name, value in structs.asdict(figures).items() if value and abs(value) > 1e-6})


def money(surplus, **more):
    return dict(zip(ZoneFigures.__struct_fields__, surplus, strict=False)) | more


def parts(gain):
    return approx([each.value for each in (gain.consumers, gain.producers, gain.congestion_income, gain.total)])


def test_a_new_line():
    """50 MW leave A, whose price goes to 20, and 45 reach B, whose price goes to 50. An hour earns 2250 - 1000 - 50."""
    effects = new_line()
    (a, b), [border] = effects.zones, effects.borders
    assert given(a.before) == money([18_000], mean_price=10, bought=200, sold=200)
    assert given(a.after) == money([16_000, 2_400, 1_200], mean_price=20, bought=200, sold=300)
    assert given(a.change) == money([-2_000, 2_400, 1_200], mean_price=10, sold=100)
    assert given(b.before) == money([4_000, 4_200], mean_price=80, bought=200, sold=200)
    assert given(b.change) == money([6_000, -4_200, 1_200], mean_price=-30, sold=-90)
    assert given(effects.whole.change) == money([4_000, -1_800, 2_400], sold=10)
    assert [parts(gain) for gain in effects.gains] == [[-2_000, 2_400, 1_200, 1_600], [6_000, -4_200, 1_200, 3_000]]
    assert (parts(effects.total), effects.welfare, effects.set_aside) == ([4_000, -1_800, 2_400, 4_600], 4_600, {})
    assert (border.name, border.status, border.new_lines, border.removed_lines) == ("A → B", "new", ["A-B"], [])
    used = {"flow": 50, "exchanged": 100, "losses": 10}
    assert (given(border.before), given(border.change)) == ({}, used)
    assert given(border.after) == used | {"congested_hours": 2, "price_difference": 30}
    assert effects.by_hour.hours == ["00:00", "01:00"]
    assert effects.by_hour.prices == {"A": Hourly([10, 10], [20, 20]), "B": Hourly([80, 80], [50, 50])}
    assert effects.by_hour.flows == {"A → B": Hourly([0, 0], [50, 50])}
    assert effects.headline == [
        "The total surplus rises by EUR 4,600 a day.",
        "Consumers gain EUR 4,000, producers lose EUR 1,800 and congestion income rises by EUR 2,400.",
        "The gain is largest in B (EUR 3,000) and A (EUR 1,600).",
        "Mean prices, in EUR/MWh, fall most in B (-30.00), and rise most in A (+10.00).",
    ]
    assert effects.caveats[:2] == [
        "The figures are of one day, 3 February 2027.",
        "The solver left no gap: each result is the best there is.",
    ]


@pytest.mark.parametrize("operations_are_known", [True, False])
def test_a_split_zone(operations_are_known):
    """A imports 100 MW at 10. Its half S gets only 20 of them, so 30 come from its own plant, at 60."""
    curves = [curve("sell", (60, 200)), curve("buy", (100, 100)), curve("sell", (10, 500), zone="B")]
    session = market(zones="AB", curves=curves, lines=[line([500], [500])])
    split = SplitZone(zone="A", new_zone="S", share=0.5, capacity=20)
    effects = compare(
        figures_of(session), figures_of(split.apply(session, 1)), [split] if operations_are_known else None
    )
    a, b, s = effects.zones
    assert given(a.change) == money([-4_500], congestion_income=500, bought=-50)
    assert given(b.change) == {"sold": -30}
    assert (s.status, s.related, given(s.before)) == ("new", ["A"], {"mean_price": 10})
    assert given(s.change) == money([2_000], congestion_income=500, mean_price=50, bought=50, sold=30)
    # Nobody in A loses the surplus of the buyers who are now in S.
    assert {gain.name: parts(gain) for gain in effects.gains} == {"A + S": [-2_500, 0, 1_000, -1_500], "B": [0] * 4}
    assert (effects.welfare, effects.set_aside, effects.gains[1].total.found) == (approx(-1_500), {}, False)
    old, new = effects.borders
    assert given(old.before) == {"flow": -100, "exchanged": 100, "price_convergence": 100}
    assert (old.status, given(old.change)) == ("", {"flow": 30, "exchanged": -30})
    assert given(new.after) == {"flow": 20, "exchanged": 20, "congested_hours": 1, "price_difference": 50}
    assert effects.by_hour.prices["S"] == Hourly([10], [60])


def test_a_storage_order():
    """It buys 25 MWh, which lifts the price from -5 to 20, and sells 20, which lowers it from 90 to 60."""
    curves = [curve("sell", (-5, 110), (20, 100)), curve("sell", (60, 90), (90, 100), period=2)]
    day = {"periods": 2, "curves": [*curves, curve("buy", (100, 100)), curve("buy", (100, 100), period=2)]}
    battery = {"id": "S", "zone": "A", "charge": 25, "discharge": 25, "capacity": 50, "efficiency": 0.8, "spread": 2}
    effects = compare(figures_of(market(**day)), figures_of(market(**day, storage=[battery])))
    [zone], earned = effects.zones, 20 * (60 - 2) - 25 * 20
    prices = {"mean_price": 42.5, "price_spread": 95, "negative_hours": 1}
    assert given(zone.before) == money([11_500, 2_700], bought=200, sold=200, **prices)
    prices = {"of_which_storage": earned, "mean_price": 40, "price_spread": 40}
    assert given(zone.after) == money([12_000, 2_750 + earned], bought=225, sold=225, **prices)
    assert (parts(effects.total), effects.welfare) == ([500, 710, 0, 1_210], approx(1_210))


def test_merged_zones_share_one_gain_and_keep_a_price():
    effects = effects_of(islands(), MergeZones(("A", "B"), "M"))
    assert [(each.zone, each.status, each.related, each.change.mean_price) for each in effects.zones] == [
        ("A", "removed", ["M"], approx(10)),
        ("B", "removed", ["M"], approx(-60)),
        ("M", "new", ["A", "B"], None),
    ]
    assert {gain.name: parts(gain) for gain in effects.gains} == {"A + B + M": [10_000, -1_800, 0, 8_200]}


def test_the_surplus_of_a_zone_that_leaves_is_nobodys_loss():
    effects = effects_of(islands(lines=[line([10, 10], [0, 0])]), RemoveZone("B"))
    assert (parts(effects.total), effects.welfare) == ([0, 0, -700, -700], approx(-9_600))
    assert effects.set_aside == {"The whole surplus of B, which leaves the market": approx(-8_900)}
    assert effects.headline[0] == "The total surplus of the zones that are there on both sides falls by EUR 700 a day."
    assert [(each.status, each.removed_lines) for each in effects.borders] == [("removed", ["A-B"])]


def test_the_value_of_reserves_that_join_the_auction_is_nobodys_gain():
    place = {"zone": "A", "product": "afrr_up", "period": 1}
    reserves = {"reserve_offers": [place | {"price": 7, "volume": 50}], "reserve_demand": [place | {"volume": 10}]}
    effects = compare(figures_of(islands()), figures_of(islands(**reserves)))
    assert given(effects.zones[0].change) == money([39_930], of_which_reserves=39_930)
    assert (parts(effects.total), list(effects.set_aside.values())) == ([-70, 0, 0, -70], [40_000])


def test_orders_that_only_move_with_a_price_limit_gain_nothing():
    """A's buyers get all that they want. B's are short, and pay 1,000 more for the 60 MW that they get."""
    curves = [curve("sell", (-500, 10), (50, 200)), curve("sell", (50, 60), zone="B")]
    curves += [curve("buy", (4000, 100), zone=zone) for zone in "AB"]
    effects = effects_of(market(zones="AB", curves=curves), SetPriceLimits(price_min=-600, price_max=5000))
    assert [parts(gain) for gain in effects.gains] == [[0] * 4, [-60_000, 60_000, 0, 0]]
    assert (effects.welfare, effects.set_aside) == (
        161_000,
        {"The value of orders that move with a price limit": 161_000},
    )


def test_scarcity_curtailment_and_paradoxical_rejections_are_counted_where_they_happen():
    parts = scarcity()
    parts["curves"] += [curve("sell", (-500, 30), zone="C"), curve("buy", (5, 20), zone="C")]
    parts["curves"] += [curve("sell", (60, 50), zone="D"), curve("buy", (70, 20), zone="D")]
    orders = {"merit_orders": [merit("M", "buy", 4000, 8, 1, zone="B")], "blocks": [block("K", "sell", 9, [25], "D")]}
    zones = figures_of(market(**parts | {"zones": "ABCD"}, mtu_minutes=30, **orders)).zones
    names = ("scarcity_hours", "negative_hours", "curtailed_demand", "curtailed_supply", "paradoxically_rejected")
    assert [[getattr(zones[zone].figures, name) for name in names] for zone in "BCD"] == [
        [0.5, 0, 54, 0, 0],
        [0, 0.5, 0, 5, 0],
        [0, 0, 0, 0, 1],
    ]


def test_a_loss_and_a_tariff_part_prices_without_congestion():
    [border] = figures_of(islands(lines=[line([500] * 2, [500] * 2, loss=0.2, tariff=4)])).borders
    assert given(border.figures) == {"flow": 125, "exchanged": 250, "losses": 50, "price_difference": 10}


def test_an_hourly_line_is_not_congested_by_prices_that_differ_within_the_hour():
    curves = [curve("sell", (price, 500), period=period) for period, price in ((1, 10), (2, 30))]
    curves += [curve("buy", (90, 50), zone="B", length=2)]
    zones = ["A", {"id": "B", "mtu_minutes": 60}]
    day = figures_of(market(zones=zones, periods=2, mtu_minutes=30, curves=curves, lines=[line([99] * 2, [99] * 2)]))
    assert (day.borders[0].figures.congested_hours, day.zones["A"].by_hour, day.zones["B"].by_hour) == (0, [20], [20])


def test_a_virtual_zone_is_counted_with_the_zone_that_it_lies_in():
    parts = two_zones() | {"zones": "ABC", "lines": [line([30], [30], "C", "B")]}
    effects = effects_of(market(**parts, flow_based=[region("AC", (99, [0.5, 0]))]), CoupleHybrid(region="R"))
    assert [(each.zone, each.status) for each in effects.zones] == [("A", ""), ("B", ""), ("C", "")]
    assert [(each.name, each.status, each.after.flow) for each in effects.borders] == [
        ("A → C", "", approx(30)),
        ("B → C", "", approx(-30)),
    ]
    assert [each.after.congestion_income for each in effects.zones] == approx([0, 600, 600])
    assert effects.headline[0] == "No change was found in the total surplus."


@pytest.mark.parametrize(
    ("day", "hours"),
    [
        (date(2027, 3, 28), ["00:00", "01:00", "03:00", "04:00"]),
        (date(2027, 10, 31), ["00:00", "01:00", "02:00", "02:00 again"]),
    ],
)
def test_sides_with_different_time_units_meet_by_the_hour_when_the_clocks_change(day, hours):
    def side(parts):
        curves = [
            curve("sell", (10 * (1 + period // parts) + period % parts, 9), period=period + 1)
            for period in range(4 * parts)
        ]
        curves += [curve("buy", (99, 5), period=period + 1) for period in range(4 * parts)]
        return figures_of(market(delivery_day=str(day), periods=4 * parts, mtu_minutes=60 // parts, curves=curves))

    effects = compare(side(1), side(4))
    assert effects.by_hour.hours == hours
    assert effects.by_hour.prices["A"] == Hourly([10, 20, 30, 40], [11.5, 21.5, 31.5, 41.5])
    assert given(effects.zones[0].change) == money([-30], mean_price=1.5, price_spread=3)


def test_a_stream_has_volumes_prices_and_the_use_of_borders():
    orders = [sell("s", 10, 30), buy("b", 50, 20, zone="B"), sell("t", 40, 5, period=2), buy("c", 45, 5, period=2)]
    before, after = (stream_figures(run(*orders, periods=2, lines=[line([most] * 2, [99] * 2)])) for most in (5, 50))
    effects = compare(before, after)
    (a, b), [border] = effects.zones, effects.borders
    assert given(a.before) == {"mean_price": 30, "bought": 5, "sold": 10}
    assert given(a.after) == {"mean_price": 20, "bought": 5, "sold": 25}
    assert (given(b.after), effects.by_hour.prices["B"].after) == ({"mean_price": 10, "bought": 20}, [10, None])
    assert given(border.change) == {"flow": 7.5, "exchanged": 15, "congested_hours": -1}
    assert (effects.welfare, effects.total, a.change.consumer_surplus) == (None, None, None)
    assert effects.headline[0] == "The volume traded rises by 15 MWh a day."
    with pytest.raises(InputError, match="an auction cannot be compared with continuous trading"):
        compare(before, figures_of(islands()))

"""Each operation on a market small enough to clear by hand. `clear` gives only results that the verifier passes."""

import numpy as np
import pytest
from pytest import approx

from coupling.auction.clearing import clear
from coupling.changes.apply import apply_operations
from coupling.changes.network.flow_based import MakeFlowBased
from coupling.changes.network.lines import AddLine, ChangeLine, LimitNetPositionRamp, RemoveLine
from coupling.changes.products.introduce import IntroduceProduct
from coupling.changes.products.limit_feature import LimitFeature
from coupling.changes.products.replace import ReplaceProduct
from coupling.changes.products.scale import ScaleUsage
from coupling.changes.time_unit.lengthen import LengthenMtu
from coupling.changes.time_unit.shorten import ShortenMtu
from coupling.changes.zones.add import AddZone, SplitZone
from coupling.changes.zones.hubs import AddArea, AddHub, RemoveArea, RemoveHub
from coupling.changes.zones.remove import MergeZones, RemoveZone
from coupling.errors import InputError
from coupling.files.change_reader import change_from_operations
from coupling.totals import totals
from tests.coupling.changes.checks import changed, count, energy
from tests.coupling.markets import at_price, block, complex_order, curve, flexible, line, market, merit, two_zones

AB = {"from_zone": "A", "to_zone": "B"}
BORDER = market(**two_zones(), lines=[line([100], [100])])  # each MW from A to B gains EUR 40


def surplus(session, *operations):
    return clear(changed(session, *operations)).solution.welfare


@pytest.mark.parametrize(
    ("operation", "expected"),
    [
        (AddLine(**AB, forward=50, backward=0), 150 * 40),
        (RemoveLine(**AB), 0),
        (RemoveLine(**AB, line="another"), 100 * 40),
        (ChangeLine(from_zone="B", to_zone="A", backward=30), 30 * 40),
        (ChangeLine(**AB, loss=0.1), 90 * 50 - 100 * 10),
        (ChangeLine(**AB, tariff=15), 100 * 25),
        (ChangeLine(**AB, ramp=20), 20 * 40),
        (LimitNetPositionRamp(25, ("B",)), 25 * 40),
        (MakeFlowBased("F", ("A", "B")), 100 * 40),
        (MergeZones(("A", "B"), "AB"), 500 * 40),
        (RemoveZone("B"), 0),
        (AddHub("A", "H", "N", 0.3), 100 * 40),
        (AddArea("B", "East", 0.3), 100 * 40),
        (ShortenMtu(15), 100 * 40),
    ],
    ids=str,
)
def test_the_surplus_across_one_border(operation, expected):
    assert surplus(BORDER, operation) == approx(expected)


def test_a_new_zone_buys_through_its_line_at_prices_like_its_models():
    new_zone = AddZone(new_zone="C", like="B", size=0.1, neighbour="A", capacity=20)
    assert surplus(BORDER, new_zone) - surplus(BORDER) == approx(20 * 40, rel=0.2)


def test_a_split_zone_trades_with_its_neighbour_through_the_new_border():
    split = SplitZone(zone="A", new_zone="S", share=0.1, capacity=20, neighbours=("B",))
    after = changed(BORDER, split)
    assert energy(after).sum(axis=1).tolist() == approx([450, 500, 50])
    assert clear(after).solution.welfare == approx((50 + 20) * 40)


def test_a_flow_based_region_allows_all_that_its_lines_did():
    lines = [line([100], [100]), line([30], [30], "A", "C"), line([60], [60], "C", "B")]
    session = market(**two_zones() | {"zones": "ABC"}, lines=lines)
    after = changed(session, MakeFlowBased("F", ("A", "B", "C"), 2))
    assert (len(after.lines), count(after, "flow_based_rows")) == (0, 3 * 2 * (1 + 2))
    assert surplus(session) == approx(130 * 40)
    assert surplus(after) >= 130 * 40 - 1e-6
    assert surplus(after, ScaleUsage("flow_based_rows", 3)) <= surplus(after) + 1e-6


def test_a_cable_stays_a_line_in_a_flow_based_region():
    session = market(**two_zones() | {"zones": "ABC"}, lines=[line([100], [100], loss=0.1), line([30], [30], "A", "C")])
    assert changed(session, MakeFlowBased("F", ("A", "B", "C"))).lines.id == ("A-B",)


def test_hubs_and_areas_come_and_go():
    added = changed(BORDER, AddHub("A", "H", "N", 0.3), AddArea("A", "East", 0.5))
    removed = changed(added, RemoveArea("A", "East"), RemoveHub("A", "H"))
    assert [(totals(each)["hubs"], totals(each)["areas"]) for each in (BORDER, added, removed)] == [
        (2, 2),
        (5, 3),
        (2, 2),
    ]
    assert surplus(added) == surplus(removed) == approx(100 * 40)


def test_a_longer_unit_has_the_mean_capacity():
    session = market(**two_zones(periods=2), mtu_minutes=30, lines=[line([100, 60], [0, 0])])
    after = changed(session, LengthenMtu(60))
    assert (after.periods, after.lines.forward.tolist(), surplus(after)) == (1, [[80]], approx(80 * 40))


@pytest.mark.parametrize(("price", "runs"), [(34, False), (36, True)])
def test_a_scalable_order_needs_the_income_of_the_order_that_it_replaces(price, runs):
    """EUR 500 and 30 a MWh, on 100 MWh, is 35 a MWh."""
    order = complex_order("c", "mic", "sell", (1, 20, 100), fixed_term=500, variable_term=30)
    session = market(curves=at_price(price), complex=[order])
    after = changed(session, ReplaceProduct("complex", "scalable"))
    assert (count(after, "mic"), count(after, "scalable"), after.complex.fixed_term.tolist()) == (0, 1, [1500])
    assert [surplus(each) > 1 for each in (session, after)] == [runs, runs]


def test_without_pun_a_buyer_faces_the_price_of_its_own_zone():
    """The bid of 60 is above the mean of the zones' prices, 10 and 90, but below that of its own."""
    orders = [merit("a", "buy", 100, 50, 1, pun=True), merit("b", "buy", 60, 50, 2, zone="B", pun=True)]
    curves = [curve("sell", (10, 500)), curve("sell", (90, 500), zone="B")]
    after = changed(market(zones="AB", curves=curves, merit_orders=orders), ReplaceProduct("pun", "curves"))
    assert (count(after, "merit_orders"), surplus(after)) == (0, approx(50 * 90))


def test_an_exclusive_group_picks_the_hour_that_the_flexible_order_did():
    session = market(periods=2, curves=at_price(30) + at_price(70, period=2), flexible=[flexible("f", "sell", 20, 10)])
    after = changed(session, ReplaceProduct("flexible", "exclusive_blocks"))
    assert (count(after, "flexible"), count(after, "exclusive_blocks")) == (0, 2)
    assert [surplus(session), surplus(after)] == approx([10 * 49.99] * 2)


@pytest.mark.parametrize(
    "product", ["blocks", "linked_blocks", "exclusive_blocks", "flexible", "mic", "scalable", "merit_orders", "pun"]
)
def test_a_product_is_introduced_out_of_the_curves(product):
    after = changed(BORDER, IntroduceProduct(product, 8))
    assert (count(after, product), energy(after)) == (8, approx(energy(BORDER)))


def test_what_a_limit_cuts_off_a_block_is_bid_in_the_curves():
    session = market(periods=3, blocks=[block("b", "sell", 20, [80, 40, 10])])
    for limit, left in ((("block_volume", 40), [40, 20, 5]), (("block_hours", 2), [80, 40, 0])):
        after = changed(session, LimitFeature(*limit))
        assert (after.blocks.volume.tolist(), energy(after)) == ([left], approx(energy(session)))


def test_families_and_groups_are_cut_to_size():
    chain = [block(f"b{n}", "sell", 5, [1], **({"parent": f"b{n - 1}"} if n else {})) for n in range(4)]
    session = market(blocks=chain + [block(f"g{n}", "sell", 5, [1], group="G") for n in range(4)])
    assert changed(session, LimitFeature("generations", 2)).blocks.parent[:4].tolist() == [-1, 0, -1, 2]
    assert count(changed(session, LimitFeature("family_size", 3)), "linked_blocks") == 2
    assert np.sum(changed(session, LimitFeature("group_size", 3)).blocks.group == 0) == 3


@pytest.mark.parametrize(
    ("operation", "message"),
    [
        (AddHub("A", "B", "N", 0.5), "cannot be called 'B'"),
        (AddArea("A", "B", 0.5), "'B' is a scheduling area of zone 'B'"),
        (IntroduceProduct("flexible", 5_000), "limit of 2,000 flexible orders"),
    ],
    ids=str,
)
def test_what_a_session_cannot_hold_is_refused(operation, message):
    with pytest.raises(InputError, match=message):
        apply_operations(BORDER, [operation], 1)


@pytest.mark.parametrize(
    ("operation", "message"),
    [
        ({"op": "shrink"}, "op"),
        ({"op": "remove_zone"}, "zone"),
        ({"op": "remove_zone", "zone": "A", "zones": ["B"]}, "zones"),
        ({"op": "merge_zones", "zones": ["A", "A"], "into": "A"}, "names a zone twice"),
        ({"op": "split_zone", "zone": "A", "new_zone": "A", "share": 0.5, "capacity": 1}, "cannot also be the new"),
        ({"op": "add_area", "zone": "A", "area": "E", "share": 50}, "share"),
        ({"op": "change_line", "from": "A", "to": "B"}, "give at least one of"),
        ({"op": "change_line", "from": "A", "to": "B", "loss": 1}, "loss"),
        ({"op": "remove_line", "from": "A", "to": "A"}, "must be different zones"),
        ({"op": "make_flow_based", "region": "F", "zones": ["A"]}, "zones"),
        ({"op": "replace_product", "product": "pun", "by": "scalable"}, "can be replaced only by 'curves'"),
        ({"op": "limit_usage", "product": "blocks", "most": -1}, "most"),
        ({"op": "limit_net_position_ramp", "ramp": float("nan")}, "ramp"),
        ({"op": "lengthen_mtu", "mtu_minutes": 15}, "mtu_minutes"),
    ],
)
def test_a_bad_operation_is_refused_by_its_place(operation, message):
    with pytest.raises(InputError, match=rf"operations\[1\].*{message}"):
        change_from_operations([{"op": "shorten_mtu", "mtu_minutes": 15}, operation])

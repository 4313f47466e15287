"""Long-term allocations, virtual zones and offshore zones, and what other operations do to them."""

from datetime import date

import numpy as np
import pytest
from pytest import approx

from coupling.auction.clearing import clear
from coupling.changes.conflicts import find_conflicts
from coupling.changes.network.allocations import IncludeAllocations, RemoveAllocations
from coupling.changes.network.flow_based import MakeFlowBased
from coupling.changes.network.hybrid import AddCable, CoupleHybrid
from coupling.changes.network.landings import landings
from coupling.changes.network.line_sets import SetLineSet
from coupling.changes.network.lines import ChangeLine, RemoveLine
from coupling.changes.preview import preview
from coupling.changes.reserves.co_optimise import CoOptimise
from coupling.changes.zones.add import SplitZone
from coupling.changes.zones.offshore import AddOffshoreZone
from coupling.changes.zones.remove import MergeZones, RemoveZone
from coupling.continuous import StreamRecipe, generate_stream, replay
from coupling.continuous.events import FlowBased, Halt, Stream
from coupling.generator import Recipe, generate_session
from coupling.session import SELL
from harness.rules.totals import untested, usage_of
from tests.coupling.changes.checks import changed
from tests.coupling.changes.test_streams import changed as changed_stream
from tests.coupling.changes.test_worked_cases import surplus
from tests.coupling.markets import at_price, curve, line, market, region, two_zones

DAY, ZONES = date(2027, 2, 3), ("FR", "BE", "NL", "DE_LU", "ES", "GB", "CH")
WEST = generate_session(DAY, 1, Recipe(ZONES, steps=3, blocks=0, flow_based_rows=4))
# The region lets A send 60 MW to B. C sells as cheaply as A, over a line into A.
HYBRID = market(
    zones="ABC",
    curves=[*two_zones()["curves"], curve("sell", (10, 500), zone="C")],
    lines=[line([100], [100], "C", "A")],
    flow_based=[region("AB", (30, [0.5, 0]))],
)
COUPLED = changed(HYBRID, CoupleHybrid(region="R"))


def allocated(session):
    [(zones, lta)] = ((each.zones, each.lta) for each in session.regions)
    names = np.array(session.zones.id)[zones[lta.ends]].tolist()
    return sorted((*ends, capacity) for ends, capacity in zip(names, lta.capacity[:, 0].tolist(), strict=True))


def test_allocations_replace_those_of_the_same_border_and_direction():
    everywhere, one_way = (IncludeAllocations(region="R", capacity=c, to_zone=to) for c, to in ((5, None), (90, "B")))
    assert allocated(changed(HYBRID, everywhere, one_way)) == [("A", "B", 90), ("B", "A", 5)]
    assert allocated(changed(HYBRID, everywhere, RemoveAllocations(region="R"))) == []
    assert allocated(changed(HYBRID, IncludeAllocations(region="R", capacity=5, from_zone="C"))) == []


def test_a_virtual_zone_lies_a_fifth_of_the_way_to_another_and_frees_what_was_kept_for_its_line():
    [coupled] = COUPLED.regions
    assert landings(COUPLED) == {"A (C-A)": "A"}
    assert coupled.ptdf.tolist() == [[0.5, 0, 0.4]]
    # An export of 100 MW from there would load the constraint by 10 MW more than one from A's centre.
    assert coupled.ram.tolist() == [40]
    assert surplus(COUPLED) == approx(40 / 0.4 * 40)


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({}, ["BE-GB", "CH-DE_LU", "FR-CH", "FR-ES", "FR-GB", "NL-GB"]),
        ({"from_zone": "GB"}, ["BE-GB", "FR-GB", "NL-GB"]),
        ({"to_zone": "FR"}, ["FR-CH", "FR-ES", "FR-GB"]),
        ({"from_zone": "ES", "to_zone": "FR"}, ["FR-ES"]),
    ],
)
def test_the_borders_named_are_coupled_and_lose_no_trade(fields, expected):
    after = changed(WEST, CoupleHybrid(region="Core", **fields))
    lines, virtual = after.lines, after.zones.virtual
    assert sorted(lines.where(virtual[lines.from_zone] | virtual[lines.to_zone]).id) == expected
    assert surplus(after) >= surplus(WEST) - 1


def test_a_cable_inside_a_region_has_two_virtual_zones_and_relieves_the_grid():
    after = changed(HYBRID, AddCable(from_zone="A", to_zone="B", forward=50, backward=50))
    assert landings(after) == {"A (A-B)": "A", "B (A-B)": "B"}
    assert after.regions[0].ram.tolist() == [30]
    assert surplus(after) == approx((30 + 50 * (0.4 - 0.1)) / 0.5 * 40)


def test_a_synchronous_area_stays_in_balance():
    before = market(zones="ABC", lines=[line([9], [9], "C", "A")], flow_based=[region("AB", (0, [1, 0]))])
    [after] = changed(before, CoupleHybrid(region="R")).regions
    assert (after.ptdf.tolist(), after.ram.tolist()) == ([[1, 0, 1]], [0])


def test_balancing_capacity_still_crosses_a_coupled_border():
    before = changed(WEST, CoOptimise(("FR", "ES")))
    after = changed(before, CoupleHybrid(region="Core", from_zone="ES"))
    borders, names = after.reserves.borders, np.array(after.zones.id)
    ends = list(zip(names[borders.from_zone], names[borders.to_zone], strict=True))
    assert ends == [("FR (FR-ES)", "ES"), ("FR", "FR (FR-ES)")]


def test_a_coupled_line_is_still_known_by_its_two_bidding_zones():
    narrower = ChangeLine(from_zone="A", to_zone="C", forward=7, backward=8)
    for session in (
        changed(COUPLED, narrower),
        changed(COUPLED, ChangeLine(from_zone="C", to_zone="A (C-A)", forward=8, backward=7)),
    ):
        assert (session.lines.forward.item(), session.lines.backward.item()) == (8, 7)
    in_a_set = SetLineSet(name="S", from_zones=("A",), to_zones=("C",), forward=5)
    assert changed(COUPLED, in_a_set).line_sets.sign.tolist() == [[-1]]
    assert len(changed(COUPLED, RemoveLine(from_zone="A", to_zone="C")).lines) == 0
    assert untested([narrower, in_a_set], [usage_of(COUPLED)]) == []


def test_a_virtual_zone_goes_with_its_host_and_its_line_with_the_border():
    assert changed(COUPLED, RemoveZone("A")).zones.id == ("B", "C")
    assert len(changed(COUPLED, MergeZones(("A", "C"), "A")).lines) == 0
    split = changed(COUPLED, SplitZone(zone="A", new_zone="S", share=0.5, capacity=10, neighbours=("C",)))
    assert landings(split) == {"A (C-A)": "S"}
    # Only 10 MW of the line's power get out of its half, and A's own takes the rest of the margin.
    assert surplus(split) == approx((10 + (40 - 10 * 0.4) / 0.5) * 40)


def test_allocations_follow_zones_that_are_split_merged_removed_or_joined_to_the_region():
    lta = [{"from": start, "to": end, "capacity": [mw]} for start, end, mw in (("A", "B", 1), ("B", "C", 2))]
    flow_based = [region("CBA", (30, [0.5, 0.2, 0]), lta=lta)]
    before = market(zones="ABCD", lines=[line([7], [8], "C", "D")], flow_based=flow_based)
    for operation, expected in (
        (RemoveZone("A"), [("B", "C", 2)]),
        (MergeZones(("B", "C"), "M"), [("A", "M", 1)]),
        (MakeFlowBased("R", ("C", "D")), [*allocated(before), ("C", "D", 7), ("D", "C", 8)]),
        (CoupleHybrid(region="R"), [*allocated(before), ("C", "C (C-D)", 7), ("C (C-D)", "C", 8)]),
        (SplitZone(zone="A", new_zone="S", share=0.5, capacity=9), [*allocated(before), ("A", "S", 9), ("S", "A", 9)]),
    ):
        assert allocated(changed(before, operation)) == sorted(expected), operation


def test_a_stream_s_updates_and_halts_follow_a_coupled_border():
    made_up = generate_stream(DAY, 1, StreamRecipe(ZONES, 60, 600, flow_based_rows=4))
    update = FlowBased(region="Core", period=3, ram=(5,), ptdf=((0.5, 0, 0, 0),), time=-40_000)
    before = Stream(made_up.market, [update, Halt(border=("GB", "FR"), time=-40_000), *made_up.events])
    cable = AddCable(from_zone="BE", to_zone="DE_LU", forward=50, backward=50)
    after = changed_stream(before, CoupleHybrid(region="Core"), cable)
    assert (len(after.events), len(after.events[0].ptdf[0]), after.events[1].line) == (602, 4 + 6 + 2, "FR-GB")
    assert any((trade.buy_zone == "ES") != (trade.sell_zone == "ES") for trade in replay(after).trades)


def test_an_offshore_zone_sells_its_wind_to_the_dearer_shore_first():
    before = market(zones="AB", curves=[*at_price(30, "A"), *at_price(60, "B")])
    after = changed(before, AddOffshoreZone(new_zone="Sea", wind=10_000, shores=("A", "B"), capacity=40))
    wind = after.curves.where(after.curves.zone == 2)
    assert (wind.side.tolist(), 200 <= wind.volume.sum() <= 10_000) == ([SELL], True)
    solution = clear(after).solution
    assert (solution.flows.ravel(), solution.prices[2, 0] <= 2) == (approx([40, 40]), True)


def test_an_offshore_zone_has_the_shortest_unit_of_its_shores():
    before = market(zones=[{"id": "A", "mtu_minutes": 60}, {"id": "B", "mtu_minutes": 30}], mtu_minutes=15, periods=4)
    after = changed(before, AddOffshoreZone(new_zone="Sea", wind=100, shores=("A", "B"), capacity=40))
    assert (after.zone_units.tolist(), after.line_units.tolist()) == ([4, 2, 2], [4, 2])


def test_an_offshore_zone_trades_continuously():
    before = generate_stream(DAY, 1, StreamRecipe(("NL", "BE"), 60, 600))
    after = changed_stream(before, AddOffshoreZone(new_zone="Sea", wind=300, shores=("NL", "BE"), capacity=200))
    offered = sum(order.volume * order.length for order in after.orders() if order.zone == "Sea")
    assert offered == approx(0.1 * 300 * 24, rel=0.4)
    assert any(trade.sell_zone == "Sea" != trade.buy_zone for trade in replay(after).trades)


@pytest.mark.parametrize(
    ("operations", "why"),
    [
        ([CoupleHybrid(region="core")], "no flow-based region core"),
        ([CoupleHybrid(region="R", from_zone="B")], "no such line enters the region"),
        ([CoupleHybrid(region="R", from_zone="A")], None),
        ([RemoveAllocations(region="R")], "has no long-term allocations by then"),
        ([IncludeAllocations(region="R", capacity=5), RemoveAllocations(region="R")], None),
        ([IncludeAllocations(region="R", capacity=5, to_zone="C")], "C lies outside that region"),
        ([MakeFlowBased("F", ("A", "C")), IncludeAllocations(region="F", capacity=5)], None),
    ],
)
def test_what_the_days_cannot_test_is_flagged(operations, why):
    warnings = untested(operations, [usage_of(HYBRID)])
    assert [why in each for each in warnings] == [True] * bool(why)


def test_a_border_that_is_coupled_already_is_flagged():
    assert "without a virtual zone" in untested([CoupleHybrid(region="R")], [usage_of(COUPLED)])[0]


def test_the_preview_counts_virtual_zones_and_names_the_regions_that_there_are():
    coupled, misspelt = preview(WEST, [], [CoupleHybrid(region="Core"), RemoveAllocations(region="CORE")], 1).effects
    assert {total.key: total.difference for total in coupled.changed}["virtual_zones"] == 6
    assert misspelt.note == "This session has no flow-based region CORE, only Core."


@pytest.mark.parametrize(
    ("one", "other", "sentence"),
    [
        (
            RemoveAllocations(region="R"),
            IncludeAllocations(region="R", capacity=5),
            "P removes the long-term allocations of R, while Q adds more.",
        ),
        (RemoveAllocations(region="R"), IncludeAllocations(region="S", capacity=5), None),
        (
            RemoveLine(from_zone="A", to_zone="C"),
            CoupleHybrid(region="R", from_zone="C", to_zone="A"),
            "P removes the lines between A and C, which Q needs.",
        ),
        (
            RemoveZone("A"),
            AddOffshoreZone(new_zone="Sea", wind=5, shores=("A",), capacity=5),
            "P removes the zone A, which Q needs.",
        ),
    ],
)
def test_conflicts(one, other, sentence):
    assert list(map(str, find_conflicts({"P": [one], "Q": [other]}))) == [sentence] * bool(sentence)

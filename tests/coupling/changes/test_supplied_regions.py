"""Supplied tables on today's networks: with virtual zones, and with regions that have changed since."""

from dataclasses import replace
from datetime import date
from itertools import combinations

import numpy as np
import pytest
from pytest import approx

from coupling.auction.clearing import clear
from coupling.changes.network.allocations import IncludeAllocations
from coupling.changes.network.hybrid import AddCable, CoupleHybrid
from coupling.changes.network.landings import landings
from coupling.changes.streams.apply import apply_to_stream
from coupling.changes.zones.add import SplitZone
from coupling.continuous import StreamRecipe, generate_stream
from coupling.continuous.stream_file import check_stream
from coupling.errors import InputError
from coupling.files.session_reader import session_from_data
from tests.coupling.changes.checks import changed
from tests.coupling.changes.supplied_tables import MONDAY, capacities, csv, domain, supply
from tests.coupling.published_files import as_served, core_rows

PERIODS = range(1, 25)


def market(zones, lines, seller, buyer):
    ways = {"forward": [500] * 24, "backward": [500] * 24}
    sides = ((seller, "sell", 10), (buyer, "buy", 90))
    return session_from_data(
        {
            "format": "session/1",
            "delivery_day": MONDAY,
            "mtu_minutes": 60,
            "periods": 24,
            "zones": [{"id": zone} for zone in zones],
            "lines": [{"id": f"{start}-{end}", "from": start, "to": end} | ways for start, end in lines],
            "curves": [
                {"zone": zone, "side": side, "period": period, "price": [price], "volume": [2000]}
                for zone, side, price in sides
                for period in PERIODS
            ],
        }
    )


def exports(session, zone):
    return clear(session).solution.net_positions[session.zones.id.index(zone)].tolist()


def factors(session, zone):
    [region] = session.regions
    return region.ptdf[:, region.zones.tolist().index(session.zones.id.index(zone))].tolist()


REGION = supply("flow_based", domain(zones="AB"), region="F")
OUTSIDE = market("ABX", ["AB", "XB"], "X", "B")


@pytest.mark.parametrize("heading", ["B (X)", "B (X-B)"])
@pytest.mark.parametrize(
    "earlier",
    [[], [REGION, CoupleHybrid(region="F")], [REGION, IncludeAllocations(region="F", capacity=1)]],
    ids=["with lines", "coupled", "with allocations"],
)
def test_a_column_gives_the_end_of_a_line_its_factors(heading, earlier):
    table = csv(f"day,period,ram,ptdf_A,ptdf_B,ptdf_{heading}", [(MONDAY, at, 60, 0.1, 0, 0.5) for at in PERIODS])
    operation = supply("flow_based", table, region="F")
    assert operation.zones == ("A", "B")
    after = changed(OUTSIDE, *earlier, operation)
    assert (landings(after), factors(after, "B (X-B)")) == ({"B (X-B)": "B"}, [0.5] * 24)
    assert exports(after, "X") == approx([500 if after.regions[0].lta else 60 / 0.5] * 24)


def test_a_virtual_zone_that_the_table_lacks_has_its_bidding_zone_s_factors():
    cable = AddCable(from_zone="X", to_zone="A", forward=70, backward=70)
    after = changed(OUTSIDE, REGION, cable, REGION)
    assert factors(after, "A (X-A)") == factors(after, "A") == [1, -1] * 24


def test_a_column_with_no_line_is_told():
    table = csv("day,period,ram,ptdf_A,ptdf_B,ptdf_A (Y)", [(MONDAY, at, 60, 0.1, 0, 0.5) for at in PERIODS])
    operation = supply("flow_based", table, region="F")
    assert "no line on this day: A (Y)." in operation.preview_note(changed(OUTSIDE, operation))


@pytest.mark.parametrize("lines", [[], [("BE", "DE_LU")]])
def test_jao_s_hubs_get_their_line_once(lines):
    operation = supply("flow_based", as_served(core_rows(), "json"), region="Core")
    assert operation.zones == ("BE", "DE_LU")
    after = changed(market(["BE", "DE_LU"], lines, "BE", "DE_LU"), operation, operation)
    assert (len(after.lines), sorted(landings(after).values())) == (1, ["BE", "DE_LU"])
    assert exports(after, "BE") == approx([200 + 300] * 24)  # as when the same file is imported


def test_a_stored_virtual_zone_with_a_hub_s_name_needs_no_border():
    operation = supply("flow_based", as_served(core_rows(), "json"), region="Core")
    once = changed(market(["BE", "DE_LU"], [], "BE", "DE_LU"), operation)
    [region], zones = once.regions, replace(once.zones, id=("BE", "DE_LU", "ALBE", "ALDE"))
    anywhere = replace(region, borders=np.array(list(combinations(range(4), 2))), intuitive=np.zeros(6, dtype=bool))
    again = changed(replace(once, zones=zones, regions=(anywhere,)), operation)
    assert again.regions[0].ptdf.tolist() == region.ptdf.tolist()


def test_a_hub_follows_its_cable_to_the_other_half_of_a_split_zone():
    operation = supply("flow_based", as_served(core_rows(), "json"), region="Core")
    split = SplitZone(zone="BE", new_zone="BE2", share=0.5, capacity=30, neighbours=("DE_LU",))
    once = changed(market(["BE", "DE_LU"], [], "BE", "DE_LU"), operation, split)
    again = changed(once, operation)
    assert (again.lines.id, landings(again)) == (once.lines.id, {"BE (BE-DE_LU)": "BE2", "DE_LU (BE-DE_LU)": "DE_LU"})
    assert factors(again, "BE (BE-DE_LU)")[:48] == factors(once, "BE (BE-DE_LU)")[:48]


def test_a_stream_gains_the_table_s_virtual_zones():
    stream = generate_stream(date.fromisoformat(MONDAY), 1, StreamRecipe(mtu_minutes=60, events=200))
    network = stream.market.network
    first, second = (network.zones.id[end[0]] for end in (network.lines.from_zone, network.lines.to_zone))
    header = f"day,period,ram,ptdf_{first},ptdf_{second},ptdf_{first} ({second})"
    table = csv(header, [(MONDAY, at, 60, 0.1, 0, 0.5) for at in PERIODS])
    after = apply_to_stream(stream, [supply("flow_based", table, region="F")], 1)
    check_stream(after)
    assert list(landings(after.market.network).values()) == [first]


def test_a_zone_split_off_since_keeps_its_place_and_its_capacity():
    split = SplitZone(zone="A", new_zone="A2", share=0.5, capacity=30)
    after = changed(market("AB", ["AB"], "A", "B"), REGION, split, REGION)
    assert factors(after, "A2")[:48] == factors(after, "A")[:48]
    bought_by_a = replace(after, curves=after.curves.where(after.curves.zone != after.zones.id.index("A")))
    assert exports(bought_by_a, "A2") == approx([30] * 24)


def test_a_table_for_a_small_part_of_a_region_is_refused_until_it_is_accepted():
    grown = changed(
        market("ABCD", ["AB", "BC", "CD"], "A", "B"), supply("flow_based", domain(zones="ABCD"), region="F")
    )
    with pytest.raises(InputError, match="region F, but leave out half of its zones or more: C and D"):
        changed(grown, REGION)
    after = changed(grown, REGION.in_baseline())
    assert factors(after, "C")[:48] == factors(after, "B")[:48]
    assert exports(after, "A") == approx([100 + period for period in PERIODS])


def test_capacities_go_to_a_coupled_border_s_line_and_pass_over_a_border_within_the_region():
    coupled = changed(OUTSIDE, REGION, CoupleHybrid(region="F"))
    after = changed(coupled, supply("capacities", capacities(ends=("B", "X"))))
    assert after.lines.id == ("X-B",)
    assert (after.lines.backward[0] == 10 + np.array(PERIODS)).all() and (after.lines.forward == 5).all()
    within = supply("capacities", capacities())
    assert changed(coupled, within).lines.id == ("X-B",)
    assert "passed over: A-B." in within.preview_note(coupled)

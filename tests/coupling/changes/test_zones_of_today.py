"""Operations on zones and hubs, on days with longer time units, storage and looped blocks."""

import pytest

from coupling.changes.zones.add import AddZone, SplitZone
from coupling.changes.zones.hubs import AddArea, AddHub, RemoveHub
from coupling.changes.zones.remove import MergeZones, RemoveZone
from tests.coupling.changes.checks import changed, energy
from tests.coupling.markets import block, complex_order, curve, line, market, merit

PLANTS = market(
    zones="AB",
    periods=2,
    storage=[{"id": f"S{n}", "zone": "A", "charge": 4, "discharge": 6, "capacity": 8, "initial": 2} for n in range(10)],
    blocks=[
        block(f"{side}{n}", side, 50, [5], first_period=period, loop=f"L{n}")
        for n in range(10)
        for side, period in (("buy", 1), ("sell", 2))
    ],
)


def test_a_split_moves_its_share_of_storage_orders_and_of_whole_loops():
    after = changed(PLANTS, SplitZone(zone="A", new_zone="S", share=0.3, capacity=5))
    assert (after.storage.zone == 2).sum() == len(set(after.blocks.where(after.blocks.zone == 2).loop)) == 3


@pytest.mark.parametrize("operation", [AddHub("A", "H", "N", 0.3), AddArea("A", "East", 0.3)], ids=str)
def test_so_does_a_new_hub(operation):
    after = changed(PLANTS, operation)
    assert (after.storage.hub.sum(), after.blocks.hub.sum()) == (3, 6)
    assert set(changed(after, RemoveHub("A", "A")).storage.hub) == {0}


def test_a_new_zone_has_storage_and_loops_of_its_own_and_takes_them_with_it():
    after = changed(PLANTS, AddZone(new_zone="N", like="A", size=0.5, neighbour="B", capacity=5))
    new = after.storage.where(after.storage.zone == 2)
    assert set(zip(new.charge, new.discharge, new.capacity, new.initial, strict=True)) == {(2, 3, 4, 1)}
    assert len(set(after.blocks.loop)) == 20
    assert changed(after, RemoveZone("A")).storage.id == new.id


def test_merged_zones_trade_in_the_shortest_of_their_units():
    steps = [(period, 30, 10) for period in range(1, 5)]
    before = market(
        zones=[{"id": "A", "mtu_minutes": 60, "ramp": 40}, {"id": "B", "mtu_minutes": 30, "ramp": 10}, "C"],
        mtu_minutes=15,
        periods=4,
        lines=[line([9] * 4, [9] * 4, zone, "C", ramp=3) for zone in "AB"],
        curves=[curve("sell", (10, 5), length=4)],
        merit_orders=[merit("M", "buy", 50, 7, 1)],
        complex=[complex_order("C", "scalable", "sell", *steps, gradient_up=8)],
    )
    after = changed(before, MergeZones(("A", "B"), "AB"))
    assert (after.zones.mtu_minutes.tolist(), after.line_units.tolist()) == ([30, 15], [4, 2])
    assert (after.merit_orders.period.tolist(), after.curves.length.item()) == ([0, 2], 4)
    assert (after.zones.ramp[0], after.complex.gradient_up.item()) == (20 + 10, 4)
    assert energy(after).sum(axis=0).tolist() == energy(before).sum(axis=0).tolist()

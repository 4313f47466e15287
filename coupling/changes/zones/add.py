"""Add a bidding zone, or split one off."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Annotated, Any

import numpy as np
from msgspec import UNSET, Meta, structs

from coupling import limits
from coupling.changes.base import Fault, Values
from coupling.changes.counts import Counts
from coupling.changes.fields import Label, Share
from coupling.changes.network.landings import landing_zones
from coupling.changes.network.lines import AddLine
from coupling.changes.network.region_base import with_region
from coupling.changes.network.regions import with_offshoot
from coupling.changes.reserves.carrying import carried
from coupling.changes.room import require_within
from coupling.changes.streams.rewriting import Becomes, multiplied, placed_in
from coupling.changes.streams.topology import moved, moved_share
from coupling.changes.supplied.halves import HalvesTable, halves_faults, with_halves
from coupling.changes.supplied.packed import Summary
from coupling.changes.wording import listed, megawatts, percent
from coupling.changes.zones import hub_table
from coupling.changes.zones.base import IN_MEGAWATTS, ZoneOperation, require_free, unlimited
from coupling.changes.zones.handover import copy_orders, hand_over
from coupling.continuous.events import Stream
from coupling.continuous.market import MarketSetup
from coupling.fields import Name, Volume
from coupling.session import NONE, Session, Zones
from coupling.tables import Ints

NewZone = Annotated[Name, Label("Name of the new zone")]


class AddZone(ZoneOperation, frozen=True, kw_only=True, tag="add_zone"):
    title, position = "Add a zone", 41
    explanation = "Its orders are made up on the model of another zone's. For more borders, also add lines."
    new_zone_field, makes_up_orders = "new_zone", True

    new_zone: NewZone
    like: Annotated[Name, Label("Its market is like that of", offers="zones")]
    size: Annotated[float, Meta(ge=0.001, le=10), Label("Its volume, against that zone's", percent=True)] = 1.0
    neighbour: Annotated[Name, Label("It has a line to", offers="zones")]
    capacity: Annotated[Volume, Label("Capacity of that line, each way (MW)")]

    def __str__(self) -> str:
        return (
            f"Add the zone {self.new_zone}, with a market like that of {self.like} at {percent(self.size)} of its "
            f"volume, and a line of {megawatts(self.capacity)} to {self.neighbour}"
        )

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        ids = session.zones.id
        if self.new_zone in ids or not {self.like, self.neighbour} <= set(ids):
            return session
        model = ids.index(self.like)
        session, to_hub = _with_zone(session, unlimited(session, model), self.new_zone, model)
        session = copy_orders(session, model, len(ids), to_hub, self.size, random)
        return _joined(session, self.neighbour, self.new_zone, self.capacity)

    def successors(self, zone: str) -> list[str]:
        return [zone, self.new_zone] if zone == self.like else [zone]

    def moves(self, stream: Stream, market: MarketSetup, random: np.random.Generator) -> dict[int, Becomes]:
        models = placed_in(stream, [self.like])
        copies = {at: moved(placed, [self.like], lambda _: {"zone": self.new_zone}) for at, placed in models.items()}
        counts = multiplied(models, self.size, random)
        return {at: Becomes([models[at]], [copies[at]] * count) for at, count in counts if count}

    def project(self, counts: Counts) -> None:
        size = self.size if counts.of["orders"] else 1  # in an auction it scales volumes, and not counts
        counts.move(self.like, self.new_zone, staying=1, going=size)


class SplitZone(ZoneOperation, frozen=True, kw_only=True, tag="split_zone"):
    title, position = "Split a zone", 42
    explanation = "A part of the zone's orders moves to a new zone. The rest keeps the old name."
    new_zone_field = "new_zone"

    zone: Annotated[Name, Label("Zone to split", offers="zones")]
    new_zone: NewZone
    share: Annotated[Share, Label("Its share of the orders", percent=True)]
    capacity: Annotated[Volume, Label("Capacity between the two, each way (MW)")]
    neighbours: Annotated[
        tuple[Name, ...],
        Meta(max_length=limits.ZONES),
        Label("Neighbours whose lines move to the new zone", "The other lines stay.", offers="zones"),
    ] = ()
    halves: HalvesTable = UNSET

    @classmethod
    def faults(cls, values: Values) -> Iterator[Fault]:
        in_file = "the zone that is split cannot also be the new zone or a neighbour"
        if values["zone"] == values["new_zone"]:
            yield Fault("new_zone", in_file, "The new zone needs a name of its own.")
        if values["zone"] in values["neighbours"]:
            yield Fault("neighbours", in_file, "A zone is not its own neighbour.")

    def __str__(self) -> str:
        lines = f" and its lines to {listed(self.neighbours)}" if self.neighbours else ""
        orders = f"{percent(self.share)} of its orders"
        if self.halves:
            orders = f"the orders that the table {self.halves[:8]} gives it, {percent(self.share)} of the others"
        return (
            f"Split the zone {self.new_zone} off {self.zone}, with {orders}{lines}, "
            f"and {megawatts(self.capacity)} between the two"
        )

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        if self.new_zone in session.zones.id or self.zone not in session.zones.id:
            return session
        return carried(session, self._split(session, random), split=(self.zone, self.new_zone, self.share))

    def _split(self, session: Session, random: np.random.Generator) -> Session:
        old, new = session.zones.id.index(self.zone), len(session.zones)
        session, to_hub = _with_zone(session, session.zones.take(np.array([old])), self.new_zone, old)
        by_share = partial(hand_over, zone=old, share=self.share, to_zone=new, to_hub=to_hub, random=random)
        session = with_halves(session, self, old, to_hub, by_share) if self.halves else by_share(session)
        share = np.ones(new + 1)
        share[[old, new]] = 1 - self.share, self.share
        limited: dict[str, Any] = {name: (getattr(session.zones, name).T * share).T for name in IN_MEGAWATTS}

        lines, named = session.lines, np.isin(session.zones.id, self.neighbours)
        is_neighbour = named | named[landing_zones(session)]
        start = np.where((lines.from_zone == old) & is_neighbour[lines.to_zone], new, lines.from_zone)
        end = np.where((lines.to_zone == old) & is_neighbour[lines.from_zone], new, lines.to_zone)
        session = replace(
            session,
            zones=replace(session.zones, **limited),
            lines=replace(lines, from_zone=start, to_zone=end),
            reference_regions=tuple(
                replace(each, zones=np.append(each.zones, new)) if old in each.zones else each
                for each in session.reference_regions
            ),
        )
        session = hub_table.with_known_landings(session)
        if not any(old in region.zones for region in session.regions):
            return _joined(session, self.zone, self.new_zone, self.capacity)
        region = next(each for each in session.regions if old in each.zones)
        # A cable to a neighbour takes its virtual zone along.
        near, far = np.append(start, end), np.append(end, start)
        virtual = near[session.zones.virtual[near] & is_neighbour[far] & (landing_zones(session)[near] == old)]
        return with_region(session, with_offshoot(region, old, new, self.capacity, self.new_zone, virtual))

    def successors(self, zone: str) -> list[str]:
        return [zone, self.new_zone] if zone == self.zone else [zone]

    def moves(self, stream: Stream, market: MarketSetup, random: np.random.Generator) -> dict[int, Becomes]:
        return moved_share(stream, self.zone, self.share, lambda _: {"zone": self.new_zone}, random)

    def table_faults(self, summary: Summary) -> Iterator[Fault]:
        return halves_faults(summary, self.zone, self.new_zone)

    def for_preview(self) -> "SplitZone":
        return structs.replace(self, halves=UNSET)

    def project(self, counts: Counts) -> None:
        counts.move(self.zone, self.new_zone, staying=1 - self.share, going=self.share)


def _with_zone(session: Session, zone: Zones, name: str, model: int) -> tuple[Session, Ints]:
    """The new zone comes last, and has the NEMOs of its model."""
    require_within(len(session.zones) + 1, limits.ZONES, "zones")
    require_free(session, name, np.array([NONE]))
    session = replace(session, zones=session.zones.join(replace(zone, id=(name,))))
    return hub_table.with_same_nemos(session, model, len(session.zones) - 1, name)


def _joined(session: Session, start: str, end: str, capacity: float) -> Session:
    return AddLine(from_zone=start, to_zone=end, forward=capacity, backward=capacity).added_to(session)

"""Merge bidding zones, or remove one."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from msgspec import Meta

from coupling import limits
from coupling.changes.base import Claim, Fault, Values, repeated_zones
from coupling.changes.counts import Counts
from coupling.changes.fields import Label
from coupling.changes.network.landings import landing_zones
from coupling.changes.network.lines import without_lines
from coupling.changes.network.regions import renumbered
from coupling.changes.products.families import without_blocks
from coupling.changes.reserves.carrying import carried
from coupling.changes.room import require_within
from coupling.changes.streams.rewriting import Becomes, orders_in, placed_in
from coupling.changes.streams.topology import moved
from coupling.changes.wording import listed
from coupling.changes.zones import hub_table
from coupling.changes.zones.base import IN_MEGAWATTS, ZoneOperation, require_free
from coupling.changes.zones.handover import with_orders
from coupling.changes.zones.units import in_one_unit
from coupling.continuous.events import Stream
from coupling.continuous.market import CENTS, LOTS, MarketSetup
from coupling.errors import MisfitError
from coupling.fields import Name
from coupling.session import NONE, Blocks, ReferenceRegion, Session, Zones
from coupling.tables import Floats, Ints, sum_by


class MergeZones(ZoneOperation, frozen=True, tag="merge_zones"):
    title, position = "Merge zones", 43
    explanation = "Their orders meet at one price, and the lines between them go."
    new_zone_field = "into"

    zones: Annotated[
        tuple[Name, ...], Meta(min_length=2, max_length=limits.ZONES), Label("Zones to merge", offers="zones")
    ]
    into: Annotated[Name, Label("Name of the merged zone", "A new name, or that of one of them.")]

    @classmethod
    def faults(cls, values: Values) -> Iterator[Fault]:
        return repeated_zones(values)

    def __str__(self) -> str:
        return f"Merge {listed(self.zones)} into one zone, called {self.into}"

    def new_zones(self) -> Iterator[tuple[str, str]]:
        if self.into not in self.zones:
            yield self.into, "into"

    def ended_zones(self) -> tuple[str, ...]:
        return tuple(zone for zone in self.zones if zone != self.into)

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        return carried(session, self._merged(session), merged=dict.fromkeys(self.zones, self.into))

    def _merged(self, session: Session) -> Session:
        members = np.flatnonzero(np.isin(session.zones.id, (*self.zones, self.into)))
        if not len(members):
            return session
        if len(apart := [region.id for region in session.regions if np.isin(region.zones, members).any()]) > 1:
            raise MisfitError(f"zones of the flow-based regions {' and '.join(apart)} cannot be merged")
        require_free(session, self.into, members)
        if np.isin(session.hubs.zone, members).any():
            for zone in members[~session.zones.virtual[members]]:
                session = hub_table.with_own_hub(session, zone)
            require_within(int(np.isin(session.hubs.zone, members).sum()), limits.ZONE_HUBS, "hubs in a zone")
        session = in_one_unit(session, members)
        # A cable between two of them stays only if it has a virtual zone at each end, and so steers the grid's flows.
        inside, virtual = np.isin(landing_zones(session), members), session.zones.virtual
        start, end = session.lines.from_zone, session.lines.to_zone
        session = without_lines(session, inside[start] & inside[end] & ~(virtual[start] & virtual[end]))
        heir = np.arange(len(session.zones))
        heir[members] = members[0]
        return _renumbered(replace(session, zones=_pooled(session.zones, members, self.into)), heir)

    def stream_network(self, network: Session, seed: int) -> Session:
        """The merged zone has the finest ticks, because all its members' orders must keep to them."""
        if (changed := super().stream_network(network, seed)) is network:
            return network
        zones, merged = changed.zones, np.isin(changed.zones.id, self.into)
        price, volume = np.where(merged, 1 / CENTS, zones.price_tick), np.where(merged, 1 / LOTS, zones.volume_tick)
        return replace(changed, zones=replace(zones, price_tick=price, volume_tick=volume))

    def successors(self, zone: str) -> list[str]:
        return [self.into if zone in self.zones else zone]

    def moves(self, stream: Stream, market: MarketSetup, random: np.random.Generator) -> dict[int, Becomes]:
        placed = placed_in(stream, None)
        return {at: Becomes([moved(placed[at], self.zones, lambda _: {"zone": self.into})]) for at in placed}

    def claims(self) -> Iterator[Claim]:
        yield from (Claim("merges", f"the zone {zone}") for zone in self.zones)

    def project(self, counts: Counts) -> None:
        for zone in self.ended_zones():
            counts.move(zone, self.into, staying=0, going=1)


class RemoveZone(ZoneOperation, frozen=True, tag="remove_zone"):
    title, position = "Remove a zone", 44
    explanation = "The zone leaves the coupling, with its orders, its lines and the virtual zones in it."

    zone: Annotated[Name, Label("Zone to remove", offers="zones")]

    def __str__(self) -> str:
        return f"Remove the zone {self.zone}, with its orders and lines"

    def ended_zones(self) -> tuple[str, ...]:
        return (self.zone,)

    def on_session(self, session: Session, random: np.random.Generator) -> Session:
        if self.zone not in session.zones.id:
            return session
        zone = session.zones.id.index(self.zone)

        def others(orders: Any) -> Any:
            if isinstance(orders, Blocks):
                return without_blocks(orders, np.flatnonzero(orders.zone == zone))
            return orders.where(orders.zone != zone)

        session = hub_table.without_hubs(
            with_orders(session, others), dict.fromkeys(hub_table.hubs_of(session, zone).tolist(), NONE)
        )
        heir = np.arange(len(session.zones))
        heir[(heir == zone) | (landing_zones(session) == zone)] = NONE
        if (heir == NONE).all():
            raise MisfitError(f"'{self.zone}' cannot be removed, as it is the session's last zone")
        return _renumbered(session, heir)

    def moves(self, stream: Stream, market: MarketSetup, random: np.random.Generator) -> dict[int, Becomes]:
        placed = placed_in(stream, None)
        return {at: Becomes() for at in placed if any(order.zone == self.zone for order in orders_in(placed[at]))}

    def claims(self) -> Iterator[Claim]:
        yield Claim("removes", f"the zone {self.zone}")

    def project(self, counts: Counts) -> None:
        counts.move(self.zone, self.zone, staying=0, going=0)


def _pooled(zones: Zones, members: Ints, name: str) -> Zones:
    """The first member takes the sum of their limits in MW, and the widest limits on price."""
    trading = members if zones.virtual[members].all() else members[~zones.virtual[members]]
    values = {
        "price_min": zones.price_min[trading].min(),
        "price_max": zones.price_max[trading].max(),
        "virtual": zones.virtual[members].all(),
        "decoupled": zones.decoupled[members].all(),
    }
    for field in IN_MEGAWATTS:
        total = getattr(zones, field)[members].sum(axis=0)
        values[field] = np.where(np.isinf(total), total, total.clip(-limits.VOLUME, limits.VOLUME))
    columns = {field: getattr(zones, field).copy() for field in values}
    for field, value in values.items():
        columns[field][members[0]] = value
    return replace(zones, id=tuple(name if each == members[0] else old for each, old in enumerate(zones.id)), **columns)


def _renumbered(session: Session, heir: Ints) -> Session:
    """`heir` gives the zone that each becomes: itself, another, or NONE."""
    kept = np.unique(heir[heir != NONE])
    position, weight = np.where(heir == NONE, NONE, np.searchsorted(kept, heir)), _sizes(session)
    start, end = position[session.lines.from_zone], position[session.lines.to_zone]
    session = replace(session, lines=replace(session.lines, from_zone=start, to_zone=end))
    session = without_lines(session, (start == end) | (start == NONE) | (end == NONE))
    flow_based = (renumbered(region, position, weight) for region in session.regions)
    references = (
        ReferenceRegion(each.id, np.array([zone for zone in dict.fromkeys(position[each.zones]) if zone != NONE]))
        for each in session.reference_regions
    )
    return replace(
        with_orders(session, lambda orders: replace(orders, zone=position[orders.zone])),
        zones=session.zones.take(kept),
        hubs=replace(session.hubs, zone=position[session.hubs.zone]),
        regions=tuple(region for region in flow_based if len(region.zones) > 1),
        reference_regions=tuple(region for region in references if len(region.zones)),
    )


def _sizes(session: Session) -> Floats:
    curves = session.curves
    return 1 + sum_by(curves.zone, curves.total(curves.volume) * curves.length, len(session.zones))

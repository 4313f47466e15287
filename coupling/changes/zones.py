"""Add, split, merge and remove bidding zones. A session that has the change already is left as it is."""

from dataclasses import replace
from typing import Any

import numpy as np

from coupling import limits
from coupling.changes import hubs, regions
from coupling.changes.add_line import add_line
from coupling.changes.copy_orders import copy_orders
from coupling.changes.families import without_blocks
from coupling.changes.handover import hand_over, with_orders
from coupling.changes.lines import without_lines
from coupling.changes.room import require_within
from coupling.changes.specification import AddLine, AddZone, MergeZones, SplitZone
from coupling.errors import InputError
from coupling.session import NONE, Blocks, ReferenceRegion, Session, Zones
from coupling.tables import Floats, Ints, sum_by

IN_MEGAWATTS = ("net_position_min", "net_position_max", "ramp", "previous_net_position")


def add_zone(session: Session, operation: AddZone, random: np.random.Generator) -> Session:
    ids = session.zones.id
    if operation.new_zone in ids or not {operation.like, operation.neighbour} <= set(ids):
        return session
    model, unlimited = ids.index(operation.like), np.full((1, session.periods), np.inf)
    zone = replace(
        session.zones.take(np.array([model])),
        net_position_min=-unlimited,
        net_position_max=unlimited,
        ramp=np.array([np.inf]),
        previous_net_position=np.zeros(1),
        decoupled=np.array([False]),
    )
    session, to_hub = _with_zone(session, zone, operation.new_zone, model)
    session = copy_orders(session, model, len(ids), to_hub, operation.size, random)
    return _joined(session, operation.neighbour, operation.new_zone, operation.capacity)


def split_zone(session: Session, operation: SplitZone, random: np.random.Generator) -> Session:
    ids = session.zones.id
    if operation.new_zone in ids or operation.zone not in ids:
        return session
    old, new = ids.index(operation.zone), len(ids)
    session, to_hub = _with_zone(session, session.zones.take(np.array([old])), operation.new_zone, old)
    session = hand_over(session, old, operation.share, new, to_hub, random)
    share = np.ones(new + 1)
    share[[old, new]] = 1 - operation.share, operation.share
    limited: dict[str, Any] = {name: (getattr(session.zones, name).T * share).T for name in IN_MEGAWATTS}

    lines, is_neighbour = session.lines, np.isin(session.zones.id, operation.neighbours)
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
    session = hubs.with_known_landings(session)
    if not any(old in region.zones for region in session.regions):
        return _joined(session, operation.zone, operation.new_zone, operation.capacity)
    widened = (
        regions.with_offshoot(each, old, new, operation.capacity, operation.new_zone) if old in each.zones else each
        for each in session.regions
    )
    return replace(session, regions=tuple(widened))


def merge_zones(session: Session, operation: MergeZones) -> Session:
    members = np.flatnonzero(np.isin(session.zones.id, (*operation.zones, operation.into)))
    if not len(members):
        return session
    if len(apart := [region.id for region in session.regions if np.isin(region.zones, members).any()]) > 1:
        raise InputError(f"zones of the flow-based regions {' and '.join(apart)} cannot be merged")
    _require_free(session, operation.into, members)
    if np.isin(session.hubs.zone, members).any():
        for zone in members[~session.zones.virtual[members]]:
            session = hubs.with_own_hub(session, zone)
        require_within(int(np.isin(session.hubs.zone, members).sum()), limits.ZONE_HUBS, "hubs in a zone")
    heir = np.arange(len(session.zones))
    heir[members] = members[0]
    return _renumbered(replace(session, zones=_pooled(session.zones, members, operation.into)), heir)


def remove_zone(session: Session, name: str) -> Session:
    if name not in session.zones.id:
        return session
    if len(session.zones) == 1:
        raise InputError(f"'{name}' cannot be removed, as it is the session's last zone")
    zone = session.zones.id.index(name)

    def others(orders: Any) -> Any:
        if isinstance(orders, Blocks):
            return without_blocks(orders, np.flatnonzero(orders.zone == zone))
        return orders.take(np.flatnonzero(orders.zone != zone))

    session = hubs.without_hubs(with_orders(session, others), dict.fromkeys(hubs.hubs_of(session, zone).tolist(), NONE))
    heir = np.arange(len(session.zones))
    heir[zone] = NONE
    return _renumbered(session, heir)


def _with_zone(session: Session, zone: Zones, name: str, model: int) -> tuple[Session, Ints]:
    """The new zone comes last, and has the NEMOs of its model."""
    require_within(len(session.zones) + 1, limits.ZONES, "zones")
    _require_free(session, name, np.array([NONE]))
    session = replace(session, zones=session.zones.join(replace(zone, id=(name,))))
    return hubs.with_same_nemos(session, model, len(session.zones) - 1, name)


def _require_free(session: Session, name: str, own_zones: Ints) -> None:
    others = session.hubs.take(np.flatnonzero(~np.isin(session.hubs.zone, own_zones)))
    if name in (*others.id, *others.area):
        raise InputError(f"the new zone cannot be called '{name}': that is a hub or a scheduling area")


def _joined(session: Session, start: str, end: str, capacity: float) -> Session:
    return add_line(session, AddLine(from_zone=start, to_zone=end, forward=capacity, backward=capacity))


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
    flow_based = (regions.renumbered(region, position, weight) for region in session.regions)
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

"""Edit a session's hubs, and keep its orders and lines consistent.

A zone that lists no hub is its own hub and area.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from coupling import limits
from coupling.changes.naming import FreshNames
from coupling.changes.room import require_within
from coupling.changes.zones.handover import with_orders
from coupling.session import NONE, Hubs, Session
from coupling.tables import Ints


def hubs_of(session: Session, zone: int | None) -> Ints:
    return np.flatnonzero(session.hubs.zone == zone)


def with_own_hub(session: Session, zone: int) -> Session:
    """List the hub that a zone is taken to have, so that others can be added."""
    if len(hubs_of(session, zone)):
        return session
    name, hub = session.zones.id[zone], len(session.hubs)
    session = with_hubs(session, zone, [(name, name, name)])
    return with_orders(session, lambda orders: replace(orders, hub=np.where(orders.zone == zone, hub, orders.hub)))


def with_same_nemos(session: Session, zone: int, to_zone: int, area: str) -> tuple[Session, Ints]:
    """Give each NEMO of a zone a hub in a new area. Also says which new hub corresponds to each old one."""
    own, names = hubs_of(session, zone), FreshNames((*session.hubs.id, *session.zones.id))
    nemos = list(dict.fromkeys(session.hubs.take(own).nemo))
    to_hub = np.full(len(session.hubs) + 1, NONE)
    to_hub[own] = [len(session.hubs) + nemos.index(session.hubs.nemo[hub]) for hub in own]
    return with_hubs(session, to_zone, [(names.like(f"{area} {nemo}"), area, nemo) for nemo in nemos]), to_hub


def without_hubs(session: Session, heirs: Mapping[int, int]) -> Session:
    """`heirs` gives, for each hub that goes, the one that takes its orders."""
    kept = np.setdiff1d(np.arange(len(session.hubs)), list(heirs))
    position = np.full(len(session.hubs) + 1, NONE)  # the last entry stands for "no hub"
    position[kept] = np.arange(len(kept))
    position[list(heirs)] = position[list(heirs.values())]
    session = with_orders(session, lambda orders: replace(orders, hub=position[orders.hub]))
    return with_known_landings(replace(session, hubs=session.hubs.take(kept)))


def with_known_landings(session: Session) -> Session:
    """A line whose scheduling area has gone lands in all areas of its zone alike."""
    lines, known = session.lines, set(zip(session.hubs.zone.tolist(), session.hubs.area, strict=True))
    start, end = (
        tuple(area if (zone, area) in known else None for zone, area in zip(zones.tolist(), areas, strict=True))
        for zones, areas in ((lines.from_zone, lines.from_area), (lines.to_zone, lines.to_area))
    )
    return replace(session, lines=replace(lines, from_area=start, to_area=end))


def with_hubs(session: Session, zone: int, added: Sequence[tuple[str, str, str]]) -> Session:
    """Each is an id, an area and a NEMO."""
    require_within(len(hubs_of(session, zone)) + len(added), limits.ZONE_HUBS, "hubs in a zone")
    ids, areas, nemos = (tuple(hub[column] for hub in added) for column in range(3))
    return replace(session, hubs=session.hubs.join(Hubs(ids, np.full(len(added), zone), areas, nemos)))

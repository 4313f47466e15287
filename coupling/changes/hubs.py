"""Add and remove NEMO trading hubs and scheduling areas. A zone that lists no hub is its own hub and area."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from coupling import limits
from coupling.changes.handover import hand_over, with_orders
from coupling.changes.naming import FreshNames
from coupling.changes.room import require_within
from coupling.changes.specification import AddArea, AddHub, RemoveArea, RemoveHub
from coupling.errors import InputError
from coupling.session import NONE, Hubs, Session
from coupling.tables import Ints


def add_hub(session: Session, operation: AddHub, random: np.random.Generator) -> Session:
    zone = _trading_zone(session, operation.zone)
    if zone is None or operation.hub in session.hubs.take(hubs_of(session, zone)).id:
        return session
    session = with_own_hub(session, zone)
    if operation.hub in (*session.hubs.id, *session.zones.id):
        raise InputError(f"the new hub cannot be called '{operation.hub}': that is another hub or a zone")
    area = operation.area or session.hubs.area[hubs_of(session, zone)[0]]
    _require_own_area(session, zone, area)
    to_hub = np.full(len(session.hubs) + 1, len(session.hubs))
    session = _with_hubs(session, zone, [(operation.hub, area, operation.nemo)])
    return hand_over(session, zone, operation.share, zone, to_hub, random)


def add_area(session: Session, operation: AddArea, random: np.random.Generator) -> Session:
    zone = _trading_zone(session, operation.zone)
    if zone is None or operation.area in (session.hubs.take(hubs_of(session, zone)).area or [operation.zone]):
        return session
    _require_own_area(session, zone, operation.area)
    session, to_hub = with_same_nemos(with_own_hub(session, zone), zone, zone, operation.area)
    return hand_over(session, zone, operation.share, zone, to_hub, random)


def remove_hub(session: Session, operation: RemoveHub) -> Session:
    """Its orders go to another hub of the zone, in its own area if there is one."""
    hubs, own = session.hubs, hubs_of(session, _trading_zone(session, operation.zone)).tolist()
    heirs = {}
    for hub in (hub for hub in own if hubs.id[hub] == operation.hub):
        others = [other for other in own if other != hub]
        heirs[hub] = next(iter([other for other in others if hubs.area[other] == hubs.area[hub]] + others), NONE)
    return without_hubs(session, heirs)


def remove_area(session: Session, operation: RemoveArea) -> Session:
    """Each NEMO's orders go to its hub in another area. One that has none takes its hub to the zone's first area."""
    hubs, own = session.hubs, hubs_of(session, _trading_zone(session, operation.zone)).tolist()
    leaving, staying = ([hub for hub in own if (hubs.area[hub] == operation.area) == goes] for goes in (True, False))
    by_nemo = {hubs.nemo[hub]: hub for hub in reversed(staying)}
    refuge = hubs.area[staying[0]] if staying else operation.zone
    area = tuple(refuge if hub in leaving else name for hub, name in enumerate(hubs.area))
    heirs = {hub: by_nemo[hubs.nemo[hub]] for hub in leaving if hubs.nemo[hub] in by_nemo}
    return without_hubs(replace(session, hubs=replace(hubs, area=area)), heirs)


def hubs_of(session: Session, zone: int | None) -> Ints:
    return np.flatnonzero(session.hubs.zone == zone)


def with_own_hub(session: Session, zone: int) -> Session:
    """List the hub that a zone is taken to have, so that others can stand beside it."""
    if len(hubs_of(session, zone)):
        return session
    name, hub = session.zones.id[zone], len(session.hubs)
    session = _with_hubs(session, zone, [(name, name, name)])
    return with_orders(session, lambda orders: replace(orders, hub=np.where(orders.zone == zone, hub, orders.hub)))


def with_same_nemos(session: Session, zone: int, to_zone: int, area: str) -> tuple[Session, Ints]:
    """Give each NEMO of a zone a hub in a new area. Also says which new hub answers to each old one."""
    own, names = hubs_of(session, zone), FreshNames((*session.hubs.id, *session.zones.id))
    nemos = list(dict.fromkeys(session.hubs.take(own).nemo))
    to_hub = np.full(len(session.hubs) + 1, NONE)
    to_hub[own] = [len(session.hubs) + nemos.index(session.hubs.nemo[hub]) for hub in own]
    return _with_hubs(session, to_zone, [(names.like(f"{area} {nemo}"), area, nemo) for nemo in nemos]), to_hub


def without_hubs(session: Session, heirs: Mapping[int, int]) -> Session:
    """`heirs` gives, for each hub that goes, the one that takes its orders."""
    kept = np.setdiff1d(np.arange(len(session.hubs)), list(heirs))
    position = np.full(len(session.hubs) + 1, NONE)  # the last entry answers for "no hub"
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


def _trading_zone(session: Session, name: str) -> int | None:
    zones = session.zones
    return zones.id.index(name) if name in zones.id and not zones.virtual[zones.id.index(name)] else None


def _with_hubs(session: Session, zone: int, added: Sequence[tuple[str, str, str]]) -> Session:
    """Each is an id, an area and a NEMO."""
    require_within(len(hubs_of(session, zone)) + len(added), limits.ZONE_HUBS, "hubs in a zone")
    ids, areas, nemos = (tuple(hub[column] for hub in added) for column in range(3))
    return replace(session, hubs=session.hubs.join(Hubs(ids, np.full(len(added), zone), areas, nemos)))


def _require_own_area(session: Session, zone: int, area: str) -> None:
    owners = dict(zip(session.hubs.area, session.hubs.zone.tolist(), strict=True))
    owners |= {name: number for number, name in enumerate(session.zones.id)}
    if (owner := owners.get(area, zone)) != zone:
        raise InputError(f"'{area}' is a scheduling area of zone '{session.zones.id[owner]}'")

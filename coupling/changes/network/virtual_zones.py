"""Let a line end in a virtual zone of a flow-based region, which then sees where the line's power enters its grid.

The real grid is not known. A line is taken to land a little way from its zone's centre, towards a zone nearby.
"""

from dataclasses import dataclass, replace

import numpy as np

from coupling import limits
from coupling.changes.naming import FreshNames
from coupling.changes.network.landings import landing_zones
from coupling.changes.network.region_base import with_region
from coupling.changes.network.regions import with_allocations, with_member
from coupling.changes.reserves.carrying import carried
from coupling.changes.room import require_within
from coupling.changes.zones.base import unlimited
from coupling.session import Region, Session
from coupling.tables import Bools, Floats, Ints

OFF_CENTRE = 0.2  # of the way to the other zone
NEARBY = 3  # zones, by the likeness of their factors
DECIMALS = 5


@dataclass(frozen=True)
class Landing:
    """One end of a line, in a zone of a flow-based region."""

    line: int
    end: str  # "from" or "to"
    region: str
    host: int  # by position in the region, as is `towards`
    towards: int
    # MW by period that the margins had kept free for the line: out of the host, and into it.
    reserved: tuple[Floats, Floats]

    def constraints(self, ptdf: Floats, ram: Floats, period: int | Ints) -> tuple[Floats, Floats]:
        """The virtual zone's factors, and the margins with what was kept free given back."""
        # A constraint with no margin keeps a synchronous area in balance, wherever in it the line lands.
        shift = (OFF_CENTRE * (ptdf[:, self.towards] - ptdf[:, self.host]) * (ram != 0)).round(DECIMALS)
        outwards, inwards = self.reserved
        freed = np.maximum(-shift * outwards[period], shift * inwards[period])
        return ptdf[:, self.host] + shift, (ram + freed).clip(max=limits.VOLUME)


def landings_of(
    session: Session, region: Region, lines: Bools, random: np.random.Generator, *, is_new: bool = False
) -> list[Landing]:
    """The ends of these lines that lie in the region's bidding zones. No margin was kept for a line that `is_new`."""
    real = np.flatnonzero(~session.zones.virtual[region.zones])
    place = dict(zip(region.zones[real].tolist(), real.tolist(), strict=True))
    found = []
    for line in np.flatnonzero(lines).tolist():
        for end in ("from", "to"):
            if (host := place.get(getattr(session.lines, f"{end}_zone")[line])) is not None:
                others = real[real != host] if len(real) > 1 else real
                distance = abs(region.ptdf[:, others] - region.ptdf[:, [host]]).sum(axis=0)
                towards = int(random.choice(others[distance.argsort(kind="stable")[:NEARBY]]))
                outwards, inwards = _capacities(session, line, end) * (not is_new)
                found.append(Landing(line, end, region.id, host, towards, (outwards, inwards)))
    return found


def with_virtual_zones(session: Session, landings: list[Landing]) -> Session:
    require_within(len(session.zones) + len(landings), limits.ZONES, "zones")
    for landing in landings:
        session = _with_reserve_border(carried(session, _with_virtual_zone(session, landing)), landing)
    return session


def _with_virtual_zone(session: Session, landing: Landing) -> Session:
    """It has its host's time unit, and is decoupled with it, so that the line stays as it was."""
    region, lines, new = _region_of(session, landing), session.lines, len(session.zones)
    host, names = region.zones[landing.host], FreshNames((*session.zones.id, *session.hubs.id, *session.hubs.area))
    zone = replace(
        unlimited(session, host),
        id=(names.like(f"{session.zones.id[host]} ({lines.id[landing.line]})"),),
        price_min=np.array([-float(limits.PRICE)]),
        price_max=np.array([float(limits.PRICE)]),
        virtual=np.array([True]),
        decoupled=session.zones.decoupled[[host]],
    )
    factors, ram = landing.constraints(region.ptdf, region.ram, region.period)
    region = with_member(replace(region, ram=ram), new, landing.host, factors, intuitive=False)

    zones, areas = getattr(lines, f"{landing.end}_zone").copy(), list(getattr(lines, f"{landing.end}_area"))
    zones[landing.line], areas[landing.line] = new, None
    lines = replace(lines, **{f"{landing.end}_zone": zones, f"{landing.end}_area": tuple(areas)})
    session = with_region(replace(session, zones=session.zones.join(zone), lines=lines), region)
    return with_ways_to_hosts(session, region.id)


def with_ways_to_hosts(session: Session, name: str) -> Session:
    """In a region with long-term allocations, their share of the domain must let each line's power reach its host."""
    region, hosts = next(each for each in session.regions if each.id == name), landing_zones(session)
    for place, zone in enumerate(region.zones) if len(region.lta) else ():
        if hosts[zone] != zone and place not in region.lta.ends:
            ends, capacity = np.array([region.zones.tolist().index(hosts[zone]), place]), np.zeros((2, session.periods))
            for end in ("from", "to"):
                for line in np.flatnonzero(getattr(session.lines, f"{end}_zone") == zone).tolist():
                    capacity += _capacities(session, line, end)
            region = with_allocations(region, np.array([ends, ends[::-1]]), capacity.clip(max=limits.VOLUME))
    return with_region(session, region)


def _with_reserve_border(session: Session, landing: Landing) -> Session:
    """Balancing capacity that may cross the line goes on between the virtual zone and its host."""
    reserves, name = session.reserves, session.lines.id[landing.line]
    if not reserves or name not in reserves.borders.line:
        return session
    region, own = _region_of(session, landing), reserves.borders.take(np.array([reserves.borders.line.index(name)]))
    onward = replace(
        own, line=(None,), from_zone=region.zones[[landing.host]], to_zone=region.zones[-1:], share=np.zeros(1)
    )
    shares = {region.id: float(own.share[0])} | reserves.region_share
    return replace(session, reserves=replace(reserves, borders=reserves.borders.join(onward), region_share=shares))


def _capacities(session: Session, line: int, end: str) -> Floats:
    """Out of the zone at that end and into it, by period."""
    both = np.array([session.lines.forward[line], session.lines.backward[line]]).clip(min=0)
    return both if end == "from" else both[::-1]


def _region_of(session: Session, landing: Landing) -> Region:
    return next(each for each in session.regions if each.id == landing.region)

"""The zones of a stored region that a supplied table has no factors for, such as a half of a zone split since."""

from dataclasses import dataclass, replace

import numpy as np

from coupling import limits
from coupling.changes.network.landings import landing_zones
from coupling.changes.network.regions import with_allocations
from coupling.session import Region, Session
from coupling.tables import Bools, Floats


@dataclass(frozen=True)
class Follower:
    """It takes the factors of the zone that it was most like, and may exchange what the two could alone."""

    zone: int
    leader: int
    capacity: Floats  # exports and imports x period


def followers_in(session: Session, supplied: Bools) -> list[Follower]:
    """A virtual zone is none, if it is known where it lies."""
    found, landing = [], landing_zones(session)
    for region in (each for each in session.regions if supplied[each.zones].any()):
        known = np.flatnonzero(supplied[region.zones])
        for place in np.flatnonzero(~supplied[region.zones] & (landing[region.zones] == region.zones)):
            loads = region.ptdf[:, [place]] - region.ptdf[:, known]
            nearest = abs(loads).sum(axis=0).argmin()
            capacity = np.array([_most(region, way * loads[:, nearest], session.periods) for way in (1, -1)])
            found.append(Follower(int(region.zones[place]), int(region.zones[known[nearest]]), capacity))
    return found


def _most(region: Region, load: Floats, periods: int) -> Floats:
    most, loaded = np.full(periods, float(limits.VOLUME)), load > 0
    np.minimum.at(most, region.period[loaded], region.margin[loaded] / load[loaded])
    return most.clip(min=0).round(2)


def with_limits(region: Region, session: Session, follower: Follower) -> Region:
    """A constraint each way. The allocations' share of the domain must let the two trade too."""
    part = (landing_zones(session)[region.zones] == follower.zone).astype(np.float64)
    names = [f"{session.zones.id[follower.zone]:.180} {way}" for way in ("exports", "imports")]
    region = replace(
        region,
        period=np.append(region.period, np.tile(np.arange(session.periods), 2)),
        ram=np.append(region.ram, follower.capacity),
        ptdf=np.vstack([region.ptdf, np.repeat([part, 0.0 - part], session.periods, axis=0)]),
        element=region.element and (*region.element, *np.repeat(names, session.periods).tolist()),
    )
    ends = np.array([region.zones.tolist().index(zone) for zone in (follower.zone, follower.leader)])
    if len(region.lta) and ends[0] not in region.lta.ends:
        return with_allocations(region, np.array([ends, ends[::-1]]), follower.capacity)
    return region

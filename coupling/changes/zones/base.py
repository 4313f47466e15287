"""What the operations on bidding zones share. A session that has the change already is left as it is."""

from dataclasses import replace

import numpy as np

from coupling.changes.streams.topology import TopologyOperation
from coupling.errors import MisfitError
from coupling.session import Session, Zones
from coupling.tables import Ints

IN_MEGAWATTS = ("net_position_min", "net_position_max", "ramp", "previous_net_position")


class ZoneOperation(TopologyOperation, frozen=True):
    heading = "Bidding zones"


def unlimited(session: Session, model: int) -> Zones:
    """A coupled zone like this one, with no limit on its net position."""
    infinite = np.full((1, session.periods), np.inf)
    return replace(
        session.zones.take(np.array([model])),
        net_position_min=-infinite,
        net_position_max=infinite,
        ramp=np.array([np.inf]),
        previous_net_position=np.zeros(1),
        decoupled=np.array([False]),
    )


def require_free(session: Session, name: str, own_zones: Ints) -> None:
    others = session.hubs.where(~np.isin(session.hubs.zone, own_zones))
    if name in (*others.id, *others.area):
        raise MisfitError(f"the new zone cannot be called '{name}': that is a hub or a scheduling area")

"""Partial decoupling, expressed as the limits that it leaves in force."""

from dataclasses import replace

import numpy as np

from coupling.session import Region, Session
from coupling.tables import Bools


def closed_lines(session: Session) -> Bools:
    zones, lines = session.zones, session.lines
    return lines.decoupled | zones.decoupled[lines.from_zone] | zones.decoupled[lines.to_zone]


def in_force(session: Session) -> Session:
    """A closed line carries nothing and a decoupled zone balances alone, whatever their limits and allocations ask."""
    zones, lines, closed = session.zones, session.lines, closed_lines(session)
    if not closed.any() and not zones.decoupled.any():
        return session
    return replace(
        session,
        zones=replace(
            zones,
            net_position_min=np.where(zones.decoupled[:, None], 0, zones.net_position_min),
            net_position_max=np.where(zones.decoupled[:, None], 0, zones.net_position_max),
            ramp=np.where(zones.decoupled, np.inf, zones.ramp),
        ),
        lines=replace(
            lines,
            forward=np.where(closed[:, None], 0, lines.forward),
            backward=np.where(closed[:, None], 0, lines.backward),
            nominated=np.where(closed[:, None], 0, lines.nominated),
            previous_flow=np.where(closed, 0, lines.previous_flow),
        ),
        regions=tuple(_with_open_allocations(region, zones.decoupled) for region in session.regions),
    )


def _with_open_allocations(region: Region, decoupled: Bools) -> Region:
    closed = decoupled[region.zones[region.lta.ends]].any(axis=1, keepdims=True)
    return replace(region, lta=replace(region.lta, capacity=np.where(closed, 0, region.lta.capacity)))

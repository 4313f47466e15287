"""Give zones that are to be merged one time unit."""

from dataclasses import replace

import numpy as np

from coupling.changes.naming import fresh_names
from coupling.changes.room import require_orders
from coupling.session import MeritOrders, Session
from coupling.tables import Ints, spread


def in_one_unit(session: Session, members: Ints) -> Session:
    """It is the shortest that they trade in, which all their orders fit.

    Curves and blocks keep their length, and lines their unit. Ramps and gradients keep their MW an hour.
    """
    zones, orders = session.zones, session.complex
    trading = members if zones.virtual[members].all() else members[~zones.virtual[members]]
    minutes = zones.mtu_minutes.copy()
    minutes[members] = minutes[trading].min()
    if np.array_equal(minutes, zones.mtu_minutes):
        return session
    parts = (zones.mtu_minutes // minutes).clip(min=1)
    up, down = (gradient / parts[orders.zone] for gradient in (orders.gradient_up, orders.gradient_down))
    changed = replace(
        session,
        zones=replace(zones, mtu_minutes=minutes, ramp=zones.ramp / parts),
        complex=replace(orders, gradient_up=up, gradient_down=down),
        merit_orders=_cut(session.merit_orders, parts, minutes // session.mtu_minutes),
    )
    was = session.line_units
    own = np.where(changed.line_units == was, session.lines.mtu_minutes, was * session.mtu_minutes)
    return replace(changed, lines=replace(session.lines, mtu_minutes=own))


def _cut(orders: MeritOrders, parts: Ints, units: Ints) -> MeritOrders:
    """A merit order covers one time unit, so each further part of its old one needs another."""
    more = parts[orders.zone] - 1
    require_orders("merit_orders", len(orders) + int(more.sum()))
    added = orders.take(np.arange(len(orders)).repeat(more))
    period = added.period + spread(np.ones_like(more), more) * units[added.zone]
    return orders.join(replace(added, id=fresh_names(orders.id, added.id), period=period))

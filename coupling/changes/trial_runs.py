"""What keeps a party's trial run from telling of other parties' orders. It looks at the network alone."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from coupling.changes.base import BaseOperation
from coupling.changes.zones.price_limits import SetPriceLimits
from coupling.errors import InputError
from coupling.session import Session


def needs_guard(change: Iterable[BaseOperation]) -> bool:
    return any(each.changes_topology or isinstance(each, SetPriceLimits) for each in change)


def unforced(session: Session) -> Session:
    """Trading nothing keeps to every limit, so there is a solution whatever the orders are.

    Whether a zone can take a forced flow would otherwise tell its volume. A negative capacity or margin forces one,
    and so does a ramp from the day before.
    """
    zones, lines, sets = session.zones, session.lines, session.line_sets
    return replace(
        session,
        zones=replace(
            zones,
            net_position_min=zones.net_position_min.clip(max=0),
            net_position_max=zones.net_position_max.clip(min=0),
            previous_net_position=np.zeros_like(zones.previous_net_position),
        ),
        lines=replace(
            lines,
            forward=lines.forward.clip(min=0),
            backward=lines.backward.clip(min=0),
            previous_flow=np.zeros_like(lines.previous_flow),
            nominated=np.zeros_like(lines.nominated),
        ),
        line_sets=replace(sets, forward=sets.forward.clip(min=0), backward=sets.backward.clip(min=0)),
        regions=tuple(replace(each, ram=each.ram - each.margin.clip(max=0)) for each in session.regions),
    )


def require_no_narrower_prices(before: Session, after: Session) -> None:
    """Whether a price limit changes anything tells whether any order lies beyond it, and a few tries find its price."""
    _, old, new = np.intersect1d(before.zones.id, after.zones.id, return_indices=True)
    was, now = before.zones.take(old), after.zones.take(new)
    if np.any((now.price_min > was.price_min) | (now.price_max < was.price_max)):
        raise InputError("a narrower price limit cannot be tried: the result would tell of other parties' orders")

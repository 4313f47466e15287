"""Traders who lose a block or a complex order bid its volume in their zone's curves."""

from dataclasses import dataclass, replace

import numpy as np

from coupling.session import NONE, SELL, Curves, Session
from coupling.tables import Floats, Ints, Table


@dataclass(frozen=True, eq=False)
class Bids(Table):
    """Each is for one period."""

    zone: Ints
    side: Ints
    hub: Ints
    period: Ints
    price: Floats
    volume: Floats


def bid_in_curves(session: Session, bids: Bids) -> Curves:
    """Each bid joins the shortest curve of its period, at the step nearest to its price, or else starts a curve."""
    curves, volume = session.curves, session.curves.volume.copy()
    covering = np.full((len(session.zones), 2, session.periods), NONE)
    for curve in np.argsort(-curves.length, kind="stable"):
        if curves.step_count[curve]:
            periods = slice(curves.period[curve], curves.period[curve] + curves.length[curve])
            covering[curves.zone[curve], int(curves.side[curve] == SELL), periods] = curve
    joined = covering[bids.zone, (bids.side == SELL).astype(np.int64), bids.period]
    for bid in np.flatnonzero(joined != NONE):
        steps = curves.steps_of(joined[bid])
        nearest = steps.start + abs(curves.price[steps] - bids.price[bid]).argmin()
        volume[nearest] += bids.volume[bid] / curves.length[joined[bid]]

    rest = bids.take(np.flatnonzero(joined == NONE))
    one = np.ones(len(rest), dtype=np.int64)
    started = Curves(one, rest.zone, rest.side, rest.period, one, rest.hub, rest.price, rest.price, rest.volume)
    return replace(curves, volume=volume).join(started)

"""The curves of some zones, as paths along which price and net supply rise together.

In a valid result, the curves of one time unit of a zone stand on their path at the zone's price. The welfare that they
lose there, against the root's duals, is known without the network.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from coupling.auction.model.cost_curves import CostCurves
from coupling.auction.model.program import Program
from coupling.tables import Floats, Ints, spread, sum_by

# EUR/MWh from the dual, at which linear segments are cut. A chord then understates their loss by 2% at most.
OFFSETS = 0.02 * 1.25 ** np.arange(60)
CUTS = np.concatenate([-OFFSETS, OFFSETS])


@dataclass(frozen=True, eq=False)
class Staircases:
    """First one for each time unit of each zone, then one for each longer curve. Their vertices lie end to end."""

    place: Ints  # of each staircase's first period
    length: Ints
    unit_count: int
    owner: Ints  # of each vertex
    price: Floats
    supply: Floats  # MW
    loss: Floats  # EUR for an hour of each period. Between two vertices, the true loss is at least the interpolated one

    @cached_property
    def first(self) -> Ints:
        return np.searchsorted(self.owner, np.arange(len(self.place)))

    @cached_property
    def last(self) -> Ints:
        return np.append(self.first[1:], len(self.owner)) - 1

    def position(self, staircase: Ints, price: Floats, side: Literal["left", "right"]) -> Ints:
        """The first vertex at (left) or above (right) each price, or the one after the staircase's last."""
        return np.searchsorted(self._keys, staircase + 1j * price, side)

    def totals_from(self, staircase: Ints, position: Ints, amounts: Floats) -> Floats:
        """For each vertex, the sum of its staircase's amounts whose position it has reached."""
        ends, size = self.last[staircase] + 1, len(self.owner) + 1
        return np.cumsum(sum_by(position, amounts, size) - sum_by(ends, amounts, size))[:-1]

    def vertices_of(self, staircases: Ints) -> tuple[Ints, Ints]:
        """For each vertex of each of these: the staircase's position in the list, and the vertex."""
        counts = (self.last - self.first + 1)[staircases]
        return np.repeat(np.arange(len(staircases)), counts), spread(self.first[staircases], counts)

    @cached_property
    def _keys(self) -> np.ndarray:
        return self.owner + 1j * self.price  # complex numbers sort by their real part first


def staircases_of(program: Program, duals: Floats, units: Ints, most_loss: float) -> Staircases:
    """`units` are the places at which the zones' time units start. A path ends where its loss passes `most_loss`."""
    session, curves, orders = program.session, program.curves, program.session.complex
    longer = np.flatnonzero(curves.is_long & np.isin(curves.place, units))
    place = np.append(units, curves.place[longer])
    length = np.append(session.zone_units[units // session.periods], curves.length[longer])
    step_place = orders.zone[orders.owner] * session.periods + orders.period
    members = [np.flatnonzero((curves.place == unit) & ~curves.is_long) for unit in units] + list(longer[:, None])
    paths = []
    for start, periods, own in zip(place, length, members, strict=True):
        limits = program.price_min[start], program.price_max[start]
        dual = float(duals[start : start + periods].mean())
        path = _path(curves, own, dual, limits, orders.price[step_place == start])
        path[2] *= periods
        paths.append(path[:, _affordable(path[2], most_loss)])
    owner = np.repeat(np.arange(len(paths)), [path.shape[1] for path in paths])
    return Staircases(place, length, len(units), owner, *np.concatenate(paths, axis=1))


def _path(curves: CostCurves, own: Ints, dual: float, limits: tuple[float, float], step_prices: Floats) -> Floats:
    """The price, supply and loss of each vertex. There is one at each price at which a complex order has a step."""
    parts = [(curves.side[each], slice(curves.first[each], curves.last[each] + 1)) for each in own]
    prices = [np.array([dual, *limits]), step_prices]
    for side, segments in parts:
        prices += [side * curves.low[segments], side * curves.high[segments]]
        prices += [dual + CUTS] if curves.rise[segments].any() else []
    price = np.unique(np.concatenate(prices))
    supply = np.zeros((len(price), 2))
    for side, segments in parts:
        supply += side * _volume_range(curves, segments, side * price)[:, ::side]
    is_new = np.column_stack([np.ones(len(price), dtype=np.bool_), supply[:, 1] > supply[:, 0]]).ravel()
    price, supply = np.repeat(price, 2)[is_new], np.maximum.accumulate(supply.ravel()[is_new])

    loss = np.append(0, np.cumsum(((price[1:] + price[:-1]) / 2 - dual) * np.diff(supply)))
    # Along a linear segment the loss is a parabola, which sags this far below its chord.
    sag = np.pad(np.diff(price) * np.diff(supply) / 8, 1)
    loss -= loss[np.searchsorted(price, dual)] + np.maximum(sag[1:], sag[:-1])
    return np.stack([price, supply, loss])[:, (price >= limits[0]) & (price <= limits[1])]


def _volume_range(curves: CostCurves, segments: slice, signed_price: Floats) -> Floats:
    """Price x (least, most): the volumes at which one curve is in equilibrium."""
    low, high, rise, volume = (each[segments] for each in (curves.low, curves.high, curves.rise, curves.volume))
    whole = np.column_stack([np.searchsorted(high, signed_price, side) for side in ("left", "right")])
    following = np.minimum(whole, len(low) - 1)
    above, rise = signed_price[:, None] - low[following], rise[following]
    share = np.divide(above, rise, out=np.zeros(rise.shape), where=(rise > 0) & (whole < len(low))).clip(0, 1)
    return np.append(0, np.cumsum(volume))[whole] + share * volume[following]


def _affordable(loss: Floats, most: float) -> slice:
    """The vertices that lose at most `most`, and one more on either side, since part of its edge may too."""
    within = np.flatnonzero(loss <= max(most, loss.min()))
    return slice(max(within[0] - 1, 0), within[-1] + 2)

"""The curves' part in splitting. They are never approximated: each step lands exactly on its curve."""

from copy import copy

import numpy as np

from coupling.auction.model.cost_curves import CostCurves
from coupling.auction.model.splitting.variables import Variables
from coupling.tables import Floats, Ints

LEAST_REACH = 3.0  # EUR/MWh either way, over which a curve's slope is measured
LEAST_SLOPE, LEAST_SHARE = 0.01, 1e-4  # MW for each EUR/MWh; and of the curve's volume, within that reach
BEYOND = 1e30  # EUR/MWh: the price before a curve's first segment and after its last
AT_A_CORNER = 1e-9  # MW


class CurveSteps:
    """Each curve's segment is remembered, since few curves leave theirs in one step."""

    def __init__(self, every: CostCurves, among: Ints, state: Variables, earned: Floats, spread: Floats) -> None:
        curves = copy(every)  # with only some curves, on the same segments
        for name in ("first", "last", "length", "total"):
            setattr(curves, name, getattr(every, name)[among])
        dual_price = earned / curves.length
        self._curves, self._segment = curves, curves.at_volume(state.values)[0]
        reach = (spread + state.drift / curves.length).clip(min=LEAST_REACH)
        within = curves.volume_at(dual_price + reach) - curves.volume_at(dual_price - reach)
        self._slope = (within / 2 + LEAST_SHARE * curves.total) / reach + LEAST_SLOPE
        self._lines = np.zeros((6, len(reach)))
        self._read(slice(None))

    def step_sizes(self, state: Variables, earned: Floats, spread: Floats) -> Floats:
        """The slope of each curve, across as much of it as its volume and its price may still move."""
        length, (before, volume, low, high, below, above) = self._curves.length, self._lines
        taken, price = state.values - before, earned / length
        inside = np.minimum(taken, volume - taken).clip(min=0)
        at_top = 2 * taken > volume
        on_riser = np.minimum(price - np.where(at_top, high, below), np.where(at_top, above, low) - price)
        across = (on_riser * (inside < AT_A_CORNER)).clip(min=0) + inside * (high - low) / volume
        return (inside + state.moved + self._slope * spread) / (length * (across + spread) + state.drift)

    def use(self, step_sizes: Floats) -> None:
        self._step = step_sizes * self._curves.length  # for each EUR/MWh
        self._limits = np.zeros((4, len(step_sizes)))
        self._weigh(slice(None))

    def nearest(self, pulled: Floats) -> Floats:
        """The proximal step: each curve's volume at which `volume + step size * price` equals `pulled`."""
        least, most, start, share = self._limits
        if len(left := np.flatnonzero((pulled < least) | (pulled > most))):
            curves, step = self._curves, self._step[left]
            self._segment[left] = curves.search(
                lambda segment: step * curves.high[segment] + curves.volume_after[segment], pulled[left], left
            )
            self._read(left)
            self._weigh(left)
        return self._lines[0] + np.minimum(np.maximum((pulled - start) * share, 0), self._lines[1])

    def _read(self, among: Ints | slice) -> None:
        curves, segment = self._curves, self._segment[among]
        last = curves.last[among]
        self._lines[:, among] = (
            curves.volume_before[segment],
            curves.volume[segment],
            curves.low[segment],
            curves.high[segment],
            np.where(segment > curves.first[among], curves.high[segment - 1], -BEYOND),
            np.where(segment < last, curves.low[np.minimum(segment + 1, last)], BEYOND),
        )

    def _weigh(self, among: Ints | slice) -> None:
        (before, volume, low, high, below, above), step = self._lines[:, among], self._step[among]
        self._limits[:, among] = (
            before + step * below,
            before + volume + step * above,
            before + step * low,
            volume / (volume + step * (high - low)),
        )

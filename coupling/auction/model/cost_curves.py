"""The curves as convex cost functions, all handled at once.

Prices are signed by side, so every curve rises. A *position* is a segment's number plus the share of it that is taken.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from coupling.auction.model.solver import AT_BOUND
from coupling.network.builder import matrix_of
from coupling.session import Curves, Session
from coupling.tables import Bools, Floats, Ints, spread, sums_before

# The tolerance on a linear segment is this many MW, kept within this range of EUR/MWh.
LINEAR_MEGAWATTS = 0.005
LINEAR_PRICES = (1e-6, 2e-5)

Position = tuple[Ints, Floats]


class CostCurves:
    def __init__(self, session: Session, left_out: Ints, row_count: int) -> None:
        curves = session.curves
        kept = curves.volume > 0
        kept[left_out] = False
        counts = curves.step_count - np.bincount(curves.owner_of(np.flatnonzero(~kept)), minlength=len(curves))
        self.volume, self.low, self.high, self.volume_before, self.volume_after, self.cost_before = _segments(
            curves, kept, counts
        )
        self.curve = np.flatnonzero(counts)  # in the session's list
        counts = counts[self.curve]
        self.side, self.length = curves.side[self.curve], curves.length[self.curve]
        self.is_long = self.length > session.zone_units[curves.zone[self.curve]]  # it covers several time units
        self.place = curves.zone[self.curve] * session.periods + curves.period[self.curve]
        self.first, self.last = np.cumsum(counts) - counts, np.cumsum(counts) - 1
        self.has_slopes = not np.array_equal(self.low, self.high)
        self.total = self.volume_after[self.last]
        self._strides = 2 ** np.arange(int(counts.max(initial=1) - 1).bit_length())[::-1]

        column = np.repeat(np.arange(len(counts)), self.length)
        self.supply = matrix_of(column, spread(self.place, self.length), self.side[column], (len(counts), row_count))

    @cached_property
    def owner(self) -> Ints:
        return np.repeat(np.arange(len(self.curve)), self.last - self.first + 1)

    @cached_property
    def rise(self) -> Floats:
        return self.high - self.low

    def dual_price(self, duals: Floats) -> Floats:
        """Each curve's mean dual over its periods, signed by side."""
        return self.supply @ duals / self.length

    def at_price(self, price: Floats) -> Position:
        """Each curve's position if all that is in the money is accepted."""
        segment = self.search(self.high.take, price)
        above, rise = price - self.low[segment], self._rise(segment)
        return segment, np.divide(above, rise, out=(above > 0).astype(np.float64), where=rise > 0).clip(0, 1)

    def at_volume(self, accepted: Floats) -> Position:
        segment = self.search(self.volume_after.take, accepted)
        return segment, ((accepted - self.volume_before[segment]) / self.volume[segment]).clip(0, 1)

    def cost(self, accepted: Floats) -> Floats:
        return self.length * self._cost_at(self.at_volume(accepted))

    def volume_at(self, price: Floats) -> Floats:
        segment, share = self.at_price(price)
        return self.volume_before[segment] + share * self.volume[segment]

    def gap(self, accepted: Floats, price: Floats) -> Floats:
        """Each curve's share of the duality gap: how much more it would earn at this price with its best volume."""
        segment, share = self.at_price(price)
        more = self.volume_before[segment] + share * self.volume[segment] - accepted
        return (self.length * (price * more - self._cost_at((segment, share))) + self.cost(accepted)).clip(min=0)

    def price_range(self, accepted: Floats, tolerance: float = 1) -> tuple[Floats, Floats]:
        """The signed prices at which each curve's volume is optimal. `tolerance` scales that of a linear segment."""
        floor = self._price_at(self.at_volume(accepted - AT_BOUND), -tolerance)
        ceiling = self._price_at(self.at_volume(accepted + AT_BOUND), tolerance)
        can_fall, can_rise = accepted > AT_BOUND, accepted < self.total - AT_BOUND
        return np.where(can_fall, floor, -np.inf), np.where(can_rise, ceiling, np.inf)

    def between(self, start: Floats, end: Floats) -> tuple[Floats, Floats]:
        """The volume and mean price of pieces that are either whole segments, or part of one."""
        first, last = start.astype(np.int64), np.ceil(end).astype(np.int64) - 1
        within = first == last
        volume = self.volume_before[last] + self.volume[last] - self.volume_before[first]
        volume = np.where(within, (end - start) * self.volume[first], volume)
        mean = (self._cost_at((last, np.ones(len(last)))) - self.cost_before[first]) / volume.clip(min=1e-12)
        middle = self.low[first] + self._rise(first) * ((start + end) / 2 - first)
        return volume, np.where(within, middle, mean.clip(self.low[first], self.high[last]))

    def price_tolerance(self, segment: Ints) -> Floats:
        """In EUR/MWh, for each of these segments. A step has none."""
        rise = self._rise(segment)
        return (rise > 0) * (LINEAR_MEGAWATTS * rise / self.volume[segment]).clip(*LINEAR_PRICES)

    def search(self, key: Callable[[Ints], Floats], values: Floats, among: Ints | slice = slice(None)) -> Ints:
        """In each curve, the first segment whose key reaches the value, or else its last, by vectorised bisection."""
        below, last = self.first[among] - 1, self.last[among]
        for stride in self._strides:
            probe = np.minimum(below + stride, last)
            below += (probe - below) * (key(probe) < values)
        return np.minimum(below + 1, last)

    def _rise(self, segment: Ints) -> Floats:
        return self.high[segment] - self.low[segment]

    def _price_at(self, position: Position, tolerance: float) -> Floats:
        segment, share = position
        return self.low[segment] + share * self._rise(segment) + tolerance * self.price_tolerance(segment)

    def _cost_at(self, position: Position) -> Floats:
        segment, share = position
        mean = self.low[segment] + self._rise(segment) * share / 2
        return self.cost_before[segment] + share * self.volume[segment] * mean


def _segments(curves: Curves, kept: Bools, counts: Ints) -> Floats:
    """Each kept segment's volume and two prices, its curve's volume before and after it, and the cost before it."""
    table, starts = np.empty((6, counts.sum())), np.append(0, np.cumsum(counts))
    for entries, steps, batch in curves.batches():
        own, count = kept[steps], counts[entries]
        volume, low, high, before, after, cost_before = table[:, starts[entries.start] : starts[entries.stop]]
        side, head = np.repeat(batch.side, count), np.repeat(np.cumsum(count) - count, count)
        volume[:], low[:], high[:] = batch.volume[own], side * batch.price[own], side * batch.price_end[own]
        before[:], cost_before[:] = sums_before(volume, head), sums_before(volume * (low + high) / 2, head)
        after[:] = before + volume
    return table

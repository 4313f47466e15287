"""Allocation constraints and flow-based domains. Each says how many more lots it can take, and takes them.

Where a limit is already exceeded, nothing may add to the excess, and anything may lessen it: Annex 2, 2.1(n) and (o).
"""

import math
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from coupling.continuous.graph import set_of
from coupling.continuous.market import LOTS
from coupling.session import Region
from coupling.tables import Floats

PLENTY = 1 << 40  # lots, or cents
NOISE = 2.0**-21  # MW. Not a round decimal, so that no input lies exactly on the edge of a rounding
NO_EFFECT = 1e-10  # MW for each lot

Hops = tuple[tuple[int, int], ...]  # from and to, by position in the region


def whole_lots(megawatts: float) -> int:
    return math.floor((megawatts + NOISE) * LOTS)


@dataclass(eq=False)
class Corridor:
    """Bounds on a figure in each period, and on its change from one to the next: a net position, or a sum of flows."""

    low: list[float]
    high: list[float]
    ramp: float
    previous: float
    nominated: list[float]  # counts towards the ramp only
    level: list[float]

    def room(self, weight: float, first: int, end: int) -> int:
        """For lots that each add `weight` MW in the periods `first` to `end` - 1."""
        level, slack = self.level, math.inf
        for period in range(first, end):
            slack = min(slack, self.high[period] - level[period] if weight > 0 else level[period] - self.low[period])
        if self.ramp < math.inf:
            way = 1 if weight > 0 else -1
            slack = min(slack, self.ramp - way * self.rise(first))
            if end < len(level):
                slack = min(slack, self.ramp + way * self.rise(end))
        return PLENTY if slack == math.inf else max(int((slack + NOISE) / abs(weight)), 0)

    def rise(self, period: int) -> float:
        before = self.level[period - 1] + self.nominated[period - 1] if period else self.previous
        return self.level[period] + self.nominated[period] - before

    def add(self, megawatts: float, first: int, end: int) -> None:
        for period in range(first, end):
            self.level[period] += megawatts


class Domain:
    """A flow-based region in one period.

    A constraint is full once some hop could not put one more lot on it. It then closes every hop that would load it.
    """

    def __init__(self, hops: range, region: Region, counted: Floats) -> None:
        self.first_hop = hops.start
        self.pairs = np.array(list(permutations(range(len(region.zones)), 2)), dtype=np.int64).reshape(-1, 2)
        self.hops = set_of(hops)
        self.positions: list[float] = counted.tolist()  # all that counts against the margins, MW

    def set_constraints(self, ram: Floats, ptdf: Floats) -> None:
        self.ptdf = ptdf
        self.margin = ram - (ptdf * self.positions).sum(axis=1)
        self.full_below = np.ptp(ptdf, axis=1) / LOTS - NOISE
        self.effects: dict[Hops, tuple[Floats, Floats]] = {}
        self.open_when: dict[bytes, int] = {}

    def open_hops(self) -> int:
        full = self.margin < self.full_below
        if (known := self.open_when.get(key := full.tobytes())) is None:
            rows = self.ptdf[full]
            loads = ((rows[:, self.pairs[:, 0]] - rows[:, self.pairs[:, 1]]) / LOTS > NO_EFFECT).any(axis=0)
            bits = int.from_bytes(np.packbits(~loads, bitorder="little").tobytes(), "little")
            known = self.open_when[key] = bits << self.first_hop
        return known

    def room(self, hops: Hops) -> int:
        return self._room_for(self._effect(hops)[1])

    def _room_for(self, loads: Floats) -> int:
        # The tightest constraint is that of which one lot takes the largest share.
        share = (loads / np.maximum(self.margin + NOISE, NO_EFFECT / 2)).max(initial=0)
        return int(min(1 / share, PLENTY)) if share else PLENTY

    def add(self, hops: Hops, lots: int) -> None:
        self.margin -= self._effect(hops)[0] * lots
        for start, end in hops:
            self.positions[start] += lots / LOTS
            self.positions[end] -= lots / LOTS

    def shift(self, positions: Floats, exchanges: Floats) -> None:
        """By an auction's result. Only an intuitive region has exchanges."""
        self.margin -= (self.ptdf * positions).sum(axis=1)
        self.positions = (positions + self.positions).tolist()

    def _effect(self, hops: Hops) -> tuple[Floats, Floats]:
        """What one lot puts on each constraint, and the same without the reliefs."""
        if hops not in self.effects:
            effect = np.sum([self.ptdf[:, start] - self.ptdf[:, end] for start, end in hops], axis=0) / LOTS
            self.effects[hops] = effect, np.where(effect > NO_EFFECT, effect, 0)
        return self.effects[hops]

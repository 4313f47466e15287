"""A flow-based region under the intuitive approaches, Annex 2, 2.2, in one period."""

import numpy as np

from coupling.continuous.constraints import NO_EFFECT, PLENTY, Domain, Hops, whole_lots
from coupling.continuous.market import LOTS
from coupling.session import Region
from coupling.tables import Floats


class IntuitiveDomain(Domain):
    """Trades pass over the region's borders. On an intuitive one, the net exchange earns no credit for a relief."""

    def __init__(self, hops: range, region: Region, counted: Floats) -> None:
        super().__init__(hops, region, counted)
        self.ends, self.intuitive = region.borders, region.intuitive
        self.traded = [0] * len(self.ends)  # lots on each border
        self.auctioned = [0.0] * len(self.ends)  # MW
        self.border_of: dict[tuple[int, int], tuple[int, int]] = {}  # each hop's border, and its way along it
        for border, (start, end) in enumerate(self.ends.tolist()):
            self.border_of[start, end], self.border_of[end, start] = (border, 1), (border, -1)
        self.bit = {(start, end): 1 << leg for leg, (start, end) in zip(hops, self.pairs.tolist(), strict=True)}
        self.on_borders = sum(self.bit[hop] for hop in self.border_of)
        self.netting = 0  # hops that lessen the exchange on an intuitive border, and so load nothing

    def set_constraints(self, ram: Floats, ptdf: Floats) -> None:
        super().set_constraints(ram, ptdf)
        self.factors = (ptdf[:, self.ends[:, 0]] - ptdf[:, self.ends[:, 1]]).T  # border x constraint
        for border in range(len(self.ends)):
            self.margin -= self._load(border)

    def open_hops(self) -> int:
        return (super().open_hops() | self.netting) & self.on_borders

    def room(self, hops: Hops) -> int:
        """As far as each lot has the same effect: a hop that lessens an exchange stops where that is zero."""
        effect, most = np.zeros_like(self.margin), PLENTY
        for hop in hops:
            border, way = self.border_of[hop]
            factors = way * self.factors[border] / LOTS
            if self.netting & self.bit[hop]:
                factors, most = np.minimum(factors, 0), min(most, whole_lots(-way * self.exchange(border)))
            elif self.intuitive[border]:
                factors = np.maximum(factors, 0)
            effect += factors
        return min(most, self._room_for(np.where(effect > NO_EFFECT, effect, 0)))

    def add(self, hops: Hops, lots: int) -> None:
        for hop in hops:
            border, way = self.border_of[hop]
            self._move(border, way * lots, 0)

    def shift(self, positions: Floats, exchanges: Floats) -> None:
        for border, megawatts in enumerate(exchanges.tolist()):
            self._move(border, 0, megawatts)

    def exchange(self, border: int) -> float:
        return self.traded[border] / LOTS + self.auctioned[border]

    def _load(self, border: int) -> Floats:
        load: Floats = self.factors[border] * self.exchange(border)
        return np.maximum(load, 0) if self.intuitive[border] else load

    def _move(self, border: int, lots: int, megawatts: float) -> None:
        self.margin += self._load(border)
        self.traded[border] += lots
        self.auctioned[border] += megawatts
        self.margin -= self._load(border)
        if self.intuitive[border]:
            (start, end), exchange = self.ends[border].tolist(), self.exchange(border)
            along, against = self.bit[start, end], self.bit[end, start]
            self.netting &= ~(along | against)
            if whole_lots(abs(exchange)):
                self.netting |= against if exchange > 0 else along

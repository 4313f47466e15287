"""Tabu search among the blocks of a small day, on the curves themselves.

Where blocks are large beside the curves, no linear forecast holds. Here the zones of one price in a period are one
market, whose price and welfare are read off its curves. Flows between markets and complex orders stay as they are.
"""

import numpy as np

from coupling.auction import pace
from coupling.auction.incumbent import Incumbent
from coupling.auction.model.binaries import ZERO, Binaries, Fixings
from coupling.auction.model.program import Point, Program
from coupling.network.builder import matrix_of
from coupling.session import NONE
from coupling.tables import Bools, Floats, spread, sum_by

MOST_BLOCKS, MOST_ENTRIES = 200, 30_000  # that may move; and times the markets
STEPS = 40
TENURES = (4, 7, 3, 9, 5)  # steps for which a block stays as it has been put. They vary, which breaks cycles
PENALTIES = (1.0, 30.0)  # on each EUR that blocks lose, at the first step and at the last
AT_LIMIT = 1e6  # MW that a market takes or gives at its price limits
LEAST_GAIN = 1.0  # EUR for an hour of each period


class Markets:
    """All their curves on one axis of net supply, with a linear segment as a step at its mean price."""

    def __init__(self, program: Program, point: Point) -> None:
        curves, size = program.curves, program.balance.stop
        keys = np.arange(size) % program.session.periods + 1j * program.prices(point).round(4)
        _, first, self.of_place = np.unique(keys, return_index=True, return_inverse=True)
        self.count, short = len(first), np.flatnonzero(~curves.is_long)
        curve = np.repeat(short, curves.length[short])
        market, counts = (
            self.of_place[spread(curves.place[short], curves.length[short])],
            (curves.last - curves.first + 1)[curve],
        )
        segment = spread(curves.first[curve], counts)
        price = curves.side[curves.owner[segment]] * (curves.low + curves.rise / 2)[segment]
        price = np.concatenate([program.price_min[first], price, program.price_max[first]])
        ends, limit = np.arange(self.count), np.full(self.count, AT_LIMIT)
        owner, volume = (
            np.concatenate([ends, np.repeat(market, counts), ends]),
            np.concatenate([limit, curves.volume[segment], limit]),
        )
        order = np.lexsort((price, owner))
        self._price, volume = price[order], volume[order]
        self._start, self._cost = (np.cumsum(each) - each for each in (volume, volume * self._price))
        supplied = np.where(curves.side > 0, point.accepted, curves.total - point.accepted)[curve]
        self.position: Floats = (
            self._start[np.searchsorted(owner[order], ends)] + AT_LIMIT + sum_by(market, supplied, self.count)
        )

    def at(self, position: Floats) -> tuple[Floats, Floats]:
        """The price, and the cost from the start of the axis."""
        segment = np.searchsorted(self._start, position).clip(min=1) - 1
        price = self._price[segment]
        return price, self._cost[segment] + price * (position - self._start[segment])


class TabuSearch:
    def __init__(self, binaries: Binaries, incumbent: Incumbent, start: Point) -> None:
        """Gains are counted from `start`. The blocks nearest the money there may move."""
        self._binaries, self._incumbent, self._start, program = binaries, incumbent, start, binaries.program
        self._markets = Markets(program, start)
        markets, blocks, columns = self._markets, program.session.blocks, program.blocks.ratio
        distance = abs(program.profits(start.duals[program.balance])[columns]) / binaries.energy[: len(blocks)].clip(
            min=ZERO
        )
        self._blocks = chosen = np.argsort(distance, kind="stable")[: min(MOST_BLOCKS, MOST_ENTRIES // markets.count)]
        ratio, places = start.values[columns[chosen]], np.arange(program.balance.stop)
        self._start_active, whole = ratio > ZERO, np.where(ratio > ZERO, ratio, 1)
        in_market = matrix_of(places, markets.of_place, 1, (len(places), markets.count))
        self._supply = (program.supply[columns[chosen]] @ in_market).toarray() * whole[:, None]
        self._cost, self._entries = program.terms.cost[columns[chosen]] * whole, np.nonzero(self._supply)
        self._families = program.blocks.families[chosen][:, chosen].toarray()
        group = blocks.group[chosen]
        self._excludes = (group[:, None] == group) & (group != NONE) & ~np.eye(len(chosen), dtype=np.bool_)
        self._is_child = blocks.parent[chosen, None] == chosen
        # A block stays as it is if a relative, or one of its group, is not among those that may move.
        left = np.setdiff1d(np.arange(len(blocks)), chosen)
        is_tied = np.isin(blocks.parent[chosen], left) | np.isin(chosen, blocks.parent[left])
        self._is_tied = is_tied | ((group != NONE) & np.isin(group, blocks.group[left]))

    def best_valid(self) -> Fixings | None:
        """The best selection seen in which no block loses money, if it is forecast to beat the incumbent."""
        self._incumbent.allow_run()
        active, free_from, found = self._start_active.copy(), np.zeros(len(self._blocks)), None
        to_beat = (self._incumbent.welfare - self._start.welfare) / self._binaries.program.session.hours
        for step, penalty in enumerate(np.geomspace(*PENALTIES, STEPS)):
            gain, lost = self._neighbours(active)
            gain[self._is_barred(active)] = -np.inf
            valid = np.where(lost > 0, -np.inf, gain)
            if valid[move := valid.argmax()] > to_beat + LEAST_GAIN:
                found, to_beat = active ^ (np.arange(len(active)) == move), valid[move]
            score = np.where(free_from > step, -np.inf, gain - penalty * lost)
            if score[move := score.argmax()] > -np.inf:
                active[move] ^= True
                free_from[move] = step + TENURES[step % len(TENURES)]
        self._incumbent.count(0, pace.of_tabu_walk(STEPS, self._supply.size))
        if found is None:
            return None
        fixings = self._binaries.selection(self._start)
        fixings[self._blocks] = found
        return fixings

    def _neighbours(self, active: Bools) -> tuple[Floats, Floats]:
        """For each block's flip: the welfare gained since the start, and the money that active blocks then lose."""
        markets, supply, (block, market) = self._markets, self._supply, self._entries
        change: Floats = active - self._start_active.astype(np.float64)
        sign = 1 - 2.0 * active
        position = markets.position - change @ supply
        (price, cost), (_, start_cost) = markets.at(position), markets.at(markets.position)
        flipped_price, flipped_cost = markets.at(position[market] - sign[block] * supply[block, market])
        gain = (start_cost - cost).sum() - change @ self._cost - sign * self._cost
        gain -= sum_by(block, flipped_cost - cost[market], len(active))
        prices = np.tile(price, (len(active), 1))
        prices[block, market] = flipped_price
        counts = active ^ np.eye(len(active), dtype=np.bool_)
        profit = (prices @ supply.T - self._cost) * counts
        if self._is_child.any():
            profit = profit @ self._families.T
        return gain, -(profit + 1e-6).clip(max=0).sum(axis=1)

    def _is_barred(self, active: Bools) -> Bools:
        return self._is_tied | np.where(
            active, active @ self._is_child, (self._is_child @ ~active) | (self._excludes @ active)
        )

"""Simulated annealing among the orders of a small day, on the curves themselves.

Where orders are large compared with the curves, no linear forecast holds, and a large order can flip only if many
others make up for it. So an *attempt* starts from a relaxed point, or forces a few flips. It anneals the other orders,
and rejects the order that loses most until none loses money.
"""

from importlib import import_module

import numpy as np

from coupling.auction import pace
from coupling.auction.heuristics.markets import restated
from coupling.auction.incumbent import Incumbent
from coupling.auction.model.binaries import Binaries, Fixings
from coupling.auction.model.program import Point
from coupling.session import NONE
from coupling.tables import Bools, Floats, Ints

MOVES_FOR_AN_ORDER, MOST_MOVES = 8, 2_000  # in a walk
# The range of a walk's starting temperature, as shares of the loss at stake.
HEATS = (0.002, 0.03)
COOLING = 0.1  # the share of that temperature which is left at the walk's last move
PENALTIES = (0.4, 3.0)  # on each EUR that active orders lose, at the first move and at the last
TOLERANCE = 0.08  # of the loss at stake: by how much, on average, an attempt may end worse and still be built on
AFRESH = 0.7  # of the attempts: those that start from relaxed ratios, rounded at random
MOST_FORCED, MOST_REJECTED = 3, 12
AFFORDABLE = 0.15  # of the loss at stake: an order that costs this to flip at the root's duals is forced half as often
LEAST_GAIN = 1.0  # EUR for an hour of each period
TINY = 1e-6  # EUR


class Annealing:
    """Gains are counted from `start`, the incumbent. The loss *at stake* is the `root`'s bound less its welfare."""

    def __init__(self, binaries: Binaries, incumbent: Incumbent, root: Point, start: Point) -> None:
        self._binaries, self._incumbent, self.start, program = binaries, incumbent, start, binaries.program
        self._compiled = import_module("coupling.auction.heuristics.annealing_walk")
        self._markets, self._orders = restated(binaries, start)
        self._random = np.random.default_rng(incumbent.work)
        self._at_stake = (root.bound - start.welfare) / program.session.hours
        costs = binaries.flip_costs(root)[: binaries.order_count] / (root.bound - start.welfare + TINY)
        self._may_move = (program.terms.upper[binaries.columns] > 0) & (costs <= 1)
        self._odds = (binaries.energy + 1) / (1 + costs / AFFORDABLE) * self._may_move
        self._kept, self._margins = self._orders.active.copy(), np.zeros(binaries.order_count)
        self._gain = self._kept_gain = self._best_gain = 0.0
        incumbent.pace += pace.of_restating(len(self._markets.size))

    def attempt(self, ratios: Floats) -> Fixings | None:
        """A selection that is forecast to be valid and better than any before, if it finds one."""
        self._incumbent.allow_run()
        self._incumbent.count(0, pace.of_annealing(0, 0))
        random, is_free = self._random, self._may_move.copy()
        if random.random() < AFRESH or not is_free.any():
            self._put(ratios > random.random(len(is_free)))
        else:
            forced = random.choice(len(is_free), random.integers(MOST_FORCED) + 1, p=self._odds / self._odds.sum())
            wanted = self._kept.copy()
            wanted[forced], is_free[forced] = ~wanted[forced], False
            self._put(wanted)
        self._mend(is_free, self._kept_gain - TOLERANCE * self._at_stake * random.exponential())
        if self._kept_gain <= self._best_gain + LEAST_GAIN:
            return None
        self._best_gain, fixings = self._kept_gain, self._binaries.all_free()
        fixings[: len(self._kept)] = self._kept
        return fixings

    def _mend(self, is_free: Bools, to_beat: float) -> None:
        """Keep the best valid selection seen, if it gains more than `to_beat`."""
        markets, orders, lots = self._markets, self._orders, len(self._orders.market)
        heat = self._at_stake * np.exp(self._random.uniform(*np.log(HEATS)))
        for _ in range(min(MOST_REJECTED, is_free.sum())):
            free, needed = np.flatnonzero(is_free), to_beat - self._gain
            moves, allowances, penalties = self._moves(free, heat)
            best, selection, last, readings = self._compiled.walk(markets, orders, moves, allowances, penalties, needed)
            self._incumbent.pace += pace.of_annealing(len(moves) * lots // len(is_free), readings * lots)
            if best > needed:
                self._kept, self._kept_gain = selection, (to_beat := self._gain + best)
            self._gain += last
            lacking = self._compiled.read_margins(markets, orders, self._margins)
            worst, hope = free[self._margins[free].argmin()], self._gain - PENALTIES[0] * lacking
            if not lacking or self._margins[worst] >= 0 or hope < to_beat - TOLERANCE * self._at_stake:
                return
            is_free[worst] = False
            self._put(orders.active & ~self._binaries.with_descendants(np.array([worst])))

    def _moves(self, free: Ints, heat: float) -> tuple[Ints, Floats, Floats]:
        count = min(MOVES_FOR_AN_ORDER * len(free), MOST_MOVES)
        moves, progress = free[self._random.integers(len(free), size=(count, 2))], np.linspace(0, 1, count)
        moves[::2, 1] = NONE
        allowances = heat * COOLING**progress * self._random.exponential(size=count)
        return moves, allowances, PENALTIES[0] * (PENALTIES[1] / PENALTIES[0]) ** progress

    def _put(self, wanted: Bools) -> None:
        self._gain += self._compiled.put(self._markets, self._orders, wanted)

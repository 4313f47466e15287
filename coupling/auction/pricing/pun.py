"""PUN orders: buy orders that face the mean of the zones' prices, weighted by the PUN volume accepted in each.

Those of one period and length queue by price, then by number, and those wanted are the head of the queue. So one volume
for each queue says which they are. A wanted order takes any zonal price, and is cut only where that is at its maximum.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from coupling.auction.model.program import Point, Program, Terms
from coupling.auction.model.solver import AT_BOUND
from coupling.network.builder import matrix_of
from coupling.tables import Floats, ranks, spread, sum_by, sums_before

AGREES = 1e-5  # EUR/MWh between the PUN and an order at the money: about the tolerance on a linear segment


class Queues:
    """There is a queue for each period and for each length that PUN orders have. Many may be empty."""

    def __init__(self, program: Program) -> None:
        session, merit = program.session, program.session.merit_orders
        orders = np.flatnonzero(merit.pun & (merit.volume > 0))
        orders = orders[np.lexsort((merit.number[orders], -merit.price[orders]))]
        lengths, kind = np.unique(session.zone_units[merit.zone[orders]], return_inverse=True)
        self.length = np.repeat(lengths, session.periods)  # of each queue's orders
        queue = kind * session.periods + merit.period[orders]
        turn = np.argsort(queue, kind="stable")
        self.queue, orders = queue[turn], orders[turn]
        self.program, self.columns = program, program.steps.merit[orders]
        self.price, self.volume = merit.price[orders], merit.volume[orders]
        self.place = merit.zone[orders] * session.periods + merit.period[orders]
        self.ahead = sums_before(self.volume, np.searchsorted(self.queue, self.queue))

        # Each order counts in all the periods of its time unit.
        self._order = np.repeat(np.arange(len(orders)), self.length[self.queue])
        self._covered = spread(self.place, self.length[self.queue])
        self._is_dearest = ranks(self._covered % session.periods, turn[self._order]) == 0
        used = np.unique(self.queue)
        owner, period = np.repeat(used, self.length[used]), spread(used % session.periods, self.length[used])
        self._means = matrix_of(owner, period, 1 / self.length[owner], (len(self.length), session.periods))

    def total(self, by_order: Floats) -> Floats:
        return sum_by(self.queue, by_order, len(self.length))

    def terms(self, terms: Terms, wanted: Floats) -> Terms:
        terms = replace(terms, cost=terms.cost.copy(), upper=terms.upper.copy())
        terms.cost[self.columns] = -self.program.price_max[self.place] * self.length[self.queue]
        terms.upper[self.columns] = (wanted[self.queue] - self.ahead).clip(0, self.volume)
        return terms

    def weights(self, point: Point) -> sparse.csr_array:
        """Queue x place, for the mean PUN. With nothing accepted, the PUN is the price in the dearest order's zone."""
        periods, accepted = self.program.session.periods, point.values[self.columns].clip(min=0)[self._order]
        period = self._covered % periods
        total = sum_by(period, accepted, periods)[period]
        share = np.where(total > AT_BOUND, accepted / total.clip(min=AT_BOUND), self._is_dearest)
        of_periods = matrix_of(period, self._covered, share, (periods, self.program.balance.stop))
        return (self._means @ of_periods).sorted_indices()

    def price_range(self, point: Point) -> tuple[Floats, Floats]:
        """The PUN is at least the price of the first order not wanted, and at most that of the last one wanted."""
        wanted = point.terms.upper[self.columns]
        floor, ceiling = np.full(len(self.length), -np.inf), np.full(len(self.length), np.inf)
        np.maximum.at(floor, self.queue, np.where(wanted < self.volume - AT_BOUND, self.price, -np.inf))
        np.minimum.at(ceiling, self.queue, np.where(wanted > AT_BOUND, self.price, np.inf))
        return floor, ceiling


def conditions(program: Program, point: Point) -> tuple[sparse.csr_array, Floats, Floats]:
    """A PUN that agrees with its orders may stay where it is."""
    queues = Queues(program)
    weights, (floor, ceiling) = queues.weights(point), queues.price_range(point)
    pun = weights @ program.prices(point)
    floor = np.where(pun >= floor - AGREES, np.minimum(floor, pun), floor)
    return weights, floor, np.where(pun <= ceiling + AGREES, np.maximum(ceiling, pun), ceiling)

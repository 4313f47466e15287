"""PUN orders: buy orders that face the mean of the zones' prices, weighted by the PUN volume accepted in each.

Those of one period and length queue by price, then by number, and those wanted are the head of the queue. So one volume
for each queue says which they are. A wanted order takes any zonal price, and is cut only where that is at its maximum.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import sparse

from coupling.auction.model.program import Point, Priced, Program, Terms
from coupling.auction.model.solver import AT_BOUND
from coupling.network.builder import matrix_of
from coupling.tables import Bools, Floats, ranks, spread, sum_by, sums_before

NARROWEST = 1e-7  # MW
HALVINGS = 80
RESTARTS = 4  # orders and ramps that span periods can move a period's root out of its bracket

Attempt = tuple[Point | None, Floats]  # a point, and the volume wanted in each queue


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
        self._place = merit.zone[orders] * session.periods + merit.period[orders]
        self._ahead = sums_before(self.volume, np.searchsorted(self.queue, self.queue))

        # Each order counts in all the periods of its time unit.
        self._order = np.repeat(np.arange(len(orders)), self.length[self.queue])
        self._covered = spread(self._place, self.length[self.queue])
        self._is_dearest = ranks(self._covered % session.periods, turn[self._order]) == 0
        used = np.unique(self.queue)
        owner, period = np.repeat(used, self.length[used]), spread(used % session.periods, self.length[used])
        self._means = matrix_of(owner, period, 1 / self.length[owner], (len(self.length), session.periods))

    def total(self, by_order: Floats) -> Floats:
        return sum_by(self.queue, by_order, len(self.length))

    def terms(self, terms: Terms, wanted: Floats) -> Terms:
        terms = replace(terms, cost=terms.cost.copy(), upper=terms.upper.copy())
        terms.cost[self.columns] = -self.program.price_max[self._place] * self.length[self.queue]
        terms.upper[self.columns] = (wanted[self.queue] - self._ahead).clip(0, self.volume)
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
    queues = Queues(program)
    return queues.weights(point), *queues.price_range(point)


def find_volumes(
    program: Program,
    start: Point,
    solve: Callable[[Terms], Point | None],
    find_prices: Callable[[Point], Priced | None],
) -> Priced | None:
    """Search for volumes at which the PUN agrees with the orders wanted. Others may exist, with more welfare."""
    queues = Queues(program)

    def attempt(wanted: Floats) -> Attempt:
        return solve(queues.terms(start.terms, wanted)), wanted

    point, wanted = attempt(queues.total(start.values[queues.columns]))
    if point and (priced := find_prices(point)):
        return priced
    # Queues of different lengths move each other's PUN. So each guess at the longer ones settles the shorter ones.
    search: Callable[[Floats], Attempt] = attempt
    for length in np.unique(queues.length):
        search = partial(_bisect, queues, queues.length == length, search)
    for _ in range(RESTARTS):
        before = wanted
        point, wanted = search(before)
        if point is None or np.array_equal(wanted, before):
            break
        if priced := find_prices(point):
            return priced
    return None


def _bisect(queues: Queues, varied: Bools, attempt: Callable[[Floats], Attempt], wanted: Floats) -> Attempt:
    program, total = queues.program, queues.total(queues.volume)
    low, high, guess, best = np.full(len(total), -NARROWEST), total + NARROWEST, wanted, None
    for _ in range(HALVINGS):
        point, guess = attempt(guess)
        if point is None:
            # Too little demand for the blocks that must run.
            too_low, too_high = (guess < wanted) | (best is None), np.zeros(len(total), dtype=np.bool_)
            in_the_money = total
        else:
            best, wanted = point, guess
            price = queues.weights(point) @ program.prices(point)
            floor, ceiling = queues.price_range(point)
            too_low, too_high = price < floor - 1e-8, price > ceiling + 1e-8
            in_the_money = queues.total(queues.volume * (queues.price > price[queues.queue]))
        low, high = np.where(too_low, guess, low), np.where(too_high, guess, high)
        moving = varied & (too_low | too_high) & (high - low > 2 * NARROWEST)
        if not moving.any():
            break
        # Most roots lie between two orders, where plain bisection would converge slowly.
        aim = np.where((low < in_the_money) & (in_the_money < high), in_the_money, (low + high) / 2)
        guess = np.where(moving, aim, guess)
    return best, wanted

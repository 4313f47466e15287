"""PUN orders: buy orders that face the mean of the zones' prices, weighted by the PUN volume accepted in each.

In a period they queue by price, then by number, and those wanted are the head of the queue. So one volume for each
period says which are wanted. A wanted order takes any zonal price, and is cut only where that is at its maximum.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse

from coupling.auction.model.program import Point, Priced, Program, Terms
from coupling.auction.model.solver import AT_BOUND
from coupling.network.builder import matrix_of
from coupling.tables import Floats, sum_by, sums_before

NARROWEST = 1e-7  # MW
HALVINGS = 80
RESTARTS = 4  # orders and ramps that span periods can move a period's root out of its bracket


class Queue:
    def __init__(self, program: Program) -> None:
        merit, self.periods = program.session.merit_orders, program.session.periods
        orders = np.flatnonzero(merit.pun & (merit.volume > 0))
        orders = orders[np.lexsort((merit.number[orders], -merit.price[orders], merit.period[orders]))]
        self.program, self.columns = program, program.steps.merit[orders]
        self.period, self.price, self.volume = merit.period[orders], merit.price[orders], merit.volume[orders]
        self.place = merit.zone[orders] * self.periods + self.period
        self._head = np.searchsorted(self.period, self.period)
        self._ahead = sums_before(self.volume, self._head)

    def by_period(self, by_order: Floats) -> Floats:
        return sum_by(self.period, by_order, self.periods)

    def terms(self, terms: Terms, wanted: Floats) -> Terms:
        terms = replace(terms, cost=terms.cost.copy(), upper=terms.upper.copy())
        terms.cost[self.columns] = -self.program.price_max[self.place]
        terms.upper[self.columns] = (wanted[self.period] - self._ahead).clip(0, self.volume)
        return terms

    def weights(self, point: Point) -> sparse.csr_array:
        """Period x place. With nothing accepted, the PUN is the price in the zone of the first order."""
        accepted = point.values[self.columns].clip(min=0)
        total = self.by_period(accepted)[self.period]
        is_head = self._head == np.arange(len(accepted))
        share = np.where(total > AT_BOUND, accepted / total.clip(min=AT_BOUND), is_head)
        return matrix_of(self.period, self.place, share, (self.periods, self.program.balance.stop))

    def price_range(self, point: Point) -> tuple[Floats, Floats]:
        """The PUN is at least the price of the first order not wanted, and at most that of the last one wanted."""
        wanted = point.terms.upper[self.columns]
        floor, ceiling = np.full(self.periods, -np.inf), np.full(self.periods, np.inf)
        np.maximum.at(floor, self.period, np.where(wanted < self.volume - AT_BOUND, self.price, -np.inf))
        np.minimum.at(ceiling, self.period, np.where(wanted > AT_BOUND, self.price, np.inf))
        return floor, ceiling


def conditions(program: Program, point: Point) -> tuple[sparse.csr_array, Floats, Floats]:
    queue = Queue(program)
    return queue.weights(point), *queue.price_range(point)


def find_volumes(
    program: Program,
    start: Point,
    solve: Callable[[Terms], Point | None],
    find_prices: Callable[[Point], Priced | None],
) -> Priced | None:
    """Search for volumes at which the PUN agrees with the orders wanted. Others may exist, with more welfare."""
    queue = Queue(program)
    wanted = queue.by_period(start.values[queue.columns])
    point = solve(queue.terms(start.terms, wanted))
    if point and (priced := find_prices(point)):
        return priced
    for _ in range(RESTARTS):
        before = wanted
        point, wanted = _bisect(queue, start.terms, before, solve)
        if point is None or np.array_equal(wanted, before):
            break
        if priced := find_prices(point):
            return priced
    return None


def _bisect(
    queue: Queue, terms: Terms, wanted: Floats, solve: Callable[[Terms], Point | None]
) -> tuple[Point | None, Floats]:
    program, total = queue.program, queue.by_period(queue.volume)
    low, high, guess, best = np.full(queue.periods, -NARROWEST), total + NARROWEST, wanted, None
    for _ in range(HALVINGS):
        if (point := solve(queue.terms(terms, guess))) is None:
            # Too little demand for the blocks that must run.
            too_low, too_high = (guess < wanted) | (best is None), np.zeros(queue.periods, dtype=np.bool_)
            in_the_money = total
        else:
            best, wanted = point, guess
            price = queue.weights(point) @ program.prices(point)
            floor, ceiling = queue.price_range(point)
            too_low, too_high = price < floor - 1e-8, price > ceiling + 1e-8
            in_the_money = queue.by_period(queue.volume * (queue.price > price[queue.period]))
        low, high = np.where(too_low, guess, low), np.where(too_high, guess, high)
        moving = (too_low | too_high) & (high - low > 2 * NARROWEST)
        if not moving.any():
            break
        # Most roots lie between two orders, where plain bisection would converge slowly.
        aim = np.where((low < in_the_money) & (in_the_money < high), in_the_money, (low + high) / 2)
        guess = np.where(moving, aim, guess)
    return best, wanted

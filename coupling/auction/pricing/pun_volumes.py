"""Search for volumes at which the PUN agrees with the orders wanted. Others may exist, with more welfare.

More volume raises the PUN and lowers the price of the last order wanted, so each queue has a root to be bracketed.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from coupling.auction.model.program import Point, Priced, Program, Terms
from coupling.auction.model.solver import AT_BOUND
from coupling.auction.pricing.pun import AGREES, Queues
from coupling.tables import Bools, Floats

NARROWEST = 1e-7  # MW
STEPS = 80
RESTARTS = 4  # orders and ramps that span periods can move a period's root out of its bracket

Attempt = tuple[Point | None, Floats]  # a point, and the volume wanted in each queue


def find_volumes(
    program: Program,
    start: Point,
    solve: Callable[[Terms], Point | None],
    find_prices: Callable[[Point], Priced | None],
) -> Priced | None:
    queues = Queues(program)

    def attempt(wanted: Floats, bids: Floats | None = None) -> Attempt:
        """`bids` has a zonal price, or none, for each order. One that bids so takes what the solve gives it."""
        terms = queues.terms(start.terms, wanted)
        if bids is None or not (bidding := ~np.isnan(bids)).any():
            return solve(terms), wanted
        columns, queue = queues.columns[bidding], queues.queue[bidding]
        terms.cost[columns], terms.upper[columns] = -bids[bidding] * queues.length[queue], queues.volume[bidding]
        if (point := solve(terms)) is None:
            return None, wanted
        wanted = wanted.copy()
        wanted[queue] = queues.ahead[bidding] + point.values[columns]
        return replace(point, terms=queues.terms(point.terms, wanted)), wanted

    point, wanted = attempt(queues.total(start.values[queues.columns]))
    if point and (priced := find_prices(point)):
        return priced
    # Queues of different lengths move each other's PUN. So each guess at the longer ones settles the shorter ones.
    search: Callable[[Floats], Attempt] | None = None
    for length in np.unique(queues.length):
        search = partial(_settle, queues, queues.length == length, attempt, search)
    for _ in range(RESTARTS):
        before = wanted
        point, wanted = search(before) if search else (None, before)
        if point is None or np.array_equal(wanted, before):
            break
        if priced := find_prices(point):
            return priced
    return None


def _settle(
    queues: Queues,
    varied: Bools,
    attempt: Callable[[Floats, Floats], Attempt],
    settle_shorter: Callable[[Floats], Attempt] | None,
    wanted: Floats,
) -> Attempt:
    """Where curves are steps, the root is often a volume at which the price jumps, and no secant would hit it.

    So the order in which it lies is asked to bid a zonal price instead, and the solve finds that volume.
    """
    brackets, guess, best = _Brackets(queues), wanted, None
    bids = np.full(len(queues.queue), np.nan)
    for step in range(STEPS):
        point, guess = settle_shorter(guess) if settle_shorter else attempt(guess, bids)
        if point is None:  # too little demand for the blocks that must run
            moving = varied & brackets.raise_to(guess, (guess < wanted) | (best is None))
        else:
            best, wanted = point, guess
            moving = varied & brackets.narrow(guess, point)
        if not moving.any():
            break
        aim, offers = brackets.aim()
        guess = np.where(moving, aim, guess)
        # Under one zonal price, only the weights move the PUN. So every third step goes by volume.
        bids = np.where(moving[queues.queue], offers if point and step % 3 < 2 else np.nan, bids)
    return best, wanted


class _Brackets:
    """For each queue, a volume that was too low and one that was too high. These two are each table's first axis."""

    def __init__(self, queues: Queues) -> None:
        self._queues, self._in_the_money = queues, queues.total(queues.volume)
        self._volume = np.stack([np.full(len(queues.length), -NARROWEST), self._in_the_money + NARROWEST])
        self._pun, self._zonal = np.full(self._volume.shape, np.nan), np.full((2, len(queues.queue)), np.nan)
        self._weight, self._last = np.ones(self._volume.shape), np.zeros(self._volume.shape, dtype=np.bool_)

    def narrow(self, wanted: Floats, point: Point) -> Bools:
        """Returns the queues that disagree with the point's PUN, and still have room."""
        queues, prices = self._queues, self._queues.program.prices(point)
        pun, (floor, ceiling) = queues.weights(point) @ prices, queues.price_range(point)
        self._in_the_money = queues.total(queues.volume * (queues.price > pun[queues.queue]))
        ends = np.stack([pun < floor - AGREES, pun > ceiling + AGREES])
        return self._move(ends, wanted, pun, prices[queues.place])

    def raise_to(self, wanted: Floats, too_low: Bools) -> Bools:
        self._in_the_money = self._queues.total(self._queues.volume)
        return self._move(np.stack([too_low, np.zeros_like(too_low)]), wanted, np.nan, np.nan)

    def aim(self) -> tuple[Floats, Floats]:
        """Each queue's next volume; and for the order taken in part, a zonal price that it might bid instead."""
        queues, (low, high), queue = self._queues, self._volume, self._queues.queue
        # As if the PUN rose evenly through the bracket: the share of the way at which it reaches each order's price.
        below, above = ((queues.price - self._pun[:, queue]) * [[1], [-1]]).clip(min=0) * self._weight[:, queue]
        share = below / (below + above).clip(min=1e-300)
        wanted = (low[queue] + share * (high - low)[queue] - queues.ahead).clip(0, queues.volume)
        by_secant = queues.total(wanted)
        aim = (low + high) / 2
        for better in (self._in_the_money, by_secant):
            aim = np.where((low < better) & (better < high), better, aim)
        cheap, dear = self._zonal
        may_bid = (aim == by_secant)[queue] & (share > 0) & (share < 1) & (wanted > 0) & (wanted < queues.volume)
        may_bid &= (dear - cheap > AGREES) & (dear < queues.program.price_max[queues.place] - AT_BOUND)
        return aim, np.where(may_bid, cheap + share * (dear - cheap), np.nan)

    def _move(self, ends: Bools, wanted: Floats, pun: Floats | float, zonal: Floats | float) -> Bools:
        """An end that stays while the other moves twice counts for half in the secant: the Illinois rule."""
        self._weight = np.where(ends, 1, self._weight / (1 + (ends & self._last)[::-1]))
        self._volume, self._pun = np.where(ends, wanted, self._volume), np.where(ends, pun, self._pun)
        self._zonal, self._last = np.where(ends[:, self._queues.queue], zonal, self._zonal), ends
        return ends.any(axis=0) & (self._volume[1] - self._volume[0] > 2 * NARROWEST)

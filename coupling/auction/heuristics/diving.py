"""The diving heuristic: fix fractional orders and solve again, until the point is integral and has valid prices."""

import itertools
from contextlib import suppress

import numpy as np

from coupling.auction.evaluation.evaluator import Evaluator
from coupling.auction.heuristics.price_impact import PriceImpact
from coupling.auction.model.binaries import FREE, NO, ZERO, Fixings
from coupling.auction.model.program import Point
from coupling.auction.model.solver import SolverError
from coupling.session import NONE
from coupling.tables import Ints

MINOR_COST = 0.02  # of the highest cost of rejecting a fractional order: below this, no rivals are sought


class Diver:
    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator, self.binaries, self.incumbent = evaluator, evaluator.binaries, evaluator.incumbent
        self._best: tuple[Fixings, Point] | None = None  # where the best dive ended
        self._retries = np.zeros(self.binaries.order_count, dtype=np.int64)

    def dive(self, fixings: Fixings, point: Point | None, *, careful: bool, favoured: int = NONE) -> None:
        """Reject fractional orders, then those that lose money, until the point is valid.

        A fractional order is at the money, so it would lose money if it were rounded up. A careful dive weighs
        rejecting it against rejecting its rivals, which moves the price until it is accepted in full.
        """
        binaries, fixings, count = self.binaries, fixings.copy(), self.binaries.order_count
        parameters = self.incumbent.parameters
        with suppress(SolverError):
            for step in itertools.count():
                if point is None or point.bound <= self.incumbent.welfare:
                    return
                if step == parameters.quick_dive_rounds and not careful:
                    # Each rejection brings another order into the money. To end that, fix all inactive ones.
                    fixings[:count][point.values[binaries.columns] <= ZERO] = NO
                if len(fractional := binaries.fractional(point)):
                    orders, lines = np.split(fractional, [np.searchsorted(fractional, count)])
                    if careful and step < parameters.careful_dive_rounds and len(orders):
                        orders = self._cheapest_to_reject(fixings, point, orders, favoured)
                    fixings[orders], fixings[lines] = NO, binaries.fixings_at(point)[lines]
                    self.evaluator.note("dive_reject", orders)
                    self.evaluator.note("dive_direction", lines)
                elif (failed := self.evaluator.submit(point)) is None:
                    self._best = fixings, point
                    return
                elif len(weakest := binaries.weakest(failed)):
                    fixings[weakest] = NO
                    self.evaluator.note("dive_weakest", weakest)
                else:
                    return
                point = self.evaluator.solve(fixings, diving=True)

    def retry(self) -> None:
        """Dive again from the best dive's end, in favour of the rejected order with the most forgone profit."""
        if self._best is None:
            return
        (fixings, point), count = self._best, self.binaries.order_count
        may_retry = (fixings[:count] == NO) & (self._retries < 2)
        forgone = self.binaries.forgone_profit(point) * may_retry / 8.0**self._retries
        if not forgone.any():
            return
        order, fixings = int(forgone.argmax()), fixings.copy()
        fixings[:count][self.binaries.zone == self.binaries.zone[order]] = FREE
        # At its second retry the order stays rejected, and only the rest of its zone is unfixed.
        fixings[order] = NO if self._retries[order] else FREE
        self._retries[self.binaries.relatives(order)] += 1
        self.evaluator.note("dive_again", [order])
        with suppress(SolverError):
            self.dive(fixings, self.evaluator.solve(fixings, diving=True), careful=True, favoured=order)

    def _cheapest_to_reject(self, fixings: Fixings, point: Point, fractional: Ints, favoured: int) -> Ints:
        impact, zone, group = PriceImpact(self.binaries, point), self.binaries.zone, self.binaries.group
        cost, spared, rejected = impact.cost_of_rejecting.copy(), set(), []
        allowed = (fixings[: len(cost)] == FREE) & (impact.ratio > ZERO)
        heads = fractional[~np.isin(self.binaries.parent[fractional], fractional)]
        minor_cost = MINOR_COST * cost[heads].max()
        if favoured != NONE:
            cost[self.binaries.relatives(favoured)] = np.inf
        for order in heads[np.argsort(-cost[heads], kind="stable")].tolist():
            # One decision in a zone changes what the next one there would cost.
            if zone[order] in spared:
                continue
            if cost[order] < minor_cost:
                rejected.append(order)
                continue
            spared.add(zone[order])
            mates = heads[(group[heads] == group[order]) & (group[heads] != NONE) & (heads != order)]
            rivals, price = (mates, 0.0) if len(mates) else impact.rivals(order, allowed)
            rejected += rivals.tolist() if len(rivals) and price < cost[order] else [order]
        return np.unique(rejected)

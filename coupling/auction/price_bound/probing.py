"""Reject the complex orders whose prices would cost too much, without solving anything.

Each time unit is taken alone, with undecided orders free to trade in some units and not in others. That gives the
least loss `w(t, p)` at each price. An order whose margins `m(t, p)` must sum to `F` then costs, for any `mu >= 0`,

    sum over t of min over p of (w(t, p) - mu m(t, p))  +  mu F
"""

from dataclasses import dataclass, replace

import numpy as np

from coupling.auction import pace
from coupling.auction.model.binaries import FREE, NO, YES
from coupling.auction.model.solver import Clock
from coupling.auction.price_bound.balancing import Balancing, Columns, Edges
from coupling.auction.price_bound.priced_program import Limits, PricedProgram
from coupling.session import NONE
from coupling.tables import Floats, Ints, sum_by

MULTIPLIERS = (-4.0, 3.0)  # the range of `mu`, in powers of ten of what can be afforded
HALVINGS = 8  # of that range
DEAR = 0.05  # of what can be afforded: an order that costs this much to accept is worth branching on at once


@dataclass(frozen=True, eq=False)
class Probed:
    limits: Limits
    bound: float
    dearest: int = NONE  # of the undecided orders, if it is dear
    if_accepted: float = 0  # the bound then


class Probing:
    def __init__(self, priced: PricedProgram, clock: Clock) -> None:
        self._priced, self._clock, area, steps = priced, clock, priced.area, priced.steps
        orders = np.unique(steps.order[steps.follows_price])
        self._orders = orders[priced.margin_rows[orders] != NONE]
        self._margins = priced.matrix[priced.margin_rows[self._orders]][:, priced.vertices].toarray()
        # The columns' reduced costs, without the duals of the rows that tie an order's steps to its being active.
        program = area.program
        is_tied = np.zeros(len(area.root.duals))
        is_tied[area.rows] = (program.is_implied & program.is_lazy)[area.rows]
        self._cost = area.reduced_cost + program.transposed[area.columns] @ (area.root.duals * is_tied)
        self._cost[steps.column[steps.follows_price]] = area.cost[steps.column[steps.follows_price]]
        self._volume = abs(priced.plain_balance).sum(axis=0)
        self._pause = self._waited = 0  # in nodes

    def probed(self, limits: Limits, cutoff: float) -> Probed | None:
        """None if the node is ruled out.

        After each probe that finds nothing, it skips one more node before the next.
        """
        if not len(self._orders) or self._waited < self._pause:
            self._waited += 1
            return Probed(limits, 0)
        self._pause, self._waited = self._pause + 1, 0
        while (found := self._round(limits, cutoff)) and np.any(found.limits.decisions != limits.decisions):
            limits, self._pause = found.limits, 0
        if found is None or found.dearest != NONE:
            self._pause = 0
        return found

    def _round(self, limits: Limits, cutoff: float) -> Probed | None:
        priced, stairs = self._priced, self._priced.stairs
        self._clock.pace += pace.of_price_bound_run(len(priced.cost))
        (columns, least), edges = self._columns(limits), Edges.within(stairs, limits)
        balancing = Balancing(priced, limits, columns)
        of_rising, of_falling = priced.steps.departure_losses(balancing.following)
        loss = edges.least(stairs.loss) + of_rising[edges.start] + of_falling[edges.end] + balancing.cost(edges)
        lowest = np.minimum.reduceat(loss, edges.starts[:-1])
        if (affordable := cutoff - (least := least + lowest.sum())) < 0:
            return None
        loss -= lowest[edges.owner]
        edges, loss = edges.where(loss <= affordable), loss[loss <= affordable]

        probed = np.flatnonzero(limits.decisions[self._orders] != NO)
        margins = np.maximum(*(self._margins[probed].take(end, axis=1) for end in (edges.start, edges.end)))
        orders, decisions = self._orders[probed], limits.decisions.copy()
        costs, multipliers = self._costs(orders, margins, edges, loss, affordable)
        is_accepted = decisions[orders] == YES
        if (of_accepted := costs[is_accepted].max(initial=0)) > affordable:
            return None
        if of_accepted > 0:
            # The prices must also suit the most demanding of the accepted orders.
            worst = (costs * is_accepted).argmax()
            loss -= multipliers[worst] * margins[worst]
            loss -= np.minimum.reduceat(loss, edges.starts[:-1])[edges.owner]
            edges = edges.where(loss <= affordable - of_accepted)
        decisions[orders[costs > affordable]] = NO
        found, costs = (
            Probed(Limits(decisions, *edges.ranges), least + of_accepted),
            costs * (decisions[orders] == FREE),
        )
        if costs.max(initial=0) <= DEAR * affordable:
            return found
        return replace(found, dearest=int(orders[costs.argmax()]), if_accepted=least + costs.max())

    def _costs(self, orders: Ints, margins: Floats, edges: Edges, loss: Floats, affordable: float) -> Floats:
        """Each order's cost and its `mu`, by bisection: the cost is concave. It ends early for one that is cheap."""
        needed, starts = self._priced.row_lower[self._priced.margin_rows[orders]], edges.starts[:-1]
        found, (low, high) = np.zeros((2, len(orders))), np.outer(MULTIPLIERS, np.ones(len(orders)))
        left = np.arange(len(orders))
        for _ in range(HALVINGS * bool(len(orders))):
            self._clock.pace += pace.of_probing(margins.size)
            middle = (low + high) / 2
            multiplier = (affordable + 1) * 10**middle
            costs = loss - multiplier[:, None] * margins
            least = np.minimum.reduceat(costs, starts, axis=1)
            at_least = np.where(costs == least[:, edges.owner], margins, -np.inf)
            reached, least = np.maximum.reduceat(at_least, starts, axis=1).sum(axis=1), least.sum(axis=1)
            cost, suits = least + multiplier * needed, reached >= needed
            is_higher = cost > found[0, left]
            found[:, left[is_higher]] = cost[is_higher], multiplier[is_higher]
            low, high = np.where(suits, low, middle), np.where(suits, middle, high)
            stays = (cost <= affordable) & ~(suits & (least + multiplier * reached <= DEAR * affordable))
            left, margins, needed, low, high = (each[stays] for each in (left, margins, needed, low, high))
            if not len(left):
                break
        return found

    def _columns(self, limits: Limits) -> tuple[Columns, float]:
        """The columns, with each one's loss shared among its time units; and the least that they lose together."""
        priced, steps, cost, root = self._priced, self._priced.steps, self._cost, self._priced.area.root
        at_root, bounds = root.values[priced.area.columns], priced.column_limits(limits)[:, : len(cost)]
        best = np.where(cost > 0, bounds[0], bounds[1])
        best, rate = (
            np.where(np.isfinite(best) & (abs(cost) > 1e-9), best, at_root.clip(*bounds)),
            abs(cost) * np.isfinite(bounds).all(axis=0),
        )

        following = steps.following(limits.decisions)
        best[steps.column[following]] = (steps.volume * steps.is_withheld)[following]

        # An undecided complex order loses less by withholding all its steps, as it then saves its fixed term.
        earned = sum_by(steps.order, -(cost * best)[steps.column], priced.order_count)[steps.order]
        gain, is_free = earned - cost[steps.active], limits.decisions[steps.order] == FREE
        best[steps.active[is_free]], rate[steps.active] = gain[is_free] > 0, 0
        best[steps.column[is_free & (gain <= 0)]] = 0
        rate[steps.column[is_free]] *= (gain / earned.clip(min=1e-9)).clip(0, 1)[is_free]
        balance = priced.plain_balance
        columns = Columns(balance, bounds, best, rate[balance.col] / self._volume[balance.col])
        return columns, float(np.sum(cost * (best - at_root)))

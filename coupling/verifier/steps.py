"""Curve segments and merit orders as one list of steps, and the balanced moves of some of them with the network."""

import numpy as np
from scipy import sparse

from coupling.result import Solution
from coupling.session import SELL, Session
from coupling.tables import Bools, Floats, Ints, spread, sum_by
from coupling.verifier.curves import accepted_segments, faced_prices
from coupling.verifier.findings import PRICE
from coupling.verifier.moves import NetworkMoves, best_gain, room
from coupling.verifier.reserves.rules import moves_of

SAME_RATIO = 1e-5
NOTICEABLE = 0.05  # MW


class Steps:
    """PUN orders are left out. Price-taking volume is counted by *entry*: side (buy, then sell) x zone x period."""

    def __init__(self, session: Session, solution: Solution) -> None:
        self.session, self.solution = session, solution
        is_pun = session.merit_orders.pun
        curves, merit = session.curves, session.merit_orders.take(np.flatnonzero(~is_pun))
        self.zone, self.side, self.period = (
            np.append(getattr(curves, name)[curves.owner], getattr(merit, name)) for name in ("zone", "side", "period")
        )
        self.length = np.append(curves.length[curves.owner], session.zone_units[merit.zone])
        self.price, self.price_end = np.append(curves.price, merit.price), np.append(curves.price_end, merit.price)
        self.volume = np.append(curves.volume, merit.volume)
        self.number = np.append(np.full(len(curves.price), np.inf), merit.number)
        self.accepted = np.append(accepted_segments(session, solution), solution.merit_volumes[~is_pun])
        prices = solution.prices + solution.premiums
        self.faced = np.append(faced_prices(session, prices)[curves.owner], prices[merit.zone, merit.period])

        step, size = np.repeat(np.arange(len(self.zone)), self.length), solution.prices.size
        place = spread(self.zone * session.periods + self.period, self.length)
        self.covers = sparse.csr_array((np.ones(len(step)), (place, step)), shape=(size, len(self.zone)))
        self.by_side = sparse.vstack([self.covers.multiply(self.side == side) for side in (-SELL, SELL)], format="csr")
        limit = np.where(self.side == SELL, session.zones.price_min[self.zone], session.zones.price_max[self.zone])
        self.served = self.by_side.multiply(self.price_end == limit).tocsr()

    def entries_of(self, zones: Bools) -> Bools:
        return np.tile(np.repeat(zones, self.session.periods), 2)

    def kinds(self) -> Ints:
        """A number that steps share if they move the same entries, and are both price-taking or both not."""
        parts = self.zone, self.period, self.length, self.side == SELL, self.served.sum(axis=0) > 0
        periods = self.session.periods
        return np.ravel_multi_index(parts, (len(self.session.zones), periods, periods + 1, 2, 2))

    def at_the_money(self) -> Bools:
        return (self.price == self.price_end) & (abs(self.faced - self.price) <= PRICE / 1000)


class MarketMoves:
    """The variables are the network's, then some of the steps. All other orders are fixed."""

    def __init__(
        self, steps: Steps, movable: Bools, network: NetworkMoves | None = None, *, at_any_price: bool = False
    ) -> None:
        """Reserves are fixed too, unless `network` moves them. `at_any_price`, one step stands for all of its kind."""
        self.steps, self.chosen = steps, np.flatnonzero(movable)
        up, down = room((steps.volume - steps.accepted)[movable]), room(steps.accepted[movable])
        if at_any_price:
            _, firsts, kind = np.unique(steps.kinds()[movable], return_index=True, return_inverse=True)
            self.chosen, up, down = self.chosen[firsts], sum_by(kind, up, len(firsts)), sum_by(kind, down, len(firsts))
        self.network = grid = network or moves_of(steps.session, steps.solution, held=True)
        closed = (steps.session.lines.loss > 0)[:, None] & ~grid.flowing
        self.up = np.append(grid.closing(closed), up)
        self.down = np.append(grid.room_down, down)
        self.rows, self.left = sparse.csr_array((0, len(self.up))), np.zeros(0)
        rows, left = grid.limits
        self.limit(self.of_network(rows), left)
        self.hold(self.of_steps(steps.covers.multiply(steps.side)) - self.of_network(grid.exports))

    def of_network(self, rows: sparse.sparray) -> sparse.csr_array:
        return sparse.hstack([rows, sparse.csr_array((rows.shape[0], len(self.chosen)))], format="csr")

    def of_steps(self, rows: sparse.sparray | Floats) -> sparse.csr_array:
        rows = sparse.csr_array(rows)[:, self.chosen]
        return sparse.hstack([sparse.csr_array((rows.shape[0], self.network.income.size)), rows], format="csr")

    def limit(self, rows: sparse.sparray, left: Floats | float) -> None:
        self.rows = sparse.vstack([self.rows, rows], format="csr")
        self.left = np.append(self.left, np.broadcast_to(left, rows.shape[0]))

    def hold(self, rows: sparse.sparray) -> None:
        self.limit(sparse.vstack([rows, -rows]), 0)

    def can_raise(self, gain: sparse.sparray, keeping: sparse.sparray | None = None, by: float = NOTICEABLE) -> bool:
        """Whether a move raises the sum of the `gain` rows, while none of the `keeping` rows falls."""
        rows = self.rows if keeping is None else sparse.vstack([self.rows, -keeping])
        left = np.append(self.left, np.zeros(rows.shape[0] - len(self.left)))
        return bool(gain.nnz) and best_gain(gain.sum(axis=0), 0, self.up, self.down, rows, left) > by

    def could_level(self, entries: Bools) -> bool:
        """Whether one of these entries could be curtailed less, at no cost to any that is curtailed as much or more."""
        steps = self.steps
        total = steps.served @ steps.volume
        ratio = np.where(entries & (total > 0), 1 - steps.served @ steps.accepted / total.clip(min=1e-12), 0)
        served, levels = self.of_steps(steps.served), np.unique(ratio[ratio > SAME_RATIO])
        for level in levels[np.diff(levels, prepend=0) > SAME_RATIO]:
            worst = served[np.flatnonzero(ratio >= level - SAME_RATIO)]
            if self.can_raise(worst, keeping=worst):
                return True
        return False

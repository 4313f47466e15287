"""Curve segments and merit orders as one list of steps, and the balanced moves of some of them with the network."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
import scipy

from coupling.result import Solution
from coupling.session import SELL, Session
from coupling.tables import Bools, Floats, Ints, spread
from coupling.verifier.curves import accepted_segments, faced_prices
from coupling.verifier.directions import Directions, room
from coupling.verifier.findings import PRICE
from coupling.verifier.moves import NetworkMoves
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
        self.covers = scipy.sparse.csr_array((np.ones(len(step)), (place, step)), shape=(size, len(self.zone)))
        self.by_side = scipy.sparse.vstack(
            [self.covers.multiply(self.side == side) for side in (-SELL, SELL)], format="csr"
        )
        limit = np.where(self.side == SELL, session.zones.price_min[self.zone], session.zones.price_max[self.zone])
        self.served = self.by_side.multiply(self.price_end == limit).tocsr()

    def entries_of(self, zones: Bools) -> Bools:
        return np.tile(np.repeat(zones, self.session.periods), 2)

    def at_the_money(self) -> Bools:
        return (self.price == self.price_end) & (abs(self.faced - self.price) <= PRICE / 1000)


class MarketMoves:
    """The variables are the network's, then some of the steps. All other orders are fixed."""

    def __init__(self, steps: Steps, movable: Bools, network: NetworkMoves | None = None) -> None:
        """Reserves are fixed too, unless `network` moves them."""
        self.steps, self.chosen = steps, np.flatnonzero(movable)
        self.network = grid = network or moves_of(steps.session, steps.solution, held=True)
        closed = (steps.session.lines.loss > 0)[:, None] & ~grid.flowing
        self.up, self.down, self._hour, self._unit = grid.closing(closed), grid.room_down, grid.hour, grid.unit
        self.rows, self.left = scipy.sparse.csr_array((0, len(self.up))), np.zeros(0)
        self.add(room((steps.volume - steps.accepted)[movable]), room(steps.accepted[movable]), steps.period[movable])
        rows, left = grid.limits
        self.limit(self.of_network(rows), left)
        self.hold(self.of_steps(steps.covers.multiply(steps.side)) - self.of_network(grid.exports))

    def add(self, up: Floats, down: Floats, period: Ints) -> None:
        """More variables, with this room."""
        self.up, self.down = np.append(self.up, up), np.append(self.down, down)
        self._hour = np.append(self._hour, period * self.steps.session.mtu_minutes // 60)
        self._unit = np.append(self._unit, self._unit.max(initial=-1) + 1 + np.arange(len(up)))
        self.rows.resize((self.rows.shape[0], len(self.up)))

    def of_network(self, rows: scipy.sparse.sparray) -> scipy.sparse.csr_array:
        return scipy.sparse.hstack([rows, scipy.sparse.csr_array((rows.shape[0], len(self.chosen)))], format="csr")

    def of_steps(self, rows: scipy.sparse.sparray | Floats) -> scipy.sparse.csr_array:
        rows = scipy.sparse.csr_array(rows)[:, self.chosen]
        return scipy.sparse.hstack(
            [scipy.sparse.csr_array((rows.shape[0], self.network.income.size)), rows], format="csr"
        )

    def limit(self, rows: scipy.sparse.sparray, left: Floats | float) -> None:
        self.rows = scipy.sparse.vstack([self.rows, rows], format="csr")
        self.left = np.append(self.left, np.broadcast_to(left, rows.shape[0]))

    def hold(self, rows: scipy.sparse.sparray) -> None:
        self.limit(scipy.sparse.vstack([rows, -rows]), 0)

    def can_raise(
        self, gain: scipy.sparse.sparray, keeping: scipy.sparse.sparray | None = None, by: float = NOTICEABLE
    ) -> bool:
        """Whether a move raises the sum of the `gain` rows, while none of the `keeping` rows falls."""
        rows = self.rows if keeping is None else scipy.sparse.vstack([self.rows, -keeping], format="csr")
        left = np.append(self.left, np.zeros(rows.shape[0] - len(self.left)))
        directions = Directions(self.up, self.down, rows, left)
        return bool(gain.nnz) and directions.can_gain(gain.sum(axis=0), 0, by, self._hour, self._unit)

    def could_level(self, entries: Bools) -> bool:
        """Whether one of these entries could be curtailed less, at no cost to any that is curtailed as much or more."""
        steps = self.steps
        total = steps.served @ steps.volume
        ratio = np.where(entries & (total > 0), 1 - steps.served @ steps.accepted / total.clip(min=1e-12), 0)
        served, levels = self.of_steps(steps.served), np.unique(ratio[ratio > SAME_RATIO])
        levels = levels[np.diff(levels, prepend=0) > SAME_RATIO]
        # An entry that could gain while more are kept could also gain at its own level, so each is tried only there.
        for level, above in pairwise([*levels, np.inf]):
            kept = ratio >= level - SAME_RATIO
            if self.can_raise(served[kept & (ratio < above)], keeping=served[kept]):
                return True
        return False

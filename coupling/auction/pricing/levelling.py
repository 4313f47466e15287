"""How much price-taking volume each sharing zone is served, once the curtailment ratios are level.

The variables are the rises and falls from a known point, and each pays a tiny toll. So the simplex method starts at
that point, and leaves alone all that need not move: on a large day, nearly every period but the short ones.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from coupling.auction import effort
from coupling.auction.model.binaries import ZERO, Binaries
from coupling.auction.model.program import Point, Program, Terms
from coupling.auction.model.simplex_meter import DEVEX
from coupling.auction.model.solver import Clock, Constraints, Model
from coupling.auction.pricing.polytope import optimum, raise_levels, widened
from coupling.session import NONE
from coupling.tables import Bools, Floats, Ints

# For each MW: the gain from a higher level, a dual that tolls alone cannot explain, and the range of the tolls.
WORTH, BLOCKING, TOLLS = 1e3, 1e-2, (1e-6, 2e-6)
LAST_RESORT = 5  # times the toll: for curtailing more, and for sending more over a line with losses
# A floor at the very edge of what is possible can stall the solver, so it gives way: MW, and at most this share.
SLACK, SLACK_SHARE = 1e-5, 1e-8
# Shares of a floor. The first leaves room to reject a few more orders, and the second hardly changes the prices.
EASED, NEARLY = 0.99, 0.9999


def eased(program: Program, shared: Terms, terms: Terms) -> Terms:
    """The terms, with floors a little below those of `shared`, and further below where an order was rejected."""
    session, own, rows = program.session, program.terms.row_lower, program.served_rows
    hour = np.arange(len(rows)) % session.periods * session.mtu_minutes // 60
    changed = hour[program.supply[np.flatnonzero((terms.upper < shared.upper) & (program.energy > 0))].indices]
    share = np.ones(len(own))
    share[rows[rows != NONE]] = np.where(np.isin(hour, changed), EASED, NEARLY)[rows != NONE]
    return replace(terms, row_lower=np.where(shared.row_lower > own, np.maximum(own, share * shared.row_lower), own))


class Levelling:
    def __init__(self, binaries: Binaries, point: Point, clock: Clock) -> None:
        """The point's selection stays. `terms` gains the directions of the lines that had to be fixed."""
        self._binaries, self._program = binaries, binaries.program
        self._start = self._point = point
        self.terms: Terms = binaries.selection_terms(point)
        program, curves, terms = self._program, self._program.curves, self.terms

        up = np.append(terms.upper - point.values, curves.total - point.accepted)
        down = np.append(point.values - terms.lower, point.accepted)
        room, each = np.append(up, down), sparse.eye_array(len(up), format="csc")
        toll = np.random.default_rng(0).uniform(*TOLLS, len(room))
        toll[np.append(binaries.ways, len(up) + program.steps.taker)] *= LAST_RESORT
        self._free = free = np.flatnonzero(room > ZERO / 100)
        self._moves = sparse.hstack([each, -each], format="csc")[:, free].tocsr()

        matrix = sparse.hstack([program.matrix, curves.supply.T], format="csr")
        activity = matrix @ np.append(point.values, point.accepted)
        self._matrix = matrix @ self._moves
        # The point itself stays feasible, whatever the solver's rounding was.
        is_range = terms.row_lower < program.row_upper
        self._below = np.where(is_range, np.minimum(terms.row_lower - activity, 0), 0)
        self._above = np.where(is_range, np.maximum(program.row_upper - activity, 0), 0)
        self._left_out = program.is_lazy & (program.is_implied | (self._above > ZERO))
        held = np.flatnonzero(~self._left_out & (np.diff(self._matrix.indptr) > 0))
        limits = Constraints(np.zeros(len(free)), room[free], self._matrix[held], self._below[held], self._above[held])
        self._model = Model(toll[free], limits, clock, presolve=False)
        clock.effort += effort.of_warm_model(sum(matrix.shape) + matrix.nnz)
        self._model.perturb(False)
        self._model.highs.setOptionValue("simplex_dual_edge_weight_strategy", DEVEX)

    def served(self, entries: Ints) -> Floats:
        """Of these entries in the table of price-taking volume."""
        served, totals = self._program.served[entries], self._program.steps.taker_volume[entries]
        rows = widened(served, self._moves.shape[0]) @ self._moves
        now, signature = served @ self._start.values, served @ np.random.default_rng(0).random(served.shape[1])
        # A longer curve has the same row in each of its periods, and each copy would cost a run.
        _, kept = np.unique(signature, return_index=True)
        rows, now, totals = rows[kept], now[kept], totals[kept]
        slack = np.minimum(SLACK, SLACK_SHARE * totals)
        raise_levels(self._model, rows, now, totals, self._solve, worth=WORTH, blocking=BLOCKING, slack=slack)
        return served @ self._point.values

    @property
    def moved(self) -> Bools:
        """The program's columns that the levelling has changed."""
        return self._point.values != self._start.values

    def _solve(self, model: Model) -> tuple[Floats, Floats]:
        while True:
            found, duals = optimum(model)
            values = self._start.values + (self._moves @ found[:-1])[: len(self._start.values)]
            if not (self._add_violated_rows(found[:-1]) or self._fix_burning_lines(values)):
                self._point = replace(self._start, values=values)
                return found, duals

    def _add_violated_rows(self, moves: Floats) -> bool:
        excess = self._matrix @ moves - self._above
        rows = np.flatnonzero(self._left_out & (excess > ZERO))
        self._model.add_rows(self._matrix[rows], self._below[rows], self._above[rows])
        self._left_out[rows] = False
        return bool(len(rows))

    def _fix_burning_lines(self, values: Floats) -> bool:
        """A line with losses must not flow both ways to absorb a surplus: it keeps the direction that it last had."""
        binaries, start, before = self._binaries, self._start.values, self.terms
        lines = binaries.order_count + np.flatnonzero(values[binaries.ways].min(axis=0) > 2 * ZERO)
        self.terms = binaries.with_fixed(before, lines, self._point)
        closed = np.flatnonzero(self.terms.upper < before.upper)
        # A closed way may not rise, and falls by all that it carried at the start.
        for variables, by in ((closed, 0 * start[closed]), (self._moves.shape[0] + closed, start[closed])):
            held = np.isin(variables, self._free)
            self._model.set_bounds(np.searchsorted(self._free, variables[held]), by[held], by[held])
        return bool(len(closed))

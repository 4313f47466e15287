"""Solve a priced program within a node's limits, generating its columns, lazy rows and cuts."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from coupling.auction import pace
from coupling.auction.model.binaries import Fixings
from coupling.auction.model.solver import Clock
from coupling.auction.price_bound.compressed import combined
from coupling.auction.price_bound.cuts import violated_cuts
from coupling.auction.price_bound.lazy_model import LazyModel
from coupling.auction.price_bound.priced_program import Limits, PricedProgram
from coupling.session import NONE
from coupling.tables import Floats, Ints, sum_by

VIOLATED, GAINS = 1e-6, 1e-6
CLOSE_ENOUGH = 0.002  # of the distance from the cutoff: what the columns outside may still gain when a solve stops
# The most solver runs in a solve; and the most columns, apart from vertices, that enter after one run.
MOST_RUNS, MOST_COLUMNS = 60, 300
CUT_GAIN = 0.02  # of the distance from the cutoff: a round of cuts that gains less is the last
# The vertices with which each staircase starts in the model, as offsets from its vertex of least loss.
SPREAD = np.array([-64, -32, -16, -8, -4, -2, 0, 2, 4, 8, 16, 32, 64])[:, None]
# The model is rebuilt once it has grown by `GROWTH`. It keeps what the last `MEMORY` solves used.
GROWTH, MEMORY = 1.5, 12


@dataclass(frozen=True, eq=False)
class Relaxed:
    """Any point within the limits loses `bound`, plus each column's `rate` times its distance from `best`."""

    bound: float
    decisions: Fixings
    values: Floats
    rate: Floats  # for a vertex: above the least of its staircase
    best: Floats  # of the columns before the vertices
    limits: Floats  # lower and upper
    slack: Floats  # by which each row exceeds its lower limit, whether it is in force or not


class NodeSolver:
    def __init__(self, priced: PricedProgram, clock: Clock) -> None:
        self._priced, self._clock = priced, clock
        self._by_column, self._ordinary = priced.matrix.tocsc(), slice(0, priced.vertices.start)
        self._solves, self._most_size = 0, 0.0
        # For each of the model's rows, its number in the program, or NONE for a cut; and the last solve that used it.
        self._rows = np.flatnonzero(~priced.is_lazy)
        self._row_used = np.full(len(self._rows), np.inf)
        lower, upper = priced.column_limits(priced.whole_range())
        self._column_used = np.where(abs(priced.cost) < GAINS, 0, -np.inf)
        self._column_used[self._ordinary][np.isinf(upper - lower)[self._ordinary]] = np.inf
        stairs = priced.stairs
        self._column_used[priced.vertices][(self._cheapest(stairs.loss) + SPREAD).clip(stairs.first, stairs.last)] = 0
        self._model = self._built(priced.matrix[self._rows])

    def solve(self, limits: Limits, cutoff: float) -> Relaxed | None:
        """None if the loss within these limits exceeds `cutoff`."""
        priced, ordinary, vertices = self._priced, self._ordinary, self._priced.vertices
        columns, row_limits = priced.column_limits(limits), priced.row_limits(limits)
        resting, before_cuts = priced.at_root.clip(*columns), -np.inf
        if self._model.size > self._most_size:
            self._model = self._built(self._model.rows)
        model, self._solves = self._model, self._solves + 1
        for run in range(1, MOST_RUNS + 1):
            self._clock.pace += pace.of_price_bound_run(len(resting) + model.rows.nnz)
            values, duals, loss = model.solve(columns, row_limits[:, self._rows], resting)
            # The Lagrangian bound: the columns outside, and each staircase, take their best at these duals.
            rate, loss = model.reduced_costs(duals), loss + priced.constant
            by_vertex = np.where(columns[1, vertices] > 0, rate[vertices], np.inf)
            cheapest = self._cheapest(by_vertex)
            best = np.where(
                model.is_outside[ordinary] & (abs(rate[ordinary]) > 1e-12),
                np.where(rate[ordinary] > 0, *columns[:, ordinary]),
                values[ordinary],
            )
            gains = rate[ordinary] * (values[ordinary] - best)
            if (bound := loss - float(gains.sum() - by_vertex[cheapest].sum())) > cutoff:
                return None
            taken = np.flatnonzero(values)
            activity = combined(self._by_column, taken, values[taken])
            excess = np.maximum(row_limits[0, :-1] - activity, activity - row_limits[1, :-1])
            excess[self._rows[self._rows != NONE]] = 0
            rows, entering = np.flatnonzero(excess > VIOLATED), self._entering(values, gains, by_vertex, cheapest)
            is_solved = not len(rows) and (not len(entering) or loss - bound <= CLOSE_ENOUGH * (cutoff - loss))
            cuts = None
            if is_solved and bound - before_cuts > CUT_GAIN * (cutoff - bound):
                cuts, before_cuts = violated_cuts(priced, limits, values), bound
            if run == MOST_RUNS or (is_solved and cuts is None):
                break
            model.add_columns(entering)
            self._add_rows(rows, cuts)
        used = values != resting
        used[ordinary] |= abs(rate[ordinary]) < GAINS
        for last_used, now in ((self._column_used, used), (self._row_used, duals != 0)):
            last_used[now] = last_used[now].clip(min=self._solves)
        rate[vertices] = by_vertex - by_vertex[cheapest][priced.stairs.owner]
        return Relaxed(bound, limits.decisions, values, rate, best, columns, activity - priced.row_lower)

    def _cheapest(self, cost: Floats) -> Ints:
        """The vertex of least cost in each staircase."""
        stairs = self._priced.stairs
        least = np.flatnonzero(cost == np.minimum.reduceat(cost, stairs.first)[stairs.owner])
        return least[np.searchsorted(least, stairs.first)]

    def _entering(self, values: Floats, gains: Floats, by_vertex: Floats, cheapest: Ints) -> Ints:
        """The columns that gain most. Duals overshoot, so some vertices on the way to a staircase's best enter too."""
        columns, stairs, weights = np.flatnonzero(gains > GAINS), self._priced.stairs, values[self._priced.vertices]
        columns = columns[np.argsort(-gains[columns], kind="stable")[:MOST_COLUMNS]]
        taken, gaining = np.flatnonzero(weights), np.flatnonzero(by_vertex[cheapest] < -GAINS)
        stands = sum_by(stairs.owner[taken], weights[taken] * taken, len(cheapest))[gaining].round().astype(np.int64)
        best, stands = cheapest[gaining], stands.clip(stairs.first[gaining], stairs.last[gaining])
        way = np.concatenate([best, best - np.sign(best - stands), (best + stands) // 2, (best + 3 * stands) // 4])
        columns = np.append(columns, self._priced.vertices.start + np.unique(way))
        return columns[self._model.is_outside[columns]]

    def _add_rows(self, rows: Ints, cuts: sparse.csr_array | None) -> None:
        if cuts is not None:
            rows, added = np.full(cuts.shape[0], NONE), cuts
        elif len(rows):
            added = self._priced.matrix[rows]
        else:
            return
        self._model.add_rows(added, self._priced.penalties[:, rows])
        self._rows, self._row_used = np.append(self._rows, rows), np.append(self._row_used, np.full(len(rows), -np.inf))

    def _built(self, rows: sparse.csr_array) -> LazyModel:
        model, since = LazyModel(self._priced.cost, self._clock), self._solves - MEMORY
        kept = np.flatnonzero(self._row_used >= since)
        self._rows, self._row_used = self._rows[kept], self._row_used[kept]
        model.add_rows(rows[kept], self._priced.penalties[:, self._rows])
        model.add_columns(np.flatnonzero(self._column_used >= since))
        self._most_size = GROWTH * model.size + 3_000
        return model

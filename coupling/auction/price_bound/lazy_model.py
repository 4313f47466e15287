"""A warm model that holds only the rows and columns of a large program that have been needed lately.

Every row may be broken at a penalty, so a solve never fails for want of a column. That only relaxes the program.
"""

import numpy as np
from scipy import sparse

from coupling.auction.model.solver import Clock, Constraints, Model, SolverError
from coupling.auction.price_bound.compressed import combined, selected
from coupling.session import NONE
from coupling.tables import Bools, Floats, Ints


class LazyModel:
    """Minimises `cost @ x`. A column outside stands where the caller says."""

    def __init__(self, cost: Floats, clock: Clock) -> None:
        self._cost, self._penalties, nothing = cost, np.zeros(0), np.zeros(0)
        empty = Constraints(nothing, nothing, sparse.csc_array((0, 0)), nothing, nothing)
        self._model = Model(nothing, empty, clock, presolve=False)
        # The rows are in MW, EUR/MWh and shares already. Scaled by what rounding has left in them, HiGHS can fail.
        self._model.highs.setOptionValue("small_matrix_value", 1e-7)
        self._model.highs.setOptionValue("simplex_scale_strategy", 0)
        self._handle = np.full(len(cost), NONE)
        self._columns = self._breaches = np.zeros(0, dtype=np.int64)
        self._row_limits = self._column_limits = np.zeros((2, 0))
        self.rows = sparse.csr_array((0, len(cost)))  # over all columns
        self._by_column = self.rows.tocsc()

    @property
    def is_outside(self) -> Bools:
        return self._handle == NONE

    @property
    def size(self) -> int:
        return int(self._model.highs.getNumNz())

    def solve(self, limits: Floats, row_limits: Floats, outside: Floats) -> tuple[Floats, Floats, float]:
        """The values, the rows' duals, and the cost with its penalties. Limits are lower and upper, stacked."""
        model, columns, values = self._model, self._columns, outside.copy()
        values[columns] = 0
        limits, standing = limits[:, columns], np.flatnonzero(values)
        if len(changed := np.flatnonzero((limits != self._column_limits).any(axis=0))):
            model.set_bounds(self._handle[columns[changed]], *limits[:, changed])
        row_limits = row_limits - combined(self._by_column, standing, values[standing])
        if len(changed := np.flatnonzero((row_limits != self._row_limits).any(axis=0))):
            model.set_row_bounds(changed, *row_limits[:, changed])
        self._column_limits, self._row_limits = limits, row_limits
        if not model.solve():
            raise SolverError("a program whose rows may all be broken was found infeasible")
        found, duals = model.solution()
        values[columns] = found[self._handle[columns]]
        return values, duals, float(np.sum(self._cost * values) + np.sum(self._penalties * found[self._breaches]))

    def reduced_costs(self, duals: Floats) -> Floats:
        return self._cost - self._by_column.T @ duals

    def add_columns(self, columns: Ints) -> None:
        """They get their limits from the next solve."""
        if not len(columns := columns[self._handle[columns] == NONE]):
            return
        count, zero = self.rows.shape[0], np.zeros(len(columns))
        matrix = sparse.csc_array(selected(self._by_column, columns, np.arange(count)), shape=(count, len(columns)))
        self._handle[columns] = self._model.add_columns(self._cost[columns], zero, zero, matrix)
        self._columns = np.append(self._columns, columns)
        self._column_limits = np.hstack([self._column_limits, [zero, zero]])

    def add_rows(self, rows: sparse.csr_array, penalties: Floats) -> None:
        """Each gets a column that breaks it, for each of its two sides, unless the penalty there is infinite."""
        model, count, before = self._model, rows.shape[0], self.rows.shape[0]
        held = sparse.csr_array(selected(rows, np.arange(count), self._handle), shape=(count, model.highs.getNumCol()))
        model.add_rows(held, zero := np.zeros(count), zero)
        self.rows = sparse.vstack([self.rows, rows], format="csr")
        self._by_column, self._row_limits = self.rows.tocsc(), np.hstack([self._row_limits, [zero, zero]])
        side, row = np.nonzero(np.isfinite(penalties))
        ones = np.ones(len(row))
        matrix = sparse.csc_array((ones - 2 * side, before + row, np.arange(len(row) + 1)), (before + count, len(row)))
        breaches = model.add_columns(penalties[side, row], 0 * ones, np.inf * ones, matrix)
        self._breaches, self._penalties = (
            np.append(self._breaches, breaches),
            np.append(self._penalties, penalties[side, row]),
        )

"""The bundled engine's interface to HiGHS, and to SuperLU."""

import math
from dataclasses import dataclass
from typing import Protocol

import highspy
import numpy as np
import scipy
from scipy import sparse

from coupling.auction import effort, pace
from coupling.auction.incumbent import OutOfBudgetError
from coupling.auction.model.simplex_meter import SimplexMeter, size_of
from coupling.tables import Floats, Ints

Status = highspy.HighsModelStatus

AT_BOUND = 1e-6  # nearer than this, in MW or as a ratio, a value is on its limit


class SolverError(Exception):
    """HiGHS neither solved the program nor proved it infeasible."""


class Clock(Protocol):
    """Gives each solver run its time limit, and counts its work."""

    work: int
    effort: int
    pace: int
    counts_effort: bool  # measuring it takes time, and only the first solution's is wanted

    def allow_run(self) -> float: ...


@dataclass(frozen=True, eq=False)
class Constraints:
    """`lower <= x <= upper` and `row_lower <= matrix @ x <= row_upper`."""

    lower: Floats
    upper: Floats
    matrix: sparse.sparray
    row_lower: Floats
    row_upper: Floats


class Model:
    """Minimises `cost @ x`. With a clock, each run keeps to its budget and counts as work.

    A column is known by a *handle*, which stays the same when others are deleted. The first columns' are 0, 1, ...
    """

    def __init__(self, cost: Floats, limits: Constraints, clock: Clock | None, presolve: bool = True) -> None:
        self._clock = clock
        self.highs = highspy.Highs()
        self._meter = SimplexMeter(self.highs)
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("presolve", "on" if presolve else "off")
        self._handles, self._issued = np.zeros(0, dtype=np.int64), 0
        self.add_rows(sparse.csr_array((len(limits.row_lower), 0)), limits.row_lower, limits.row_upper)
        self.add_columns(cost, limits.lower, limits.upper, limits.matrix.tocsc())

    def add_rows(self, rows: sparse.csr_array, lower: Floats, upper: Floats) -> None:
        self.highs.addRows(len(lower), lower, upper, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)

    def add_columns(self, cost: Floats, lower: Floats, upper: Floats, columns: sparse.csc_array) -> Ints:
        self.highs.addCols(
            len(cost), cost, lower, upper, columns.nnz, columns.indptr[:-1], columns.indices, columns.data
        )
        handles = self._issued + np.arange(len(cost))
        self._handles, self._issued = np.append(self._handles, handles), self._issued + len(cost)
        return handles

    def positions(self, handles: Ints) -> Ints:
        return handles if len(self._handles) == self._issued else np.searchsorted(self._handles, handles)

    def delete_columns(self, handles: Ints) -> None:
        gone = np.sort(self.positions(handles))
        self.highs.deleteCols(len(gone), gone)
        self._handles = np.delete(self._handles, gone)

    def set_bounds(self, handles: Ints, lower: Floats, upper: Floats) -> None:
        self.highs.changeColsBounds(len(handles), self.positions(handles), lower, upper)

    def set_row_bounds(self, rows: Ints, lower: Floats, upper: Floats) -> None:
        self.highs.changeRowsBounds(len(rows), rows, lower, upper)  # type: ignore[attr-defined]

    def set_costs(self, handles: Ints, cost: Floats) -> None:
        self.highs.changeColsCost(len(handles), self.positions(handles), cost)

    def basis(self) -> Ints:
        """The positions of the basic columns, and for each basic row, -1 less its number."""
        return self.highs.getBasicVariables()[1].astype(np.int64)  # type: ignore[attr-defined]

    def perturb(self, on: bool) -> None:
        self.highs.setOptionValue("dual_simplex_cost_perturbation_multiplier", float(on))

    def solve(self) -> bool:
        """Whether the program is feasible. If so, `solution` gives its optimum."""
        highs = self.highs
        if not highs.getNumCol():  # HiGHS does not look at the rows of a model that has no column
            self.add_columns(np.zeros(1), np.zeros(1), np.zeros(1), sparse.csc_array((highs.getNumRow(), 1)))
        for _ in range(2):
            seconds = self._clock.allow_run() if self._clock else math.inf
            highs.setOptionValue("time_limit", highs.getRunTime() + seconds)  # the limit counts all of a model's runs
            highs.run()
            status = highs.getModelStatus()
            if status == Status.kTimeLimit:
                raise OutOfBudgetError
            if self._clock:
                self._count_run(self._clock)
            if status in (Status.kOptimal, Status.kInfeasible):
                return status == Status.kOptimal
            # A warm basis or presolve can run into numerical trouble: try once from cold, without presolve.
            highs.clearSolver()
            self.perturb(True)
            highs.setOptionValue("presolve", "off")
        raise SolverError(highs.modelStatusToString(status))

    def solution(self) -> tuple[Floats, Floats]:
        """The columns' values and the rows' duals."""
        found = self.highs.getSolution()
        return np.asarray(found.col_value), np.asarray(found.row_dual)

    def _count_run(self, clock: Clock) -> None:
        steps = max(self.highs.getInfo().simplex_iteration_count, 0)
        clock.work += 1
        clock.pace += pace.of_simplex_run(steps, size_of(self.highs), self._reach(steps))
        if clock.counts_effort:
            clock.effort += effort.of_simplex_run(self._meter.read(steps))

    def _reach(self, steps: int) -> float:
        """The share of the model that each of the last run's steps touched."""
        return 0


def factorise(matrix: sparse.sparray) -> "scipy.sparse.linalg.SuperLU":
    """Of a symmetric, positive definite matrix. Only for the tie rules: its last bits depend on the processor."""
    try:
        return scipy.sparse.linalg.splu(
            matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, relax=1, panel_size=1, options={"SymmetricMode": True}
        )
    except RuntimeError as error:  # numerically singular
        raise SolverError(str(error)) from None

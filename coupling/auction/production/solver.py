"""The little that the production engine asks of HiGHS."""

import math
from dataclasses import dataclass

import highspy
import numpy as np
from scipy import sparse

from coupling.auction.incumbent import Incumbent, OutOfBudgetError
from coupling.tables import Floats

Status = highspy.HighsModelStatus

AT_BOUND = 1e-6  # nearer than this, in MW or as a ratio, a value is on its limit


class UnsettledError(Exception):
    """HiGHS neither solved the program nor proved it infeasible."""


@dataclass(frozen=True, eq=False)
class Constraints:
    """`lower <= x <= upper` and `row_lower <= matrix @ x <= row_upper`."""

    lower: Floats
    upper: Floats
    matrix: sparse.sparray
    row_lower: Floats
    row_upper: Floats


class Model:
    """Minimises `cost @ x`. With an incumbent, each run keeps to its budget and counts as work."""

    def __init__(self, cost: Floats, limits: Constraints, incumbent: Incumbent | None, presolve: bool = True) -> None:
        self.incumbent = incumbent
        self.highs = highspy.Highs()
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("presolve", "on" if presolve else "off")
        self.add_rows(sparse.csr_array((len(limits.row_lower), 0)), limits.row_lower, limits.row_upper)
        self.add_columns(cost, limits.lower, limits.upper, limits.matrix.tocsc())

    def add_rows(self, rows: sparse.csr_array, lower: Floats, upper: Floats) -> None:
        self.highs.addRows(len(lower), lower, upper, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)

    def add_columns(self, cost: Floats, lower: Floats, upper: Floats, columns: sparse.csc_array) -> None:
        self.highs.addCols(
            len(cost), cost, lower, upper, columns.nnz, columns.indptr[:-1], columns.indices, columns.data
        )

    def perturb(self, on: bool) -> None:
        self.highs.setOptionValue("dual_simplex_cost_perturbation_multiplier", float(on))

    def solve(self) -> bool:
        """Whether the program is feasible. If so, `solution` gives its optimum."""
        highs = self.highs
        if not highs.getNumCol():
            highs.addVar(0, 0)  # HiGHS does not look at the rows of a model that has no column
        for _ in range(2):
            seconds = self.incumbent.allow_run() if self.incumbent else math.inf
            highs.setOptionValue("time_limit", highs.getRunTime() + seconds)  # the limit counts all of a model's runs
            highs.run()
            status = highs.getModelStatus()
            if status == Status.kTimeLimit:
                raise OutOfBudgetError
            if self.incumbent:
                self.incumbent.work += 1
            if status in (Status.kOptimal, Status.kInfeasible):
                return status == Status.kOptimal
            # A warm basis can go bad, and presolve can lose its way: try once from cold, without it.
            highs.clearSolver()
            self.perturb(True)
            highs.setOptionValue("presolve", "off")
        raise UnsettledError(highs.modelStatusToString(status))

    def solution(self) -> tuple[Floats, Floats]:
        """The columns' values and the rows' duals."""
        found = self.highs.getSolution()
        return np.asarray(found.col_value), np.asarray(found.row_dual)

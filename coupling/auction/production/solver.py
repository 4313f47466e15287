"""The little that the production engine asks of HiGHS."""

import highspy
import numpy as np
from scipy import sparse

from coupling.session import Floats

Status = highspy.HighsModelStatus


class UnsettledError(Exception):
    """HiGHS neither solved the program nor proved it infeasible: time ran out, or the numbers defeated it."""


def load(
    cost: Floats, lower: Floats, upper: Floats, matrix: sparse.csc_array, row_lower: Floats, row_upper: Floats
) -> highspy.Highs:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    # Presolve spends longer on the many parallel columns of a curve than the simplex method does.
    highs.setOptionValue("presolve", "off")
    # One empty column more: HiGHS does not look at the rows of a model that has none.
    highs.addRows(len(row_lower), row_lower, row_upper, 0, np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0))
    highs.addCols(len(cost), cost, lower, upper, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
    highs.addVar(0, 0)
    return highs


def run(highs: highspy.Highs, seconds: float) -> bool:
    """Whether the program is feasible. If so, `highs` holds its optimum."""
    # The limit counts all the runs of one model.
    highs.setOptionValue("time_limit", highs.getRunTime() + max(seconds, 0))
    for _ in range(2):
        highs.run()
        status = highs.getModelStatus()
        if status in (Status.kOptimal, Status.kInfeasible):
            return status == Status.kOptimal
        if status == Status.kTimeLimit:
            break
        highs.clearSolver()  # a warm basis can go bad, so try once from cold
    raise UnsettledError(highs.modelStatusToString(status))

"""Sparse linear equations, by QDLDL. It calls no BLAS, so its results are the same on every processor."""

import numpy as np
import qdldl
from scipy import sparse

from coupling.auction.model.solver import SolverError
from coupling.tables import Floats

FactorSizes = tuple[int, int, int]


class Factors:
    """Of `[[-diag(1 / weights), coefficients], [coefficients.T, diag(diagonal)]]`, with both vectors positive.

    `solve` gives the `x` for which `(coefficients.T @ diag(weights) @ coefficients + diag(diagonal)) @ x` is as asked.
    That product is never formed, so a variable that is in many rows causes no fill-in.
    """

    def __init__(self, coefficients: sparse.csr_array) -> None:
        """`coefficients` are variable x row."""
        self._variables, size = coefficients.shape[0], sum(coefficients.shape)
        by_row = coefficients.tocsc()
        starts = np.append(np.zeros(self._variables, dtype=by_row.indptr.dtype), by_row.indptr)
        above = sparse.csc_array((by_row.data, by_row.indices, starts), shape=(size, size))
        self._upper = sparse.csc_matrix(above + sparse.eye_array(size, format="csc"))
        self._right = np.zeros(size)
        self._solver: qdldl.Solver | None = None

    def weigh(self, weights: Floats, diagonal: Floats) -> None:
        """The first call also finds an order of pivots, which takes several times as long."""
        self._upper.data[self._upper.indptr[1:] - 1] = np.append(-1 / weights, diagonal)
        try:
            if self._solver:
                self._solver.update(self._upper, upper=True)
            else:
                self._solver = qdldl.Solver(self._upper, upper=True)
        except (RuntimeError, ValueError) as error:  # a pivot of zero
            raise SolverError(str(error)) from None

    def solve(self, right: Floats) -> Floats:
        assert self._solver
        self._right[self._variables :] = right
        return self._solver.solve(self._right)[self._variables :]

    def sizes(self) -> FactorSizes:
        """The unknowns, the entries of the factors, and the multiplications that it takes to compute them."""
        if not self._solver:
            return 0, 0, 0
        counts = np.diff(self._solver.factors()[0].indptr).astype(np.int64)
        return len(counts), int(counts.sum()), int((counts * counts).sum())

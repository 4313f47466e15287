"""Sparse linear equations, by QDLDL. It calls no BLAS, so its results are the same on every processor."""

import numpy as np
import qdldl
from scipy import sparse

from coupling.auction.effort import FactorSizes
from coupling.auction.model.solver import SolverError
from coupling.tables import Floats

FEW_ROWS = (4, 10)  # the limits on how many rows a variable may be in, and still be multiplied out


class Factors:
    """Of `coefficients.T @ diag(weights) @ coefficients + diag(diagonal)`, with both vectors positive.

    A variable that is in many rows would fill that product in, so it stays an unknown of its own, with `-1 / weight` on
    the diagonal. Most are in few, and the pivots are ordered sooner if those are multiplied out.
    """

    def __init__(self, coefficients: sparse.csr_array) -> None:
        """`coefficients` are variable x row."""
        (count, rows), entries = coefficients.shape, np.diff(coefficients.indptr)
        # Where variables far outnumber rows, as an intuitive region's exchanges do, their products overlap.
        few = int(np.clip(3 * count / max(rows, 1), *FEW_ROWS))
        kept = entries > few
        self._kept = np.flatnonzero(kept)
        size, owner = len(self._kept) + rows, np.arange(count).repeat(entries)
        row, value = coefficients.indices + np.int64(len(self._kept)), coefficients.data
        is_kept, unknowns = kept.repeat(entries), np.arange(size)

        # Each term of the upper triangle: its two unknowns, its factor, and which of `weigh`'s figures that multiplies.
        own = unknowns[: len(self._kept)].repeat(entries[self._kept])
        terms = [(own, row[is_kept], value[is_kept], np.full(len(own), -1))]
        terms.append((unknowns, unknowns, np.ones(size), count + unknowns))
        row, value, owner = row[~is_kept], value[~is_kept], owner[~is_kept]
        one, end = np.arange(len(row)), np.cumsum(entries * ~kept)[owner]
        for apart in range(1, few):
            one = one[one + apart < end[one]]
            terms.append((row[one], row[one + apart], value[one] * value[one + apart], owner[one]))
        first, second, factor, figure = map(np.concatenate, zip(*terms, strict=True))
        places, place = np.unique(np.maximum(first, second) * size + np.minimum(first, second), return_inverse=True)
        starts = np.searchsorted(places, np.arange(size + 1) * size)
        self._upper = sparse.csc_matrix((np.zeros(len(places)), places % size, starts), shape=(size, size))
        # The squares come last, since their places are known without sorting: each column ends on the diagonal.
        self._place, self._factor = np.append(place, starts[row + 1] - 1), np.append(factor, value * value)
        self._figure = np.append(figure, owner)
        self._right = np.zeros(size)
        self._solver: qdldl.Solver | None = None

    def weigh(self, weights: Floats, diagonal: Floats) -> None:
        """The first call also finds an order of pivots, which takes several times as long."""
        figures = np.concatenate([weights, -1 / weights[self._kept], diagonal, [1]])
        self._upper.data = np.bincount(self._place, self._factor * figures[self._figure])
        try:
            if self._solver:
                self._solver.update(self._upper, upper=True)
            else:
                self._solver = qdldl.Solver(self._upper, upper=True)
        except (RuntimeError, ValueError) as error:  # a pivot of zero
            raise SolverError(str(error)) from None

    def solve(self, right: Floats) -> Floats:
        assert self._solver
        self._right[len(self._kept) :] = right
        return self._solver.solve(self._right)[len(self._kept) :]

    def sizes(self) -> FactorSizes:
        if not self._solver:
            return FactorSizes()
        counts = np.diff(self._solver.factors()[0].indptr).astype(np.int64)
        return FactorSizes(len(counts), len(self._place), int(counts.sum()), int((counts**2).sum()))

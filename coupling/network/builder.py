"""Assemble a linear program from arrays of indices, shaped like the data: line x period, say."""

import numpy as np
import scipy  # its subpackages load on first use, which keeps them out of every command's start
from numpy.typing import ArrayLike

from coupling.session import NONE
from coupling.tables import Bools, Floats, Ints


class Builder:
    def __init__(self) -> None:
        self.column_count = self.row_count = 0
        self._columns: list[Floats] = []
        self._rows: list[Floats] = []
        self._entries: list[tuple[Ints, Ints, Floats]] = []

    def columns(self, cost: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> Ints:
        data = np.array(np.broadcast_arrays(cost, lower, upper), dtype=np.float64)
        self._columns.append(data.reshape(3, -1))
        self.column_count += data[0].size
        return np.arange(self.column_count - data[0].size, self.column_count).reshape(data[0].shape)

    def unit_columns(self, opens: Bools, cost: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> Ints:
        """Entry x period, with one column for all the periods of a time unit. It keeps to the limits of each."""
        starts = np.flatnonzero(opens)
        of_units = (
            join.reduceat(np.broadcast_to(by_period, opens.shape).ravel(), starts)
            for join, by_period in ((np.add, cost), (np.maximum, lower), (np.minimum, upper))
        )
        return self.columns(*of_units)[np.cumsum(opens).reshape(opens.shape) - 1]

    def rows(self, lower: ArrayLike, upper: ArrayLike, *, lazy: bool = False, implied: bool = False) -> Ints:
        """A row without limits is not made, and its index is NONE.

        A lazy row reaches the solver only once it is violated. An implied row has no part in the prices.
        """
        data = np.array(np.broadcast_arrays(lower, upper, lazy, implied), dtype=np.float64)
        limited = np.isfinite(data[:2]).any(axis=0)
        self._rows.append(data[:, limited])
        index = np.full(limited.shape, NONE)
        index[limited] = self.row_count + np.arange(limited.sum())
        self.row_count += int(limited.sum())
        return index

    def put(self, rows: Ints, columns: Ints, values: ArrayLike) -> None:
        """Add coefficients. The three arguments are broadcast together."""
        if columns.size and np.any(rows != NONE):
            row, column, value = np.broadcast_arrays(rows, columns, values)
            kept = (row != NONE) & (value != 0)
            self._entries.append((row[kept], column[kept], value[kept]))

    def column_data(self) -> Floats:
        """Cost, lower and upper."""
        return np.concatenate(self._columns, axis=1)

    def row_data(self) -> tuple[Floats, Floats, Bools, Bools]:
        lower, upper, lazy, implied = np.concatenate(self._rows, axis=1)
        return lower, upper, lazy > 0, implied > 0

    def matrix(self) -> "scipy.sparse.csr_array":
        shape = (self.row_count, self.column_count)
        if not self._entries:
            return scipy.sparse.csr_array(shape)
        rows, columns, values = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        return matrix_of(rows, columns, values, shape)


def opens_unit(units: Ints, periods: int) -> Bools:
    """Entry x period: whether the period is the first of a time unit, where each entry's lasts this many periods."""
    return np.arange(periods) % units[:, None] == 0


def matrix_of(
    rows: Ints, columns: Ints, values: Floats | Ints | float, shape: tuple[int, int]
) -> "scipy.sparse.csr_array":
    values = np.broadcast_to(values, rows.shape).astype(np.float64)
    # SciPy keeps the type of the indices, and products are faster with narrow ones.
    return scipy.sparse.csr_array((values, (rows.astype(np.int32), columns.astype(np.int32))), shape=shape)

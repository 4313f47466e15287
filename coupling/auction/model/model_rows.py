"""The rows that the warm model holds. Most are the program's own, and a storage order's are sums of them.

An order's level is at a limit that matters in only a few periods of the day. The model holds the level only there, with
one row that sums all those since the level held before. The levels in between cancel out of that sum.
"""

import numpy as np
from scipy import sparse

from coupling.auction.model.program import Program
from coupling.network.builder import matrix_of
from coupling.tables import Floats, Ints, spread


class ModelRows:
    def __init__(self, program: Program) -> None:
        self._program = program
        self.numbers = np.zeros(0, dtype=np.int64)  # in the program, of each row or of the last in its sum
        self._earlier = sparse.csr_array((0, len(program.row_upper)))  # the other rows in each sum

    def append(self, numbers: Ints) -> sparse.csr_array:
        """Returns the new rows' coefficients."""
        program, of_storage = self._program, self._program.storage.rows
        self.numbers = np.append(self.numbers, numbers)
        sums, held = np.flatnonzero(np.isin(numbers, of_storage)), np.intersect1d(self.numbers, of_storage)
        # Each order's last row is always held, so no sum reaches into the order before.
        starts = np.append(of_storage[:1], held + 1)[np.searchsorted(held, numbers[sums])]
        counts, shape = numbers[sums] - starts, (len(numbers), len(program.row_upper))
        earlier = matrix_of(np.repeat(sums, counts), spread(starts, counts), 1.0, shape)
        self._earlier = sparse.vstack([self._earlier, earlier], format="csr")
        return program.matrix[numbers] + earlier @ program.matrix if earlier.nnz else program.matrix[numbers]

    def coefficients(self, columns: Ints, among: Ints | slice = slice(None)) -> sparse.csc_array:
        """Of these columns of the program."""
        given = self._program.transposed[columns]
        own = given[:, self.numbers[among]]
        return (own + given @ self._earlier[among].T if self._earlier.nnz else own).T

    def summed(self, of_program: Floats) -> Floats:
        """A figure of each of the program's rows, as one of each of the model's."""
        return of_program[self.numbers] + self._earlier @ of_program

    def duals(self, of_model: Floats) -> Floats:
        duals = of_model @ self._earlier
        duals[self.numbers] += of_model
        return duals

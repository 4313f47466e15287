"""A few rows of a CSR matrix, or columns of a CSC one. SciPy's indexing would cost more than a node's solve."""

from typing import TypeAlias

import numpy as np
from scipy import sparse

from coupling.session import NONE
from coupling.tables import Floats, Ints, spread, sum_by

Compressed: TypeAlias = sparse.csr_array | sparse.csc_array


def entries_of(matrix: Compressed, lines: Ints) -> tuple[Ints, Ints, Floats]:
    """For each entry of these lines: the line's position in the list, the entry's index, and its value."""
    counts = matrix.indptr[lines + 1] - matrix.indptr[lines]
    stored = spread(matrix.indptr[lines], counts)
    return np.repeat(np.arange(len(lines)), counts), matrix.indices[stored], matrix.data[stored]


def combined(matrix: Compressed, lines: Ints, weights: Floats) -> Floats:
    """The weighted sum of these rows or columns."""
    line, index, value = entries_of(matrix, lines)
    return sum_by(index, value * weights[line], matrix.shape[matrix.format == "csr"])


def selected(matrix: Compressed, lines: Ints, position: Ints) -> tuple[Floats, Ints, Ints]:
    """In compressed form, with each index replaced by its position, and without those that have none."""
    line, index, value = entries_of(matrix, lines)
    held = np.flatnonzero(position[index] != NONE)
    return value[held], position[index[held]], np.searchsorted(line[held], np.arange(len(lines) + 1))

"""A model whose costs are shifted, so that its first solve starts from estimated duals and not from zero.

Reserves triple the rows, and most of their columns cost nothing, so from zero the dual simplex method stalls. Charging
each column the estimated duals of the equations that it is in moves the start there, and changes no optimum.
"""

import numpy as np
from scipy import sparse

from coupling.auction.model.solver import Clock, Constraints, Model
from coupling.tables import Floats, Ints


class ShiftedModel(Model):
    def __init__(self, cost: Floats, limits: Constraints, clock: Clock, duals: Floats) -> None:
        self._shift = duals * (limits.row_lower == limits.row_upper)
        self._charges = np.zeros(0)  # by handle
        super().__init__(cost, limits, clock, presolve=False)

    def add_columns(self, cost: Floats, lower: Floats, upper: Floats, columns: sparse.csc_array) -> Ints:
        charges = self._charges_of(columns)
        self._charges = np.append(self._charges, charges)
        return super().add_columns(cost - charges, lower, upper, columns)

    def set_costs(self, handles: Ints, cost: Floats) -> None:
        super().set_costs(handles, cost - self._charges[handles])

    def solution(self) -> tuple[Floats, Floats]:
        values, duals = super().solution()
        return values, duals + self._shift_of(len(duals))

    def _charges_of(self, columns: sparse.csc_array) -> Floats:
        return columns.T @ self._shift_of(columns.shape[0])

    def _shift_of(self, rows: int) -> Floats:
        """Rows that were added later have none."""
        return np.pad(self._shift, (0, max(rows - len(self._shift), 0)))[:rows]

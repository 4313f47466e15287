"""The program in the form that splitting works on: variables between bounds, whose sum is zero in every row."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from coupling.auction.model.program import Program, Terms
from coupling.tables import Floats

ORDINARY_PRICE = 50.0  # EUR/MWh
HIGH_PRICE = 100.0  # beyond this, steps lie further apart, and the spread grows with the price
RATIO_ROW = 1_000.0  # the MW that one unit of a row of links or groups stands for


@dataclass(eq=False)
class Variables:
    """Each figure has one entry for each variable."""

    values: Floats
    lower: Floats
    upper: Floats
    cost: Floats
    unit: Floats  # the MW in one unit, over all periods
    moved: Floats  # how far the value has lately moved,
    drift: Floats  # and the reduced cost

    def take(self, chosen: np.ndarray | slice) -> "Variables":
        return Variables(*(figure[chosen] for figure in vars(self).values()))


class State:
    """The variables are the program's `columns`, the `slacks` that equal each row's activity, and the `curves`."""

    def __init__(self, program: Program) -> None:
        self.program = program
        curves, storage, (rows, columns) = program.curves, program.storage, program.matrix.shape
        self.columns, self.slacks = slice(0, columns), slice(columns, columns + rows)
        self.curves = slice(columns + rows, columns + rows + len(curves.curve))
        slacks = -sparse.eye_array(rows, format="csr")
        self.coefficients = sparse.vstack([program.transposed, slacks, curves.supply], format="csr")  # variable x row
        self._places = places = self.coefficients[:, program.balance]
        places.data = 1 / np.repeat(np.diff(places.indptr), np.diff(places.indptr))
        self.duals = np.zeros(rows)
        self.duals[program.balance] = self.duals[storage.rows] = ORDINARY_PRICE

        self.variables = variables = Variables(*np.zeros((7, self.curves.stop)))
        variables.upper[self.slacks], variables.upper[self.curves] = program.row_upper, curves.total
        variables.unit[:] = 1
        variables.unit[self.columns] = program.energy.clip(min=1)
        orders = program.session.complex
        variables.unit[program.complex.active] = orders.total(orders.volume).clip(min=1)
        variables.unit[columns + program.blocks.rows] = RATIO_ROW
        variables.values[program.steps.accepted] = program.steps.volume
        variables.values[storage.level] = storage.levels(variables.values)
        variables.values[self.curves] = curves.volume_at(curves.dual_price(self.duals))
        self.apply(program.terms)

    def apply(self, terms: Terms) -> None:
        variables, columns = self.variables, self.columns
        variables.lower[columns], variables.upper[columns] = terms.lower, terms.upper
        variables.cost[columns], variables.lower[self.slacks] = terms.cost, terms.row_lower
        variables.values.clip(variables.lower, variables.upper, out=variables.values)
        # Links and groups say nothing of one selection that holds for the next.
        rows = self.program.blocks.rows
        activity = self.program.matrix[rows] @ variables.values[columns]
        self.duals[rows], variables.values[self.slacks][rows] = 0, np.minimum(activity, self.program.row_upper[rows])

    def reduced_costs(self) -> Floats:
        """Signed as welfare is. A curve's leaves out its own cost."""
        return self.coefficients @ self.duals - self.variables.cost

    def row_scales(self) -> Floats:
        """The factor on the spread of each row's dual."""
        return (abs(self.duals) / self.variables.unit[self.slacks] / HIGH_PRICE).clip(min=1)

    def scales(self) -> Floats:
        """The factor on the spread of each variable: the mean of its zones' and periods', or a slack's own row's."""
        of_rows, storage = self.row_scales(), self.program.storage
        scales = (self._places @ of_rows[self.program.balance]).clip(min=1)
        scales[self.slacks], scales[storage.level] = of_rows, of_rows[storage.rows]
        return scales

    def gap(self) -> float:
        """The Lagrangian bound less the welfare, for an hour. Only for an optimum, where no free variable gains."""
        variables, curves, gain = self.variables, self.program.curves, self.reduced_costs()
        ahead = np.where(gain > 0, variables.upper, variables.lower) - variables.values
        of_linear = (gain * np.where(np.isfinite(ahead), ahead, 0))[: self.curves.start].sum()
        of_curves = curves.gap(variables.values[self.curves], gain[self.curves] / curves.length).sum()
        return max(float(of_linear + of_curves + np.sum(self.duals * (variables.values @ self.coefficients))), 0)

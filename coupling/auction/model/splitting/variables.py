"""The program in the form that splitting works on: variables between bounds, whose sum is zero in every row."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from coupling.auction.model.program import Program, Terms
from coupling.tables import Bools, Floats, Ints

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
        self.by_row = sparse.hstack([program.matrix, slacks, curves.supply.T.tocsr()], format="csr")  # row x variable
        self._places = places = self.by_row[program.balance].T.tocsr()
        places.data = 1 / np.repeat(np.diff(places.indptr), np.diff(places.indptr))
        session, self.is_in_a_balance = program.session, np.diff(places.indptr) > 0
        self.hour = np.tile(np.arange(session.periods) * session.mtu_minutes // 60, len(session.zones))  # of each place
        self.hours = int(self.hour[-1]) + 1
        self.spans_periods, self._is_kept = np.zeros((2, self.curves.stop), dtype=np.bool_)
        for spanning in (program.blocks.ratio, program.complex.active, storage.trades):
            self.spans_periods[spanning] = True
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

    def apply(self, terms: Terms) -> Bools:
        """Returns the hours that the change touches."""
        variables, columns = self.variables, self.columns
        changed = (variables.lower[columns] != terms.lower) | (variables.upper[columns] != terms.upper)
        touched = self.hours_of(changed | (variables.cost[columns] != terms.cost))
        touched |= np.any(variables.lower[self.slacks] != terms.row_lower)
        variables.lower[columns], variables.upper[columns] = terms.lower, terms.upper
        variables.cost[columns], variables.lower[self.slacks] = terms.cost, terms.row_lower
        variables.values.clip(variables.lower, variables.upper, out=variables.values)
        # The duals of links and exclusive groups do not carry over from one selection to the next.
        rows = self.program.blocks.rows
        rows = rows[abs(self.program.matrix[rows]) @ changed > 0]
        activity = self.program.matrix[rows] @ variables.values[columns]
        self.duals[rows], variables.values[self.slacks][rows] = 0, np.minimum(activity, self.program.row_upper[rows])
        return touched

    def kept_steps(self, far_wrong: Ints) -> Bools:
        """The steps that stay in every part: all those of a complex order that has ever had a step in `far_wrong`.

        Where a gradient holds steps at their bounds, only the other steps' reduced costs keep its duals from drifting.
        """
        rest, owner = self.program.complex.rest, self.program.session.complex.owner
        self._is_kept[rest] |= np.isin(owner, owner[np.isin(rest, far_wrong)])
        return self._is_kept

    def hours_of(self, variables: Bools) -> Bools:
        """The hours in whose balance rows these variables appear."""
        return np.bincount(self.hour[self._places[np.flatnonzero(variables)].indices], minlength=self.hours) > 0

    def dearest(self) -> Floats:
        """By hour, the price that lies furthest from zero."""
        dearest = np.zeros(self.hours)
        np.maximum.at(dearest, self.hour, abs(self.duals[self.program.balance]))
        return dearest

    def row_scales(self) -> Floats:
        """The factor on the spread of each row's dual."""
        return (abs(self.duals) / self.variables.unit[self.slacks] / HIGH_PRICE).clip(min=1)

    def scales(self) -> Floats:
        """The factor on each variable's spread: the mean over its balance rows or, for a slack, that of its own row."""
        of_rows, storage = self.row_scales(), self.program.storage
        scales = (self._places @ of_rows[self.program.balance]).clip(min=1)
        scales[self.slacks], scales[storage.level] = of_rows, of_rows[storage.rows]
        return scales

    def gap(self) -> float:
        """The Lagrangian bound less the welfare, for an hour. Only for an optimum, where no free variable gains."""
        variables, curves = self.variables, self.program.curves
        gain = self.duals @ self.by_row - variables.cost
        ahead = np.where(gain > 0, variables.upper, variables.lower) - variables.values
        of_linear = (gain * np.where(np.isfinite(ahead), ahead, 0))[: self.curves.start].sum()
        of_curves = curves.gap(variables.values[self.curves], gain[self.curves] / curves.length).sum()
        return max(float(of_linear + of_curves + np.sum(self.duals * (self.by_row @ variables.values))), 0)

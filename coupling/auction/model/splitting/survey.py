"""A look at the whole program between parts: what is still off its optimum, and which rows an hour's work needs.

After a small change, or on a day with a few scarce hours, most hours are settled long before the rest.
"""

import numpy as np

from coupling.auction.model.relaxation import EXACT
from coupling.auction.model.splitting.carrying import Carrying
from coupling.auction.model.splitting.held_rows import HeldRows
from coupling.auction.model.splitting.variables import State
from coupling.tables import Bools, Floats

BALANCED, PRICED = 3e-7, 2e-8  # MW, and EUR/MWh
AT_ITS_BOUND = 1e-7  # MW
USUAL_SLOPE = 100.0  # the MW that move a price by 1 EUR/MWh


class Survey:
    """Until `carrying.undo`, the state's undecided complex orders are restated. Rows are the held ones."""

    def __init__(self, state: State, rows: HeldRows) -> None:
        self.state, every = state, state.variables
        self.is_complete = not rows.revise()  # nothing that was left out is violated
        held = rows.matrix()
        self.numbers, self.sums, self._by_row, self.coefficients = (
            held.numbers,
            held.sums,
            held.by_row,
            held.by_variable,
        )
        self.duals = state.duals[self.numbers]
        self.residuals = self._by_row @ every.values
        gain = self.coefficients @ self.duals - every.cost  # a curve's leaves out its own cost
        self.carrying = Carrying(state, gain)
        self.gain = self.carrying.with_steps(gain)
        self.may_move = every.lower < every.upper
        self.may_move[state.slacks] &= rows.is_held
        self.may_move[rows.cancelled] = False

    def faults(self) -> tuple[Floats, Bools]:
        """Each hour's rough distance from the optimum in EUR/MWh, or zero; and the rows that are not yet optimal."""
        state, every, curves, gain = self.state, self.state.variables, self.state.program.curves, self.gain
        room = np.where(gain > 0, every.upper - every.values, every.values - every.lower) * every.unit
        error = abs(gain) * (self.may_move & (room > AT_ITS_BOUND))
        floor, ceiling = curves.price_range(every.values[state.curves], EXACT)
        price = gain[state.curves] / curves.length
        error[state.curves] = np.maximum(floor - price, price - ceiling)
        error = np.where(error > PRICED, error / every.unit, 0)
        of_rows = np.where(abs(self.residuals) > BALANCED, abs(self.residuals) / USUAL_SLOPE, 0)
        wrong = self.coefficients[np.flatnonzero(error)]
        np.maximum.at(of_rows, wrong.indices, error[error > 0].repeat(np.diff(wrong.indptr)))

        places, of_hours = state.program.balance.stop, np.zeros(state.hours)
        np.maximum.at(of_hours, state.hour, of_rows[:places])
        others = self._by_row[places + np.flatnonzero(of_rows[places:])]
        near = self._flagged(others.indices) & ~state.spans_periods
        return np.maximum(of_hours, state.hours_of(near) * PRICED), of_rows > 0

    def rows_of(self, hours: Bools, at_fault: Bools | None = None) -> Bools:
        """The balances of these hours, the rows at fault, and the other rows that their variables lead to."""
        state, places = self.state, self.state.program.balance.stop
        if hours.all():
            return np.ones(len(self.numbers), dtype=np.bool_)
        rows = np.zeros(len(self.numbers), dtype=np.bool_) if at_fault is None else at_fault.copy()
        rows[:places] = hours[state.hour]
        for leads in (self.may_move, self.may_move & ~state.is_in_a_balance):
            reached = self.coefficients[np.flatnonzero(self.variables_in(rows) & leads)].indices
            rows[reached[reached >= places]] = True
        return rows

    def variables_in(self, rows: Bools) -> Bools:
        return self._flagged(self._by_row.indices[rows.repeat(np.diff(self._by_row.indptr))])

    def _flagged(self, variables: np.ndarray) -> Bools:
        flags = np.zeros(len(self.gain), dtype=np.bool_)
        flags[variables] = True
        return flags & self.may_move

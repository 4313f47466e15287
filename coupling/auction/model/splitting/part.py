"""The part of the program that can still change, and rounds of splitting on it.

In a step, each variable moves along its reduced cost, as far as its bounds or its curve allow. The duals then correct
what that leaves over in the rows, by one solve with sparse factors. Each round sets the step sizes anew, in MW for each
EUR/MWh: large for a variable between its bounds, and small for one that its reduced cost holds at a bound. As they
draw apart a step becomes Newton's, so the last rounds gain several digits each.
"""

import numpy as np
from scipy import sparse

from coupling.auction.model.factors import Factors
from coupling.auction.model.solver import SolverError
from coupling.auction.model.splitting.carrying import Carrying
from coupling.auction.model.splitting.curve_steps import CurveSteps
from coupling.auction.model.splitting.held_rows import HeldRows
from coupling.auction.model.splitting.variables import HIGH_PRICE, State, Variables
from coupling.tables import Bools, Floats

OVER_RELAXATION = 1.6  # anything below 2 converges
STEP_SIZES = (1e-6, 2e5)  # beyond these, rounding swamps the step
MUCH_ROOM = 3_000.0  # MW
RANGE_PRICE, RANGE_SHARE = 20.0, 0.05  # a variable may cross its range in this many EUR/MWh; at most this share counts
AHEAD = 0.2  # of the room in the direction that a variable wants to go
MEMORY = 0.4  # the share of a round's movement that still counts in the next
NEAR, ALWAYS_NEAR = 4.0, 0.5  # a variable is in the part within these times the spread, plus these EUR/MWh
JOINING = 0.4  # EUR/MWh of spread, below which orders that span periods enter the factors
DAMPING, LEAST_DAMPING = 0.1, 1e-6  # on each row's dual; the first is times the spread
BALANCED, PRICED = 3e-7, 2e-8  # MW, and EUR/MWh


class Part:
    def __init__(self, state: State, rows: HeldRows, spread: float) -> None:
        """`spread` is how far, in EUR/MWh, the duals may still be from their optimum."""
        self._state, every, program = state, state.variables, state.program
        self.is_complete = not rows.revise()  # nothing that was left out is violated, or wants to move
        total = rows.activity + every.values[state.curves] @ program.curves.supply - every.values[state.slacks]
        reduced_cost = state.reduced_costs()
        self._carrying = carrying = Carrying(state, reduced_cost)
        reduced_cost = carrying.with_steps(reduced_cost)

        may_move = every.lower < every.upper
        may_move[state.slacks] &= rows.is_held
        may_move[rows.cancelled] = False
        able = np.flatnonzero(may_move)
        values, gain, unit = every.values[able], reduced_cost[able], every.unit[able]
        off_bound = np.where(gain > 0, every.upper[able] - values, values - every.lower[able]) > 0
        scale = state.scales()[able]
        doubt = spread * scale * unit + every.drift[able]
        chosen = off_bound | (abs(gain) < NEAR * doubt + ALWAYS_NEAR * unit) | (able >= state.curves.start)
        # Above the dearest offer, nothing but a price-taking step stops a price.
        chosen |= (scale > 1 + 1e-9) & np.isin(able, program.steps.accepted, kind="table")
        self._chosen = able[chosen]
        self._scale = scale[chosen]
        self.variables = every.take(self._chosen)
        self.variables.cost = carrying.with_steps(every.cost)[self._chosen]
        count = len(self._chosen) - len(program.curves.curve)
        self._linear, self._curves = slice(0, count), slice(count, None)

        numbers, self._sums = rows.sums()
        self.coefficients = carrying.coefficients(state.coefficients, self._chosen) @ self._sums
        self._by_row = self.coefficients.T
        self._duals, self._constant = state.duals[numbers], total @ self._sums - self._by_row @ self.variables.values
        self._damping = (
            DAMPING
            * np.bincount(self._sums.indices)
            / every.unit[state.slacks][numbers] ** 2
            / state.row_scales()[numbers]
        )

        spans = np.zeros(len(may_move), dtype=np.bool_)
        spans[program.blocks.ratio] = spans[program.complex.active] = spans[program.storage.trades] = True
        joins = (off_bound | (abs(gain) < doubt))[chosen] & (spread < JOINING)
        self._factorise(~spans[self._chosen] | joins)
        dual_price = reduced_cost[state.curves] / program.curves.length
        self.price_drift = np.zeros(0)  # by zone and period: how far the last round's second half moved each price
        self._steps = CurveSteps(
            program.curves, self.variables.take(self._curves), dual_price, spread * self._scale[self._curves]
        )

    def improve(self, spread: float, steps: int) -> bool:
        """One round. False if the part is at its optimum already."""
        variables, coefficients, curves = self.variables, self.coefficients, self._curves
        values, duals = variables.values, self._duals
        gain = coefficients @ duals - variables.cost
        sizes = self._step_sizes(gain, spread)
        self._steps.use(sizes[curves])
        for step in range(steps):
            new = values + sizes * gain
            new[curves] = self._steps.nearest(new[curves])
            np.minimum(np.maximum(new, variables.lower, out=new), variables.upper, out=new)
            change = new - values
            left_over = self._by_row @ (new + change) + self._constant
            if not step:
                if abs(change / sizes).max(initial=0) < PRICED and self._is_balanced():
                    return False
                diagonal = self._apart @ sizes + self._damping * spread + LEAST_DAMPING
                self.factors.weigh(sizes[self._joined], diagonal)
            if step == steps // 2:
                halfway = new, gain, duals
            stride = OVER_RELAXATION if 0 < step < steps - 1 else 1
            duals, values = duals - stride * self.factors.solve(left_over), values + stride * change
            gain = coefficients @ duals - variables.cost
        if not np.isfinite(duals).all():
            raise SolverError("the splitting diverged")
        variables.moved = np.maximum(MEMORY * variables.moved, abs(new - halfway[0]))
        variables.drift = np.maximum(MEMORY * variables.drift, abs(gain - halfway[1]))
        prices = self._state.program.balance
        self.price_drift = abs(duals - halfway[2])[prices] / (abs(duals[prices]) / HIGH_PRICE).clip(min=1)
        variables.values, self._duals = new, duals
        return True

    def hand_back(self) -> None:
        every, own = self._state.variables, self.variables
        every.moved[:] = every.drift[:] = 0
        every.values[self._chosen], every.moved[self._chosen], every.drift[self._chosen] = (
            own.values,
            own.moved,
            own.drift,
        )
        self._state.duals = self._sums @ self._duals
        self._carrying.undo()

    def _is_balanced(self) -> bool:
        return bool(abs(self._by_row @ self.variables.values + self._constant).max() < BALANCED)

    def _factorise(self, may_join: Bools) -> None:
        """A variable that joins periods causes fill-in. Until it matters, a diagonal that dominates it will do."""
        coefficients, entries = self.coefficients, np.diff(self.coefficients.indptr)
        joined = may_join & (entries > 1)
        self._joined = np.flatnonzero(joined)
        self.factors = Factors(coefficients[self._joined])
        squares = coefficients.data**2 * np.repeat(entries * ~joined, entries)
        self._apart = sparse.csr_array((squares, coefficients.indices, coefficients.indptr), coefficients.shape).T

    def _step_sizes(self, gain: Floats, spread: float) -> Floats:
        of_curves = self._steps.step_sizes(
            self.variables.take(self._curves), gain[self._curves], spread * self._scale[self._curves]
        )
        of_linear = _of_linear(self.variables.take(self._linear), gain[self._linear], spread, self._scale[self._linear])
        return np.append(of_linear, of_curves).clip(STEP_SIZES[0], STEP_SIZES[1] / self._scale) / self.variables.unit**2


def _of_linear(variables: Variables, gain: Floats, spread: float, scale: Floats) -> Floats:
    """As in an interior-point method: the MW that each may still move, over the EUR/MWh that it takes to move it."""
    unit = variables.unit
    below = np.minimum((variables.values - variables.lower) * unit, MUCH_ROOM)
    above = np.minimum((variables.upper - variables.values) * unit, MUCH_ROOM)
    room = np.minimum(below, above) + AHEAD * np.where(gain > 0, above, below) + variables.moved * unit
    room += (below + above) * min(spread / RANGE_PRICE, RANGE_SHARE)
    sizes = room / ((abs(gain) + variables.drift) / unit + spread * scale)
    return np.where(np.isinf(variables.lower) & np.isinf(variables.upper), 10 * MUCH_ROOM / spread / scale, sizes)

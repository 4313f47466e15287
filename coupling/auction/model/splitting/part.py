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
from coupling.auction.model.splitting.curve_steps import CurveSteps
from coupling.auction.model.splitting.survey import BALANCED, PRICED, Survey
from coupling.auction.model.splitting.variables import HIGH_PRICE, Variables
from coupling.tables import Bools, Floats

OVER_RELAXATION = 1.6  # anything below 2 converges
STEP_SIZES = (1e-6, 2e5)  # beyond these, rounding swamps the step
# Where volume creeps, the limit on a step size grows by this factor in each round, up to this size.
CREEPING_GROWTH, CREEPING_STEP_SIZE = 30, 2e8
MUCH_ROOM = 3_000.0  # MW
RANGE_PRICE, RANGE_SHARE = 20.0, 0.05  # a variable may cross its range in this many EUR/MWh; at most this share counts
AHEAD = 0.2  # of the room in the direction that a variable wants to go
MEMORY = 0.4  # the share of a round's movement that still counts in the next
# A variable is in the part if its reduced cost is within `NEAR` times the spread, plus `ALWAYS_NEAR` EUR/MWh.
NEAR, ALWAYS_NEAR = 4.0, 0.5
# EUR/MWh. Once the spread is below `LATE`, a step whose reduced cost is wrong by `FAR_WRONG` stays in every part.
LATE, FAR_WRONG = 0.05, 20.0
JOINING = 0.4  # EUR/MWh of spread, below which orders that span periods enter the factors
DAMPING, LEAST_DAMPING = 0.1, 1e-6  # on each row's dual; the first is times the spread


class Part:
    def __init__(self, survey: Survey, rows: Bools, spread: float) -> None:
        """`spread` is how far, in EUR/MWh, the duals of these rows may still be from their optimum. The others stay."""
        self._survey, self._rows, state = survey, rows, survey.state
        every, program, is_whole = state.variables, state.program, rows.all()
        able = np.flatnonzero(survey.may_move if is_whole else survey.variables_in(rows))
        values, gain, unit = every.values[able], survey.gain[able], every.unit[able]
        off_bound = np.where(gain > 0, every.upper[able] - values, values - every.lower[able]) > 0
        scale = state.scales()[able]
        doubt = spread * scale * unit + every.drift[able]
        chosen = off_bound | (abs(gain) < NEAR * doubt + ALWAYS_NEAR * unit) | (able >= state.curves.start)
        # Above the dearest offer, nothing but a price-taking step stops a price.
        chosen |= (scale > 1 + 1e-9) & np.isin(able, program.steps.accepted, kind="table")
        chosen |= state.kept_steps(able[off_bound & (abs(gain) > FAR_WRONG)] if spread < LATE else able[:0])[able]
        self._chosen, self._scale = able[chosen], scale[chosen]
        self._most = STEP_SIZES[1] / self._scale  # of the step sizes
        self.variables = every.take(self._chosen)
        # Costs and duals count from those of the survey, or rounding at high prices would keep the volumes moving.
        self.variables.cost, self._duals = -survey.gain[self._chosen], np.zeros(int(rows.sum()))
        count = int(np.searchsorted(self._chosen, state.curves.start))
        self._linear, self._curves = slice(0, count), slice(count, None)

        self.coefficients = survey.carrying.coefficients(survey.coefficients, self._chosen)
        if not is_whole:
            self.coefficients = self.coefficients[:, rows]
        self._by_row = self.coefficients.T
        self._constant = survey.residuals[rows] - self._by_row @ self.variables.values
        numbers, summed = survey.numbers[rows], np.bincount(survey.sums.indices)[rows]
        self._damping = DAMPING * summed / every.unit[state.slacks][numbers] ** 2 / state.row_scales()[numbers]

        joins = (off_bound | (abs(gain) < doubt))[chosen] & (spread < JOINING)
        self._factorise(~state.spans_periods[self._chosen] | joins)
        self._prices = survey.duals[program.balance][rows[program.balance]]
        self.price_drift = np.zeros(len(self._prices))  # how far the last round's second half moved each
        curves, among = self.variables.take(self._curves), self._chosen[count:] - state.curves.start
        earned = survey.gain[self._chosen[count:]]
        self._steps = CurveSteps(program.curves, among, curves, earned, spread * self._scale[count:])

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
        prices = slice(0, len(self._prices))
        self.price_drift = abs(duals - halfway[2])[prices] / (abs(self._prices + duals[prices]) / HIGH_PRICE).clip(
            min=1
        )
        variables.values, self._duals = new, duals
        # Between nearly tied variables, volume moves only slowly (it *creeps*) while their step sizes are at the limit.
        pull = abs(change / sizes)
        creeps = (pull > PRICED) & (2 * abs(gain - halfway[1]) < pull) & (2 * sizes * variables.unit**2 > self._most)
        faster = np.minimum(CREEPING_GROWTH * self._most, CREEPING_STEP_SIZE)
        self._most = np.where(creeps, faster, STEP_SIZES[1] / self._scale)
        return True

    def hand_back(self) -> None:
        survey, own, chosen = self._survey, self.variables, self._chosen
        every = survey.state.variables
        every.moved[:] = every.drift[:] = 0
        every.values[chosen], every.moved[chosen], every.drift[chosen] = own.values, own.moved, own.drift
        survey.duals[self._rows] += self._duals
        survey.state.duals = survey.sums @ survey.duals
        survey.carrying.undo()

    def _is_balanced(self) -> bool:
        return bool(abs(self._by_row @ self.variables.values + self._constant).max(initial=0) < BALANCED)

    def _factorise(self, may_join: Bools) -> None:
        """A variable that links periods causes fill-in.

        Unless it `may_join` the factors, a diagonal term stands for it.
        """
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
        return np.append(of_linear, of_curves).clip(STEP_SIZES[0], self._most) / self.variables.unit**2


def _of_linear(variables: Variables, gain: Floats, spread: float, scale: Floats) -> Floats:
    """Step sizes, as in an interior-point method: the MW that a variable may move, over the EUR/MWh that move it."""
    unit = variables.unit
    below = np.minimum((variables.values - variables.lower) * unit, MUCH_ROOM)
    above = np.minimum((variables.upper - variables.values) * unit, MUCH_ROOM)
    room = np.minimum(below, above) + AHEAD * np.where(gain > 0, above, below) + variables.moved * unit
    room += (below + above) * min(spread / RANGE_PRICE, RANGE_SHARE)
    sizes = room / ((abs(gain) + variables.drift) / unit + spread * scale)
    return np.where(np.isinf(variables.lower) & np.isinf(variables.upper), 10 * MUCH_ROOM / spread / scale, sizes)

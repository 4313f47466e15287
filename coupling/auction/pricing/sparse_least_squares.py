"""Least squares on a large polytope, by the proximal method of multipliers with semismooth Newton steps.

Storage joins the ties of a whole day into one, of thousands of variables. A dense solver would take minutes.
"""

import numpy as np
import scipy
from scipy import sparse

from coupling.auction.model.solver import Clock, Constraints, SolverError, factorise
from coupling.tables import Floats

PENALTIES = (1.0, 10.0, 100.0, 1e3, 1e4, *[1e5] * 60)  # one for each update of the multipliers
PROXIMAL = 1e-4  # of the least weight: it makes each step unique where variables have none
NEWTON_STEPS = 60
FEASIBLE, SETTLED, ROUNDING = 5e-7, 1e-7, 1e-11


def least_squares(limits: Constraints, aim: Floats, weight: Floats, clock: Clock) -> Floats:
    """The point within the limits that has the least `sum(weight (x - aim)^2)`."""
    rows = sparse.vstack([sparse.eye_array(len(aim)), limits.matrix], format="csr")
    lower, upper = np.append(limits.lower, limits.row_lower), np.append(limits.upper, limits.row_upper)
    weight = weight / weight.max()
    proximal = max(PROXIMAL * weight[weight > 0].min(), 1e-8)
    point, multipliers = np.zeros(len(aim)), np.zeros(len(lower))
    for penalty in PENALTIES:
        clock.allow_run()
        centre = (weight * aim + proximal * point) / (weight + proximal)
        shift = multipliers / penalty
        problem = _Penalised(rows, lower - shift, upper - shift, centre, (weight + proximal) / penalty)
        before, point = point, problem.minimum(point)
        excess = problem.excess(rows @ point)
        multipliers = penalty * excess
        if abs(excess - shift).max() <= FEASIBLE and abs(point - before)[weight > 0].max() <= SETTLED:
            return point
    raise SolverError("the least squares did not converge")


class _Penalised:
    """`sum(weight (x - centre)^2)`, plus the squares of all by which the rows exceed their limits."""

    def __init__(self, rows: sparse.csr_array, lower: Floats, upper: Floats, centre: Floats, weight: Floats) -> None:
        self._rows, self._lower, self._upper, self._centre, self._weight = rows, lower, upper, centre, weight

    def excess(self, activity: Floats) -> Floats:
        return activity - activity.clip(self._lower, self._upper)

    def minimum(self, point: Floats) -> Floats:
        """It is piecewise quadratic, so a Newton step that leaves the same rows exceeded has reached it."""
        for _ in range(NEWTON_STEPS):
            activity = self._rows @ point
            excess, pull = self.excess(activity), self._weight * (point - self._centre)
            held = (excess != 0) | (self._lower == self._upper)
            exceeded = self._rows[np.flatnonzero(held)]
            curvature = exceeded.T @ exceeded + sparse.diags_array(self._weight)
            step = -factorise(curvature).solve(pull + excess @ self._rows)
            change = self._rows @ step
            if abs(self.excess(activity + change) - held * (excess + change)).max() <= ROUNDING:
                return point + step
            if not (length := self._best_length(activity, change, pull @ step, self._weight @ step**2)):
                break
            point = point + length * step
        return point

    def _best_length(self, activity: Floats, change: Floats, slope: float, curvature: float) -> float:
        def slope_at(length: float) -> float:
            return float(slope + length * curvature + change @ self.excess(activity + length * change))

        if slope_at(1) <= 0:
            return 1
        return float(scipy.optimize.brentq(slope_at, 0, 1, xtol=1e-15, disp=False)) if slope_at(0) < 0 else 0

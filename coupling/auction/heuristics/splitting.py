"""A few steps of Douglas-Rachford splitting, a first-order method, on part of the program with its curves smoothed.

Each column, curve and slack takes a projected step along its reduced cost, with a step size of its own in MW for each
EUR/MWh. The duals then correct the rows' residuals, by one solve of the normal equations weighted by those step sizes.
"""

from dataclasses import dataclass, fields

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU

from coupling.auction.model.cost_curves import CostCurves
from coupling.auction.model.solver import SolverError, factorise
from coupling.tables import Bools, Floats, Ints

STEPS = 12
OVER_RELAXATION = 1.6  # anything below 2 converges
KNOTS = np.array([-4.0, -1, 0, 1, 4])[:, None]  # in widths from the price
LEAST_STEP = 1e-6


@dataclass(frozen=True, eq=False)
class Variables:
    """Variables between bounds, each with its coefficients in the rows."""

    coefficients: sparse.csr_array  # variable x row
    start: Floats
    lower: Floats
    upper: Floats
    cost: Floats
    step_size: Floats
    spans_periods: Bools

    def join(self, other: "Variables") -> "Variables":
        vectors = (np.append(getattr(self, each.name), getattr(other, each.name)) for each in fields(self)[1:])
        return Variables(sparse.vstack([self.coefficients, other.coefficients], format="csr"), *vectors)


class SmoothedCurves:
    """Each curve as a few straight lines, which follow it closely only within `width` of its price."""

    def __init__(self, curves: CostCurves, rows: Ints, dual_price: Floats, width: Floats) -> None:
        self.supply, self.length = curves.supply[:, rows], curves.length
        prices = dual_price + KNOTS * width
        volumes = np.stack([curves.volume_at(each) for each in prices])
        slope = ((volumes[3] - volumes[1]) + (volumes[4] - volumes[0]) / 4) / (4 * width)
        self.step_size = slope + 1e-4 * curves.total / width.clip(min=1) + LEAST_STEP
        lowest = np.minimum(curves.low[curves.first], prices[0] - width)
        highest = np.maximum(curves.high[curves.last], prices[-1] + width)
        volumes = np.vstack([np.zeros(len(dual_price)), volumes, curves.total])
        pulls = np.vstack([lowest, prices, highest]) + volumes / self.step_size
        self._starts, self._volumes = pulls[:-1], np.diff(volumes, axis=0)
        self._slopes = self._volumes / np.diff(pulls, axis=0)

    def moved(self, accepted: Floats, dual_price: Floats) -> Floats:
        """The proximal step: from the accepted volumes towards those that these prices call for."""
        along = (dual_price + accepted / self.step_size - self._starts) * self._slopes
        return np.minimum(np.maximum(along, 0), self._volumes).sum(axis=0)


def split(
    variables: Variables, smoothed: SmoothedCurves, accepted: Floats, duals: Floats, constant: Floats
) -> tuple[Floats, Floats, Floats, int]:
    """The variables' values, the curves' volumes and the duals, nearer to an optimum at which each row sums to zero.

    Last comes the number of entries in the factors, which much of the work follows.
    """
    supply, length = smoothed.supply, smoothed.length
    factors = _factorise(variables, supply.T @ sparse.diags_array(smoothed.step_size / length) @ supply)
    by_row, supply_by_row = variables.coefficients.T.tocsr(), supply.T.tocsr()
    values = variables.start
    for _ in range(STEPS):
        pulled = values + variables.step_size * (variables.coefficients @ duals - variables.cost)
        new_values = np.minimum(np.maximum(pulled, variables.lower), variables.upper)
        new_accepted = smoothed.moved(accepted, supply @ duals / length)
        imbalance = by_row @ (2 * new_values - values) + supply_by_row @ (2 * new_accepted - accepted) + constant
        duals = duals - OVER_RELAXATION * factors.solve(imbalance)
        values = values + OVER_RELAXATION * (new_values - values)
        accepted = accepted + OVER_RELAXATION * (new_accepted - accepted)
    if not np.isfinite(duals).all():
        raise SolverError("the estimate of the prices diverged")
    return new_values, new_accepted, duals, factors.nnz


def _factorise(variables: Variables, of_curves: sparse.sparray) -> SuperLU:
    """A column that spans periods would cause fill-in. A diagonal that dominates its term serves as well."""
    wide, is_wide = variables.coefficients[variables.spans_periods], variables.spans_periods
    narrow = variables.coefficients[~is_wide]
    diagonal = wide.power(2).T @ (variables.step_size[is_wide] * np.diff(wide.indptr)) + LEAST_STEP
    of_narrow = narrow.T @ sparse.diags_array(variables.step_size[~is_wide]) @ narrow
    return factorise(of_narrow + of_curves + sparse.diags_array(diagonal))

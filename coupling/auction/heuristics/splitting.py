"""A few steps of Douglas-Rachford splitting, a first-order method, on part of the program with its curves smoothed.

In each step every column, curve and row's slack moves as the duals pull it, as far as its *give* lets it: so many MW
for each EUR/MWh. The duals then move to undo the imbalance, by one solve with a matrix of all the gives.
"""

from dataclasses import dataclass, fields

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

from coupling.auction.model.cost_curves import Ladder
from coupling.auction.model.solver import UnsettledError
from coupling.tables import Bools, Floats, Ints

STEPS = 12
OVERSHOOT = 1.6  # anything below 2 converges
KNOTS = np.array([-4.0, -1, 0, 1, 4])[:, None]  # in widths from the price
LEAST_GIVE = 1e-6


@dataclass(frozen=True, eq=False)
class Movers:
    """Variables between bounds, each with its coefficients in the rows."""

    coefficients: sparse.csr_array  # variable x row
    start: Floats
    lower: Floats
    upper: Floats
    cost: Floats
    give: Floats
    spans_periods: Bools

    def join(self, other: "Movers") -> "Movers":
        vectors = (np.append(getattr(self, each.name), getattr(other, each.name)) for each in fields(self)[1:])
        return Movers(sparse.vstack([self.coefficients, other.coefficients], format="csr"), *vectors)


class Sketch:
    """Each curve as a few straight lines, which follow it closely only within `width` of its price."""

    def __init__(self, ladder: Ladder, rows: Ints, faced: Floats, width: Floats) -> None:
        self.supply, self.length = ladder.supply[:, rows], ladder.length
        prices = faced + KNOTS * width
        volumes = np.stack([ladder.volume_at(each) for each in prices])
        slope = ((volumes[3] - volumes[1]) + (volumes[4] - volumes[0]) / 4) / (4 * width)
        self.give = slope + 1e-4 * ladder.total / width.clip(min=1) + LEAST_GIVE
        cheapest = np.minimum(ladder.low[ladder.first], prices[0] - width)
        dearest = np.maximum(ladder.high[ladder.last], prices[-1] + width)
        volumes = np.vstack([np.zeros(len(faced)), volumes, ladder.total])
        pulls = np.vstack([cheapest, prices, dearest]) + volumes / self.give
        self._starts, self._volumes = pulls[:-1], np.diff(volumes, axis=0)
        self._slopes = self._volumes / np.diff(pulls, axis=0)

    def moved(self, accepted: Floats, faced: Floats) -> Floats:
        """The proximal step: from the accepted volumes towards those that these prices call for."""
        along = (faced + accepted / self.give - self._starts) * self._slopes
        return np.minimum(np.maximum(along, 0), self._volumes).sum(axis=0)


def split(
    movers: Movers, sketch: Sketch, accepted: Floats, duals: Floats, unmoved: Floats
) -> tuple[Floats, Floats, Floats]:
    """The movers' values, the curves' volumes and the duals, nearer to an optimum at which each row sums to zero."""
    supply, length = sketch.supply, sketch.length
    factors = _factorise(movers, supply.T @ sparse.diags_array(sketch.give / length) @ supply)
    by_row, supply_by_row = movers.coefficients.T.tocsr(), supply.T.tocsr()
    values = movers.start
    for _ in range(STEPS):
        pulled = values + movers.give * (movers.coefficients @ duals - movers.cost)
        new_values = np.minimum(np.maximum(pulled, movers.lower), movers.upper)
        new_accepted = sketch.moved(accepted, supply @ duals / length)
        imbalance = by_row @ (2 * new_values - values) + supply_by_row @ (2 * new_accepted - accepted) + unmoved
        duals = duals - OVERSHOOT * factors.solve(imbalance)
        values = values + OVERSHOOT * (new_values - values)
        accepted = accepted + OVERSHOOT * (new_accepted - accepted)
    if not np.isfinite(duals).all():
        raise UnsettledError("the estimate of the prices diverged")
    return new_values, new_accepted, duals


def _factorise(movers: Movers, of_curves: sparse.sparray) -> SuperLU:
    """A column that spans periods would fill the factors in. A diagonal that outweighs it serves as well."""
    wide, is_wide = movers.coefficients[movers.spans_periods], movers.spans_periods
    narrow = movers.coefficients[~is_wide]
    diagonal = wide.power(2).T @ (movers.give[is_wide] * np.diff(wide.indptr)) + LEAST_GIVE
    matrix = narrow.T @ sparse.diags_array(movers.give[~is_wide]) @ narrow + of_curves + sparse.diags_array(diagonal)
    return factorise(matrix)


def factorise(matrix: sparse.sparray) -> SuperLU:
    """Of a symmetric, positive definite matrix."""
    try:
        return splu(
            matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, relax=1, panel_size=1, options={"SymmetricMode": True}
        )
    except RuntimeError as error:  # singular after all, by rounding
        raise UnsettledError(str(error)) from None

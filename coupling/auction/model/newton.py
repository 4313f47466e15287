"""One Newton step on the quadratic program: the prices with exact linear segments, if the same limits bind.

It only says where to cut the pieces: the simplex method confirms it.
"""

import numpy as np
from scipy import sparse

from coupling.auction import effort
from coupling.auction.model.cost_curves import CostCurves
from coupling.auction.model.factors import Factors
from coupling.auction.model.solver import Clock, SolverError
from coupling.tables import Floats, Ints

DAMPING = 1e-7  # makes the system quasi-definite, so that any order of pivots will do


def newton_prices(
    curves: CostCurves,
    accepted: Floats,
    dual_price: Floats,
    rows: Ints,
    free: sparse.sparray,
    marginal: Ints,
    clock: Clock,
) -> Floats:
    """Each curve's signed price. `rows` bind; `free` are the basic columns in them; `marginal` curves are basic."""
    segment, share = curves.at_volume(accepted)
    rise = curves.rise[segment]
    slides = (rise > 0) & (share > 0) & (share < 1)
    elasticity = np.divide(curves.volume[segment], rise, out=np.zeros(len(rise)), where=slides)
    supply = curves.supply[:, rows]
    # A marginal step is like any other basic column: its volume moves, and its price does not.
    free = sparse.hstack([free, supply[marginal[~slides[marginal]]].T])
    excess = supply.T @ (elasticity * (dual_price - curves.low[segment] - share * rise))
    sliding = np.flatnonzero(slides)
    factors = Factors(sparse.vstack([free.T, supply[sliding]], format="csr"))
    weights = np.append(np.full(free.shape[1], 1 / DAMPING), (elasticity / curves.length)[sliding])
    try:
        factors.weigh(weights, np.full(len(rows), DAMPING))
    except SolverError:
        return dual_price
    clock.effort += effort.of_newton_step(factors.sizes())
    return dual_price - supply @ factors.solve(excess) / curves.length

"""The sensitivity of all zones' prices to more supply in one, if the same limits bind. It is only an estimate."""

import numpy as np
from scipy import sparse

from coupling.auction.effort import FactorSizes
from coupling.auction.model.factors import Factors
from coupling.auction.model.program import Point, Program
from coupling.auction.model.solver import AT_BOUND
from coupling.tables import Floats

REACH = 0.05  # of the price, either way, over which a curve's slope is measured
LEAST_REACH = 4.0  # EUR/MWh
# Above `DEAR` EUR/MWh, large moves measure slopes over this share of the price beyond it.
DEAR, FAR_REACH = 200.0, 0.2
STIFFNESS = 0.1  # EUR/MWh across a line that would use up the room left on it
LEAST_SLOPE, LEAST_STEP = 0.01, 1e-6  # MW for each EUR/MWh: in a zone's balance, and in any other row
MUCH_ROOM = 3_000.0  # MW


def price_response(program: Program, point: Point, root_duals: Floats, is_far: bool) -> tuple[Floats, FactorSizes]:
    """Zone x period x zone: the EUR/MWh by which the first zone's price falls for each MW supplied in the second.

    Slopes are measured as far as `root_duals`, since good selections have duals near the root relaxation's.
    A selection that `is_far` from those needs moves that carry scarce prices over many steps, so it measures further.
    The sizes of the factors that it took come second.
    """
    curves, session, terms = program.curves, program.session, point.terms
    low, high = _span(curves.dual_price(point.duals), curves.dual_price(root_duals), is_far)
    of_curves = (curves.volume_at(high) - curves.volume_at(low)) / (high - low)

    step_size, lines = np.zeros(len(terms.cost)), program.network.columns
    room = np.minimum(point.values - terms.lower, terms.upper - point.values)
    step_size[lines] = room[lines].clip(0, MUCH_ROOM) / STIFFNESS
    steps = np.append(program.complex.rest, program.steps.accepted)
    supply, length = program.supply[steps], program.energy[steps]
    now, then = (supply @ duals[program.balance] / length for duals in (point.duals, root_duals))
    (low, high), price = _span(now, then, is_far), terms.cost[steps] / length
    # A marginal step at a price limit can be huge. Only its part in the direction of the root's duals counts.
    towards = np.where(then > now, terms.upper[steps] - point.values[steps], point.values[steps] - terms.lower[steps])
    volume = np.where(abs(now - price) < AT_BOUND, towards, (terms.upper - terms.lower)[steps])
    step_size[steps] = ((low < price) & (price < high)) * volume / (high - low) / length

    binds = (terms.row_lower == program.row_upper) | ((abs(point.duals) > AT_BOUND) & ~program.is_implied)
    rows, moving = np.flatnonzero(binds), np.flatnonzero(step_size)
    columns, served = program.transposed[moving][:, rows], curves.supply[:, rows]
    sizes = np.append(step_size[moving], of_curves / curves.length).clip(min=LEAST_STEP)
    factors = Factors(sparse.vstack([columns, served], format="csr"))
    factors.weigh(sizes, np.where(rows < program.balance.stop, LEAST_SLOPE, LEAST_STEP))

    zones = len(session.zones)
    # Power is supplied in all periods at once, which are nearly independent.
    falls = [factors.solve(rows // session.periods == zone)[program.balance] for zone in range(zones)]
    return np.stack(falls, axis=1).reshape(zones, session.periods, zones), factors.sizes()


def _span(now: Floats, then: Floats, is_far: bool) -> tuple[Floats, Floats]:
    reach = np.maximum(REACH * abs(now), is_far * FAR_REACH * (abs(now) - DEAR)).clip(min=LEAST_REACH)
    return np.minimum(now - reach, then), np.maximum(now + reach, then)

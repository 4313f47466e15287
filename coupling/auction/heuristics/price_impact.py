"""An estimate of how each order moves the prices that the others face. It guides heuristics, and bounds nothing.

Near a point, putting `d` MW into a market whose price falls by `slope` for each MW costs `slope d^2 / 2` of welfare. An
order's *impact* is the vector of its volumes times the root of the slopes. So half its squared norm is that cost, and
the dot product of two impacts is the profit that one order takes from the other.
"""

import numpy as np
from scipy import sparse

from coupling.auction.model.binaries import ZERO, Binaries
from coupling.auction.model.program import Point, Program
from coupling.network.builder import matrix_of
from coupling.tables import Bools, Floats, Ints, sum_by

REACH = 4.0  # EUR/MWh either way, over which a slope is measured
ALONE = 0.1  # the weight of a zone as a market of its own, since the lines to its neighbours can become congested
MOST_RIVALS = 12
ENOUGH = 0.95  # of the room that is needed: the next solve shows what is still missing


class PriceImpact:
    """A block stands for itself and its descendants, since rejecting it rejects them."""

    def __init__(self, binaries: Binaries, point: Point) -> None:
        program, session = binaries.program, binaries.program.session
        self._binaries, self.ratio, self._least = binaries, point.values[binaries.columns], binaries.least
        orders, ratios = session.complex, program.blocks.ratio
        families, owner = binaries.families, orders.owner
        of_complex = matrix_of(
            owner,
            orders.zone[owner] * session.periods + orders.period,
            orders.side[owner] * program.complex.step_volumes(point.values),
            (len(orders), program.balance.stop),
        )
        traded = sparse.vstack([sparse.diags_array(point.values[ratios]) @ program.supply[ratios], of_complex])
        self._impact = (families @ traded @ _root_slopes(program, point)).tocsr()
        self.cost_of_rejecting: Floats = self._impact.power(2).sum(axis=1) / 2
        earned = session.hours * (program.profits(point.duals[program.balance]) * point.values)[ratios]
        self._profit = families @ np.append(earned, binaries.flip_costs(point)[len(ratios) : len(self.ratio)])

    def cost_of_deciding(self, orders: Ints) -> Floats:
        """For fractional orders: the geometric mean of the estimated costs of branching down and up."""
        return self.cost_of_rejecting[orders] * (self._least[orders] / self.ratio[orders] - 1)

    def rivals(self, order: int, allowed: Bools) -> tuple[Ints, float]:
        """The orders whose rejection makes room for all of this one most cheaply, and what that costs."""
        impact = self._impact[[order]].toarray()[0]
        wanted = impact * (self._least[order] / self.ratio[order] - 1)
        relief, missing = self._impact @ impact, ENOUGH * float(wanted @ impact)
        candidates = np.setdiff1d(np.flatnonzero(allowed & (relief > ZERO)), self._binaries.relatives(order))
        relief, impacts = relief[candidates], self._impact[candidates]
        alone = self._profit[candidates].clip(min=0) + self.cost_of_rejecting[candidates]
        chosen: list[int] = []
        while missing > 0 and len(chosen) < min(MOST_RIVALS, len(candidates)):
            # The part of a rival's impact that cancels this order's costs nothing.
            cost = alone - np.minimum(relief, missing) * relief / (impact @ impact) / 2
            score = cost / np.minimum(relief, missing)
            score[chosen] = np.inf
            chosen.append(int(score.argmin()))
            missing -= relief[chosen[-1]]
        if missing > 0:
            return candidates[:0], np.inf
        left = wanted - impacts[chosen].sum(axis=0)
        return candidates[chosen], float(self._profit[candidates[chosen]].sum() + left @ left / 2)


def _root_slopes(program: Program, point: Point) -> sparse.csr_array:
    """Place x market. The zones of one price in a period are a market, and so is each zone alone."""
    curves, session, size = program.curves, program.session, program.balance.stop
    dual_price, places = curves.dual_price(point.duals), np.arange(size)
    of_curves = (curves.volume_at(dual_price + REACH) - curves.volume_at(dual_price - REACH)) / (2 * REACH)
    elasticity = (abs(curves.supply).T @ of_curves)[:size] + 1
    market = np.unique(places % session.periods + 1j * point.duals[:size].round(4), return_inverse=True)[1]
    slopes = np.append(ALONE / elasticity, (1 - ALONE) / sum_by(market, elasticity, size)[market])
    entries = np.tile(places, 2), np.append(places, size + market)
    return matrix_of(*entries, np.sqrt(session.hours * slopes), (size, 2 * size))

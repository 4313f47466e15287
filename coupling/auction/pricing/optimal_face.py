"""All the volumes that have the same welfare as a point, for its selection: the optimal face of the program.

By complementary slackness with the point's duals, only what is at the money may move, and only within rows whose
shadow price is zero. The variables are the program's columns, then the curves' steps at the money.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from coupling.auction.model.binaries import ZERO, Binaries
from coupling.auction.model.program import Point, Priced
from coupling.auction.model.solver import AT_BOUND, Constraints
from coupling.auction.pricing.polytope import widened, with_rows
from coupling.tables import Bools, Floats, sum_by

AT_THE_MONEY = 3e-7  # EUR/MWh


class Face:
    def __init__(self, binaries: Binaries, priced: Priced) -> None:
        self.program = program = binaries.program
        self.point = point = priced.point
        curves = program.curves
        margin = curves.low - curves.dual_price(priced.duals_with_premiums)[curves.owner]
        self.segments = np.flatnonzero((abs(margin) <= AT_THE_MONEY) & (curves.rise == 0))
        self.curves, volume = curves.owner[self.segments], curves.volume[self.segments]
        taken = (point.accepted[self.curves] - curves.volume_before[self.segments]).clip(0, volume)
        self.start = np.append(point.values, taken)

        terms = binaries.selection_terms(point)
        # A block with no minimum ratio that is at the money may as well run.
        terms.upper[binaries.columns[binaries.least == 0]] = 1
        free = self._at_the_money(binaries, priced) & (terms.lower < terms.upper)
        free[program.steps.merit[program.session.merit_orders.pun]] = False
        forward, backward = binaries.ways
        free[forward[point.values[backward] > ZERO]] = False
        free[backward[(point.values[forward] > ZERO) | free[forward]]] = False

        matrix = sparse.hstack([program.matrix, curves.supply[self.curves].T], format="csr")
        activity = matrix @ self.start
        held = (abs(point.duals) > AT_THE_MONEY) & ~program.is_implied
        held[program.balance] = True
        self.limits = Constraints(
            np.append(np.where(free, terms.lower, point.values), np.zeros(len(taken))),
            np.append(np.where(free, terms.upper, point.values), volume),
            matrix,
            np.where(held, activity, terms.row_lower),
            np.where(held, activity, program.row_upper),
        )
        if len(entries := np.flatnonzero(np.tile(abs(priced.premiums) > AT_THE_MONEY, 2))):
            # Where there is a premium, the price-taking volume served must not change.
            served = widened(program.served[entries], len(self.start))
            self.limits = with_rows(self.limits, served, served @ self.start, served @ self.start)

    def at(self, variables: Floats) -> Point:
        point, count = self.point, len(self.point.values)
        accepted = point.accepted + sum_by(self.curves, (variables - self.start)[count:], len(point.accepted))
        values = variables[:count]
        return replace(point, values=values, accepted=accepted, welfare=self.program.welfare(values, accepted))

    def _at_the_money(self, binaries: Binaries, priced: Priced) -> Bools:
        program, point = self.program, priced.point
        reduced_cost = program.reduced_costs(np.where(program.is_implied, 0, priced.duals_with_premiums), point.terms)
        reduced_cost[program.steps.taker] = program.profits(point.duals[program.balance])[program.steps.taker]
        reduced_cost[binaries.columns] /= binaries.energy.clip(min=AT_BOUND)
        return abs(reduced_cost) <= AT_THE_MONEY

"""Find prices at which a point is a valid result, or show that there are none.

Prices are often a range. So this is a linear program in the duals: complementary slackness with the point's volumes,
the zones' price limits, and the conditions of the active orders.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from coupling.auction import effort
from coupling.auction.model.binaries import ZERO, Binaries
from coupling.auction.model.program import Point, Priced
from coupling.auction.model.solver import AT_BOUND, Clock, Constraints, Model
from coupling.auction.pricing import pun
from coupling.auction.pricing.polytope import tightened, widened
from coupling.network.builder import matrix_of
from coupling.tables import Floats, Ints

BELOW_ZERO = -1e-5  # stands for "less than zero", since a linear program has no strict inequalities
SATISFIED = 1e-7

Conditions = tuple[sparse.sparray, Floats, Floats]  # lower <= matrix @ duals <= upper


def find_prices(binaries: Binaries, point: Point, clock: Clock) -> Priced | None:
    """Premiums are a last resort: only for zones under a curtailment rule whose duals reach a price limit."""
    program = binaries.program
    priced = PriceProblem(binaries, point).solve(clock)
    if priced is None and program.session.has_curtailment_rule:
        duals = point.duals[program.balance]
        beyond = np.subtract(duals > program.price_max - AT_BOUND, duals < program.price_min + AT_BOUND, dtype=float)
        zones = program.session.zones
        beyond *= np.repeat(zones.shares_curtailment | zones.keeps_curtailment, program.session.periods)
        if beyond.any():
            return PriceProblem(binaries, point, beyond).solve(clock)
    return priced


class PriceProblem:
    """The variables are the prices, the duals of the other rows that bind, then the premiums.

    The first rows are three for each idle line with losses, of which any two must hold. The last are the conditions of
    the active complex orders.
    """

    def __init__(self, binaries: Binaries, point: Point, premium_signs: Floats | None = None) -> None:
        self.program = program = binaries.program
        self.point = point
        signs = np.zeros(program.balance.stop) if premium_signs is None else premium_signs
        self.premium_places = np.flatnonzero(signs)
        lower, upper = self._limits(signs)
        self._width = len(lower)
        self._revenue = self._with_premiums(program.matrix[self.rows].T.tocsr())

        ways = program.network.lossy_ways
        self._idle = np.flatnonzero(point.values[ways].sum(axis=0) <= AT_BOUND)
        self.active_complex = np.flatnonzero(point.values[program.complex.active] > ZERO)
        parts = [self._idle_line_rows()] if len(self._idle) else []
        parts += [*self._column_conditions(binaries), *self._curve_conditions(), self._no_block_loses()]
        ends = np.cumsum([len(lower) for _, lower, _ in parts])
        self.family_rows = slice(ends[-2], ends[-1])
        if len(self.premium_places) and len(program.session.storage):
            parts.append(self._no_storage_loses())
        if program.session.merit_orders.pun.any():
            parts.append(pun.conditions(program, point))
        if len(self.active_complex):
            parts.append(self._complex_conditions())
        matrices, row_lower, row_upper = zip(*parts, strict=True)
        matrix = sparse.vstack([widened(part, self._width) for part in matrices], format="csr")
        self.limits = Constraints(lower, upper, matrix, np.concatenate(row_lower), np.concatenate(row_upper))

    def solve(self, clock: Clock) -> Priced | None:
        """The point's own duals if they are valid, or else the nearest that are."""
        limits: Constraints | None
        limits, prices = self.limits, self.program.balance
        clock.effort += effort.of_price_problem(limits.matrix.nnz)
        target = np.append(self.point.duals[self.rows], self.point.duals[self.premium_places])
        target[len(self.rows) :] -= limits.lower[self.premium_places]
        target = target.clip(limits.lower, limits.upper)
        at_target = limits.matrix @ target
        excess = np.maximum(limits.row_lower - at_target, at_target - limits.row_upper)
        if excess.max(initial=0) <= SATISFIED and not len(self._violated_idle_lines(target)):
            return self.priced(target)

        if (limits := tightened(self.limits, 2 * SATISFIED, kept=3 * len(self._idle))) is None:
            return None
        target = target.clip(limits.lower, limits.upper)
        at_target, distance = limits.matrix @ target, np.zeros(len(target))
        distance[prices] = 1
        # The variables are each dual's rise above its target, then its fall below it.
        moves = Constraints(
            np.zeros(2 * len(target)),
            np.concatenate([limits.upper - target, target - limits.lower]),
            sparse.hstack([limits.matrix, -limits.matrix], format="csc"),
            limits.row_lower - at_target,
            limits.row_upper - at_target,
        )
        model = Model(np.tile(distance, 2), moves, clock, presolve=False)
        # Depth first over which row of each idle line is relaxed, and only for the lines that need it.
        ceilings, rows = self._idle_ceilings(), np.arange(3 * len(self._idle))
        attempts = [np.full(ceilings.shape, np.inf)]
        while attempts:
            attempt = attempts.pop()
            room = attempt.ravel() - at_target[rows]
            model.set_row_bounds(rows, np.full(len(rows), -np.inf), room)
            if not model.solve():
                continue
            found = target + np.subtract(*model.solution()[0].reshape(2, -1))
            if not len(violated := self._violated_idle_lines(found)):
                return self.priced(found)
            for relaxed in range(3):
                attempts.append(attempt.copy())
                attempts[-1][:, violated[0]] = np.where(np.arange(3) == relaxed, np.inf, ceilings[:, violated[0]])
        return None

    def variables(self, priced: Priced) -> Floats:
        return np.append(priced.point.duals[self.rows], priced.premiums[self.premium_places])

    def priced(self, variables: Floats) -> Priced:
        duals, premiums = np.zeros(len(self.point.duals)), np.zeros(self.program.balance.stop)
        duals[self.rows], premiums[self.premium_places] = np.split(variables, [len(self.rows)])
        return Priced(replace(self.point, duals=duals), premiums)

    def limits_around(self, variables: Floats) -> Constraints:
        """The limits, with each idle line held to two of its three rows that these valid variables keep."""
        ceilings, excess = self._idle_ceilings(), self._idle_excess(variables)
        relaxed = np.where(excess[:2].max(axis=0) > AT_BOUND, excess[:2].argmax(axis=0), 2)
        ceilings[relaxed, np.arange(len(relaxed))] = np.inf
        return replace(self.limits, row_upper=np.append(ceilings, self.limits.row_upper[ceilings.size :]))

    def _limits(self, signs: Floats) -> tuple[Floats, Floats]:
        """A row has a shadow price only on a side where it binds. A premium needs the price to be at its limit."""
        program, point = self.program, self.point
        activity = program.matrix @ point.values
        lower = np.where(activity >= program.row_upper - AT_BOUND, -np.inf, 0)
        upper = np.where(activity <= point.terms.row_lower + AT_BOUND, np.inf, 0)
        has_dual = (lower < upper) & ~program.is_implied
        has_dual[program.balance] = True
        self.rows: Ints = np.flatnonzero(has_dual)
        lower[program.balance] = np.where(signs > 0, program.price_max, program.price_min)
        upper[program.balance] = np.where(signs < 0, program.price_min, program.price_max)
        above = signs[self.premium_places] > 0
        return (
            np.append(lower[self.rows], np.where(above, 0, -np.inf)),
            np.append(upper[self.rows], np.where(above, np.inf, 0)),
        )

    def _with_premiums(self, rows: sparse.csr_array) -> sparse.csr_array:
        """Rows on the duals, as rows on the duals plus the premiums."""
        if not len(self.premium_places):
            return rows
        return sparse.hstack([rows[:, : len(self.rows)], rows[:, self.premium_places]], format="csr")

    def _column_conditions(self, binaries: Binaries) -> list[Conditions]:
        """Complementary slackness: a column that can fall earns at least its cost, and one that can rise at most."""
        values, terms = self.point.values, binaries.selection_terms(self.point)
        # An unused way of a line with losses is closed, or is left to the idle lines' rows.
        ways = self.program.network.lossy_ways.ravel()
        terms.upper[ways[values[ways] <= AT_BOUND]] = 0
        falls, rises = values > terms.lower + AT_BOUND, values < terms.upper - AT_BOUND
        # A step that is accepted is judged without the premium.
        steps = self.program.steps.accepted[falls[self.program.steps.accepted]]
        falls[steps] = False
        moves = np.flatnonzero(falls | rises)
        lower, upper = np.where(falls, terms.cost, -np.inf), np.where(rises, terms.cost, np.inf)
        accepted = self.program.supply[steps], terms.cost[steps], np.full(len(steps), np.inf)
        return [(self._revenue[moves], lower[moves], upper[moves]), accepted]

    def _curve_conditions(self) -> list[Conditions]:
        """What is accepted is in the money at the prices. What is not is out of it at the prices plus premiums."""
        curves = self.program.curves
        floor, ceiling = curves.price_range(self.point.accepted)
        unlimited = np.full(len(floor), np.inf)
        rejected = self._with_premiums(curves.supply), -unlimited, curves.length * ceiling
        return [(curves.supply, curves.length * floor, unlimited), rejected]

    def _no_block_loses(self) -> Conditions:
        program, columns = self.program, self.program.blocks.ratio
        ratio = self.point.values[columns]
        families = program.blocks.families[np.flatnonzero(ratio > ZERO)]
        families.data = ratio[families.indices]
        cost = families @ program.terms.cost[columns]
        return families @ program.supply[columns], cost, np.full(len(cost), np.inf)

    def _no_storage_loses(self) -> Conditions:
        """Without premiums none can: its schedule is its best, and it could have stayed idle."""
        program = self.program
        traded = program.storage.by_order(self.point.values)
        return traded @ program.supply, traded @ program.terms.cost, np.full(traded.shape[0], np.inf)

    def _complex_conditions(self) -> Conditions:
        """Income, signed by side, covers the fixed term and either the steps' prices or the variable term."""
        session, columns, active = self.program.session, self.program.complex, self.active_complex
        orders, volume = session.complex, columns.step_volumes(self.point.values)
        place = orders.zone[orders.owner] * session.periods + orders.period
        income = matrix_of(orders.owner, place, orders.side[orders.owner] * volume, (len(orders), self._width))
        fixed = orders.fixed_term / session.hours
        of_scalable = fixed + orders.total(columns.step_cost * volume)
        of_mic = orders.side * (fixed + orders.variable_term * orders.total(volume))
        return income[active], np.where(orders.scalable, of_scalable, of_mic)[active], np.full(len(active), np.inf)

    def _idle_line_rows(self) -> Conditions:
        """The revenue of either direction, and the sum of the two prices; without limits as yet."""
        network, count = self.program.network, len(self._idle)
        price_sum = widened((network.lossy_ends[0] + network.lossy_ends[1])[self._idle], self._width)
        unlimited = np.full(3 * count, np.inf)
        revenue = self._revenue[network.lossy_ways[:, self._idle].ravel()]
        return sparse.vstack([revenue, price_sum]), -unlimited, unlimited

    def _idle_ceilings(self) -> Floats:
        """Either neither way would pay, or one counts as closed and the prices sum to less than zero."""
        terms, ways = self.program.terms, self.program.network.lossy_ways[:, self._idle]
        of_ways = np.where(terms.upper[ways] > AT_BOUND, terms.cost[ways], np.inf)
        return np.vstack([of_ways, np.full(len(self._idle), BELOW_ZERO)])

    def _idle_excess(self, variables: Floats) -> Floats:
        return (self.limits.matrix @ variables)[: 3 * len(self._idle)].reshape(3, -1) - self._idle_ceilings()

    def _violated_idle_lines(self, variables: Floats) -> Ints:
        return np.flatnonzero((self._idle_excess(variables) > AT_BOUND).sum(axis=0) > 1)

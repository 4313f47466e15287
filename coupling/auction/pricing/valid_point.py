"""Turn an integral point into a valid result for its selection, if there is one.

Where a step here is only a heuristic, the selection's welfare is reported as `left_open`, and stays in the bound.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from coupling.auction.incumbent import Incumbent
from coupling.auction.model.binaries import ZERO, Binaries, cost_of_moving
from coupling.auction.model.program import Point, Priced, Terms
from coupling.auction.model.relaxation import Relaxation, is_large
from coupling.auction.model.solver import AT_BOUND, Constraints, Model
from coupling.auction.model.splitting.method import Splitting
from coupling.auction.pricing.levelling import Levelling, eased
from coupling.auction.pricing.optimal_face import Face
from coupling.auction.pricing.polytope import Polytope
from coupling.auction.pricing.prices import PriceProblem, find_prices
from coupling.auction.pricing.pun_volumes import find_volumes
from coupling.network.builder import matrix_of
from coupling.session import NONE
from coupling.tables import Bools

NOTHING = -math.inf
CLEAR_LOSS = -0.01  # EUR/MWh


@dataclass(frozen=True)
class Pricing:
    priced: Priced | None
    left_open: float  # the most welfare of any valid result of this selection that may have been missed
    tried: Point | None = None  # the point for which prices were sought: with curtailment shared, where it is


class SelectionPricer:
    def __init__(self, binaries: Binaries, relaxation: Relaxation | Splitting, incumbent: Incumbent) -> None:
        self.binaries, self.relaxation, self.incumbent = binaries, relaxation, incumbent
        self.program, self.session = binaries.program, binaries.program.session

    def price(self, point: Point) -> Pricing:
        shared = self._share_curtailment(point)
        if shared is None:
            return Pricing(None, point.bound)
        if shared is not point and self._loses_clearly(shared):
            return Pricing(None, point.bound, shared)
        if self.session.merit_orders.pun.any():
            self.incumbent.journal.note("pun_search")
            start = replace(shared, terms=self.binaries.selection_terms(shared))
            return Pricing(find_volumes(self.program, start, self._solve, self._find_prices), point.bound, shared)
        if priced := self._find_prices(shared):
            return Pricing(priced, NOTHING if shared is point or self._is_plain(point) else point.bound)
        return replace(self._try_tied_volumes(point) if shared is point else Pricing(None, point.bound), tried=shared)

    def _find_prices(self, point: Point) -> Priced | None:
        return find_prices(self.binaries, point, self.incumbent)

    def _solve(self, terms: Terms) -> Point | None:
        """Solve with the orders fixed. A line with losses that flows both ways is fixed to its greater flow."""
        while (point := self.relaxation.solve(terms)) and len(fractional := self.binaries.fractional(point)):
            terms = self.binaries.with_fixed(terms, fractional, point)
        return point

    def _is_plain(self, point: Point) -> bool:
        """Whether only curves of one time unit and plain flows can move, so that every result has the same ratios."""
        if self.program.curves.is_long.any() or len(self.session.storage):
            return False
        adjustable = np.concatenate([self.session.blocks.min_ratio < 1, np.ones(len(self.session.complex), dtype=bool)])
        return not self.binaries.ways.size and not np.any(adjustable & (point.values[self.binaries.columns] > ZERO))

    def _share_curtailment(self, point: Point) -> Point | None:
        """The best point at which the sharing zones' curtailment ratios are as low and as level as they can be."""
        program, totals = self.program, self.program.steps.taker_volume
        if not self.session.zones.shares_curtailment.any():
            return point
        shares = np.tile(np.repeat(self.session.zones.shares_curtailment, self.session.periods), 2)
        entries = np.flatnonzero(shares & (totals > 0))
        if np.all(program.served[entries] @ point.values >= totals[entries] - AT_BOUND):
            return point

        self.incumbent.journal.note("curtailment_shared")
        point = replace(point, terms=replace(point.terms, row_lower=program.terms.row_lower))  # without earlier floors
        levelling = Levelling(self.binaries, point, self.incumbent)
        row_lower = point.terms.row_lower.copy()
        row_lower[program.served_rows[entries]] = levelling.served(entries) - ZERO
        terms = replace(levelling.terms, row_lower=row_lower)
        if is_large(program):
            self.relaxation.admit(levelling.moved)
            rough = self.relaxation.solve_for_prices(eased(program, terms, terms))
            if rough and self._loses_clearly(rough):
                return replace(rough, terms=terms)
        return self._solve(terms)

    def _loses_clearly(self, shared: Point) -> bool:
        """On a large day, an exact solve and a search for prices are too dear to spend on such a point."""
        return is_large(self.program) and self.binaries.least_margin(shared) < CLEAR_LOSS

    def _try_tied_volumes(self, point: Point) -> Pricing:
        """The point has no valid prices. Other volumes of the same welfare might, if they change an order's margin."""
        program, orders = self.program, self.session.complex
        left_open = NOTHING
        if self.session.has_curtailment_rule:
            # With a premium, volumes of less welfare can be valid too. That takes a price at its limit.
            duals = point.duals[program.balance]
            extremes = np.maximum(duals, program.price_max), np.minimum(duals, program.price_min)
            left_open = point.bound - min(cost_of_moving(program, point, prices).min() for prices in extremes)

        active_mic = (point.values[program.complex.active] > ZERO) & ~orders.scalable
        in_family = self._divisible_in_families(point)
        if not active_mic.any() and not in_family.any():
            return Pricing(None, left_open)
        face = Face(self.binaries, Priced(point, np.zeros(program.balance.stop)))
        tied = Polytope(face.limits, face.start, self.incumbent)
        family_tied = any(
            Polytope(face.limits, face.start, self.incumbent).maximise(np.eye(1, len(face.start), column)[0])
            for column in np.intersect1d(program.blocks.ratio[in_family], tied.movable)
        )
        mic_tied = np.isin(program.complex.rest[active_mic[orders.owner]], tied.movable).any()
        if (family_tied or mic_tied) and (moved := self._search_face(face, tied, family_tied)):
            priced = self._find_prices(moved)
            return Pricing(priced, NOTHING if priced else point.bound)
        return Pricing(None, left_open)

    def _divisible_in_families(self, point: Point) -> Bools:
        """The divisible blocks in an active family. For any other block, ties cannot change whether it loses."""
        blocks, active = self.session.blocks, point.values[self.program.blocks.ratio] > ZERO
        related = active & (blocks.parent != NONE)
        related[blocks.parent[related]] = True
        return related & (blocks.min_ratio < 1)

    def _search_face(self, face: Face, tied: Polytope, family_tied: bool) -> Point | None:
        """Search prices and tied volumes together.

        An order's surplus is the same all over the face, so a move changes its income by just the cost of the steps
        moved. That makes a `mic` condition linear in both. A tied family's surplus is not, so its row is relaxed: None
        proves that there are no prices, while a point may still fail.
        """
        orders, columns = self.session.complex, self.program.complex
        problem = PriceProblem(self.binaries, face.point)
        prices, moves, owner = problem.limits, tied.moves, orders.owner
        if family_tied:
            prices.row_lower[problem.family_rows] = -np.inf
        row, last = np.full(len(orders), NONE), len(prices.row_lower)
        row[problem.active_complex] = np.arange(last - len(problem.active_complex), last)
        steps = np.flatnonzero((row[owner] != NONE) & ~orders.scalable[owner])
        gain = (columns.step_cost - (orders.side * orders.variable_term)[owner])[steps]
        coupling = matrix_of(row[owner[steps]], columns.rest[steps], gain, (len(prices.row_lower), len(face.start)))
        both = Constraints(
            np.append(prices.lower, moves.lower),
            np.append(prices.upper, moves.upper),
            sparse.block_array([[prices.matrix, coupling[:, tied.movable]], [None, moves.matrix]], format="csc"),
            np.append(prices.row_lower, moves.row_lower),
            np.append(prices.row_upper, moves.row_upper),
        )
        model = Model(np.zeros(len(both.lower)), both, self.incumbent)
        if not model.solve():
            return None
        variables = face.start.copy()
        variables[tied.movable] += model.solution()[0][len(prices.lower) :]
        return face.at(variables)

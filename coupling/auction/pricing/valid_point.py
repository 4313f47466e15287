"""Turn a point with no choice undecided into a valid result for its selection, if there is one.

Where a step here is only a heuristic, the verdict leaves the selection's welfare open, so that it stays in the bound.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from coupling.auction.incumbent import Incumbent
from coupling.auction.model.choices import ZERO, Choices, cost_of_moving
from coupling.auction.model.program import Point, Priced, Terms
from coupling.auction.model.relaxation import Relaxation
from coupling.auction.model.solver import AT_BOUND, Constraints, Model
from coupling.auction.pricing import pun
from coupling.auction.pricing.optimal_face import Face
from coupling.auction.pricing.polytope import Polytope
from coupling.auction.pricing.prices import PriceProblem, find_prices
from coupling.network.builder import matrix_of
from coupling.session import NONE
from coupling.tables import Bools

NOTHING = -math.inf


@dataclass(frozen=True)
class Verdict:
    priced: Priced | None
    left_open: float  # the most welfare of any valid result of this selection that may have been missed
    tried: Point | None = None  # the point for which prices were sought: with curtailment shared, where it is


class Settler:
    def __init__(self, choices: Choices, relaxation: Relaxation, incumbent: Incumbent) -> None:
        self.choices, self.relaxation, self.incumbent = choices, relaxation, incumbent
        self.program, self.session = choices.program, choices.program.session

    def settle(self, point: Point) -> Verdict:
        shared = self._share_curtailment(point)
        if shared is None:
            return Verdict(None, point.bound)
        if self.session.merit_orders.pun.any():
            self.incumbent.journal.note("pun_search")
            start = replace(shared, terms=self.choices.selection(shared))
            return Verdict(pun.settle(self.program, start, self._solve, self._price), point.bound, shared)
        if priced := self._price(shared):
            return Verdict(priced, NOTHING if shared is point or self._is_plain(point) else point.bound)
        return replace(self._try_tied_volumes(point) if shared is point else Verdict(None, point.bound), tried=shared)

    def _price(self, point: Point) -> Priced | None:
        return find_prices(self.choices, point, self.incumbent)

    def _solve(self, terms: Terms) -> Point | None:
        """Solve with the orders chosen, closing the lesser way of any line with losses that runs both ways."""
        while (point := self.relaxation.solve(terms)) and len(undecided := self.choices.undecided(point)):
            answers = self.choices.all_open()
            answers[undecided] = self.choices.answers(point)[undecided]
            terms = self.choices.terms(answers, terms)
        return point

    def _is_plain(self, point: Point) -> bool:
        """Whether only curves of one period and plain flows can move, so that every result has the same ratios."""
        if np.any(self.program.ladder.length > 1):
            return False
        adjustable = np.concatenate([self.session.blocks.min_ratio < 1, np.ones(len(self.session.complex), dtype=bool)])
        return not self.choices.ways.size and not np.any(adjustable & (point.values[self.choices.columns] > ZERO))

    def _share_curtailment(self, point: Point) -> Point | None:
        """The best point at which the sharing zones' curtailment ratios are as low and as level as they can be."""
        program, ladder, totals = self.program, self.program.ladder, self.program.steps.taker_volume
        if not self.session.zones.shares_curtailment.any():
            return point
        shares = np.tile(np.repeat(self.session.zones.shares_curtailment, self.session.periods), 2)
        entries = np.flatnonzero(shares & (totals > 0))
        served, totals = program.served[entries], totals[entries]
        if np.all(served @ point.values >= totals - AT_BOUND):
            return point

        self.incumbent.journal.note("curtailment_shared")
        terms = self.choices.selection(point)
        served.resize((len(entries), len(terms.cost) + len(ladder.curve)))
        matrix = sparse.hstack([program.matrix, ladder.supply.T], format="csr")
        while True:
            lower, upper = np.append(terms.lower, np.zeros(len(ladder.curve))), np.append(terms.upper, ladder.total)
            limits = Constraints(lower, upper, matrix, terms.row_lower, program.row_upper)
            possible = Polytope(limits, np.append(point.values, point.accepted), self.incumbent)
            possible.level(served, totals)
            # A line with losses must not burn power to relieve a zone: hold it to the way that it had.
            burning = self.choices.order_count + np.flatnonzero(possible.point[self.choices.ways].min(axis=0) > ZERO)
            if not len(burning):
                break
            answers = self.choices.all_open()
            answers[burning] = self.choices.answers(point)[burning]
            terms = self.choices.terms(answers, terms)
        row_lower = terms.row_lower.copy()
        row_lower[program.served_rows[entries]] = served @ possible.point - ZERO
        return self._solve(replace(terms, row_lower=row_lower))

    def _try_tied_volumes(self, point: Point) -> Verdict:
        """The point has no valid prices. Other volumes of the same welfare might, if an order's condition tells."""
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
            return Verdict(None, left_open)
        face = Face(self.choices, Priced(point, np.zeros(program.balance.stop)))
        tied = Polytope(face.limits, face.start, self.incumbent)
        family_tied = any(
            Polytope(face.limits, face.start, self.incumbent).maximise(np.eye(1, len(face.start), column)[0])
            for column in np.intersect1d(program.blocks.ratio[in_family], tied.movable)
        )
        mic_tied = np.isin(program.complex.rest[active_mic[orders.owner]], tied.movable).any()
        if (family_tied or mic_tied) and (moved := self._search_face(face, tied, family_tied)):
            priced = self._price(moved)
            return Verdict(priced, NOTHING if priced else point.bound)
        return Verdict(None, left_open)

    def _divisible_in_families(self, point: Point) -> Bools:
        """The divisible blocks in an active family. For any other block, ties cannot change whether it loses."""
        blocks, active = self.session.blocks, point.values[self.program.blocks.ratio] > ZERO
        related = active & (blocks.parent != NONE)
        related[blocks.parent[related]] = True
        return related & (blocks.min_ratio < 1)

    def _search_face(self, face: Face, tied: Polytope, family_tied: bool) -> Point | None:
        """Search prices and tied volumes together.

        An order's surplus is the same all over the face, so a move changes its income by just the cost of the steps
        moved. That makes a `mic` condition linear in both. A tied family's surplus is not, and is let go: so None
        proves that there are no prices, while a point may still fail.
        """
        orders, columns = self.session.complex, self.program.complex
        problem = PriceProblem(self.choices, face.point)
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

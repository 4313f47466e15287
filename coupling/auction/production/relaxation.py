"""The warm linear program, solved again and again as the search changes its terms."""

import math

import numpy as np

from coupling.auction.incumbent import Incumbent
from coupling.auction.production.pieces import Pieces
from coupling.auction.production.program import Point, Program, Terms
from coupling.auction.production.solver import AT_BOUND, Constraints, Model
from coupling.tables import Floats

# Multiples of the ladder's tolerance on linear segments. `EXACT` leaves half of it to the search for prices.
EXACT, ROUGH = 0.5, 5_000
BROKEN = AT_BOUND / 2
MOST_PIECES = 150  # to a curve, on average; a model that has gathered more is built anew


class Relaxation:
    def __init__(self, program: Program, incumbent: Incumbent) -> None:
        self.program = program
        self._incumbent = incumbent
        self._load()

    def solve(self, terms: Terms, tolerance: float = EXACT, cutoff: float = -math.inf) -> Point | None:
        """The best point within the terms. None if there is none, or none with more welfare than `cutoff`."""
        program, ladder = self.program, self.program.ladder
        if len(self._pieces) > MOST_PIECES * max(len(ladder.curve), 20):
            self._load()
        self._apply(terms)
        # The finest pieces differ in cost by less than HiGHS's perturbation, which then takes long to undo.
        self._model.perturb(tolerance > EXACT or not ladder.has_slopes)
        while self._model.solve():
            all_values, row_duals = self._model.solution()
            values, accepted = all_values[: len(terms.cost)], self._pieces.accepted(all_values)
            duals = np.zeros(len(program.row_upper))
            duals[self._rows] = row_duals
            faced, welfare = ladder.faced(duals), program.welfare(values, accepted)
            # The Lagrangian bound: all but the curves are already at their best for these duals.
            bound = welfare + program.session.hours * float(ladder.regret(accepted, faced).sum())
            if bound <= cutoff:
                break
            if not self._add_broken_rows(values) | self._pieces.refine(accepted, faced, tolerance):
                return Point(terms, values, accepted, duals, welfare, bound)
        return None

    def _load(self) -> None:
        program, terms = self.program, self.program.terms
        self._terms = terms
        self._rows = rows = np.flatnonzero(~program.is_lazy)  # the program's number of each of the model's rows
        self._waiting = program.is_lazy.copy()
        limits = Constraints(
            terms.lower, terms.upper, program.matrix[rows], terms.row_lower[rows], program.row_upper[rows]
        )
        # Presolve spends longer on the parallel columns of a curve than the simplex method does.
        self._model = Model(terms.cost, limits, self._incumbent, presolve=False)
        self._pieces = Pieces(program.ladder, self._model)

    def _apply(self, terms: Terms) -> None:
        highs, before = self._model.highs, self._terms
        if len(changed := np.flatnonzero((terms.lower != before.lower) | (terms.upper != before.upper))):
            highs.changeColsBounds(len(changed), changed, terms.lower[changed], terms.upper[changed])
        if len(changed := np.flatnonzero(terms.cost != before.cost)):
            highs.changeColsCost(len(changed), changed, terms.cost[changed])
        for row in np.flatnonzero((terms.row_lower != before.row_lower)[self._rows]).tolist():
            highs.changeRowBounds(row, terms.row_lower[self._rows[row]], self.program.row_upper[self._rows[row]])
        self._terms = terms

    def _add_broken_rows(self, values: Floats) -> bool:
        program = self.program
        if not self._waiting.any():
            return False
        excess = program.matrix @ values - program.row_upper
        broken = np.flatnonzero(self._waiting & (excess > BROKEN))
        if not len(broken):
            return False
        broken = program.network.worst_of(broken, excess)
        self._model.add_rows(program.matrix[broken], self._terms.row_lower[broken], program.row_upper[broken])
        self._rows = np.concatenate([self._rows, broken])
        self._waiting[broken] = False
        return True

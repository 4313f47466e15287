"""Splitting from end to end: a rough estimate of the relaxation, then selections, solved as exactly as is asked.

It is several times as fast as the simplex method from cold. But it cannot show that a program is infeasible, nor is
it sure to converge soon, so the simplex method stands behind it.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import sparse

from coupling.auction import effort, pace
from coupling.auction.incumbent import Incumbent
from coupling.auction.model.program import Point, Program, Terms
from coupling.auction.model.relaxation import Relaxation
from coupling.auction.model.solver import SolverError
from coupling.auction.model.splitting.held_rows import HeldRows
from coupling.auction.model.splitting.part import Part
from coupling.auction.model.splitting.variables import State
from coupling.tables import Bools, Floats

# The spread is how far the duals may still be from their optimum, in EUR/MWh.
FIRST_SPREAD, ESTIMATED, SETTLED = 15.0, 0.4, 0.005
AFTER_A_CHANGE, COARSE, FOR_PRICES, LEAST_SPREAD = 0.3, 0.1, 0.02, 1e-10
ESTIMATE_NARROWING, NARROWING = 0.4, 0.5  # of the spread, in a usual round
FASTEST, SLOWEST = 0.05, 0.85
MANY = 99  # the percentile of the prices' movements that holds the spread back
ESTIMATE_STEPS, STEPS = 12, 6  # in a round
ROUNDS, LATE_ROUNDS = 3, 6  # on one part: before the spread is down to `SETTLED`, and after
MOST_PARTS = 25  # for the same terms


class Splitting:
    """Has the methods of a `Relaxation` that a selection needs. A rough point keeps to its rows only roughly."""

    def __init__(self, program: Program, incumbent: Incumbent, simplex: Callable[[], Relaxation]) -> None:
        self.program, self._incumbent, self._simplex = program, incumbent, simplex
        self._state = State(program)
        self._rows = HeldRows(self._state)
        self._terms, self._spread, self._parts = program.terms, AFTER_A_CHANGE, 0
        self._is_exact = self._has_failed = False

    def estimate(self) -> Point:
        """Of the whole relaxation. It proves nothing."""
        self._spread = FIRST_SPREAD
        while self._spread > ESTIMATED and not self._is_exact and self._parts < MOST_PARTS:
            self._improve(1, ESTIMATE_STEPS, ESTIMATE_NARROWING)
        return self._point()

    def solve(self, terms: Terms) -> Point | None:
        return self._point() if self._narrow(terms, 0) else self._simplex().solve(terms)

    def solve_for_prices(self, terms: Terms, at_most: float = math.inf) -> Point | None:
        """Roughly; and only coarsely if the solver's runs are limited."""
        if self._narrow(terms, FOR_PRICES if at_most == math.inf else COARSE):
            return self._point()
        return self._simplex().solve_for_prices(terms, at_most)

    def admit(self, columns: Bools) -> None:
        if self._has_failed:
            self._simplex().admit(columns)

    def _narrow(self, terms: Terms, until: float) -> bool:
        """False once splitting has failed."""
        if not all(map(np.array_equal, vars(terms).values(), vars(self._terms).values())):
            self._state.apply(terms)
            self._spread, self._parts, self._is_exact = AFTER_A_CHANGE, 0, False
        self._terms = terms
        try:
            while self._spread > until and not (self._is_exact or self._has_failed):
                self._improve(ROUNDS if self._spread > SETTLED else LATE_ROUNDS, STEPS, NARROWING)
                self._has_failed = self._parts >= MOST_PARTS
        except SolverError:
            self._has_failed = True
        return not self._has_failed

    def _improve(self, rounds: int, steps: int, narrowing: float) -> None:
        self._incumbent.allow_run()
        part, done = Part(self._state, self._rows, self._spread), 0
        while done < rounds and part.improve(self._spread, steps):
            self._spread, done = _next_spread(self._spread, part.price_drift, narrowing), done + 1
        part.hand_back()
        self._parts, self._is_exact = self._parts + 1, part.is_complete and not done
        run = effort.SplittingRun(
            size_of(self._state.coefficients), size_of(part.coefficients), *part.factors.sizes(), done, done * steps
        )
        self._incumbent.count(effort.of_splitting_run(run), pace.of_estimate_round(run.size) * max(done, 1))

    def _point(self) -> Point:
        program, state, terms = self.program, self._state, self._terms
        values, accepted = state.variables.values[state.columns].copy(), state.variables.values[state.curves].copy()
        duals = state.duals.copy()
        if not self._is_exact:
            # A line with losses may still flow both ways in passing. That lasts only where wasting power pays.
            ways = program.network.lossy_ways
            ends = sum(end @ duals[program.balance] for end in program.network.lossy_ends)
            values[ways] -= values[ways].min(axis=0) * (ends > self._spread)
            return Point(terms, values, accepted, duals, program.welfare(values, accepted), math.inf)
        welfare = program.welfare(values, accepted)
        return Point(terms, values, accepted, duals, welfare, welfare + program.session.hours * state.gap())


def _next_spread(spread: float, price_drift: Floats, narrowing: float) -> float:
    """It narrows slowly while many prices still move by more, and fast once none does."""
    of_many, of_all = np.percentile(price_drift, [MANY, 100])
    wanted = min(max(narrowing * spread, of_many / 2), 1.5 * of_all)
    return max(float(np.clip(wanted, FASTEST * spread, SLOWEST * spread)), LEAST_SPREAD)


def size_of(matrix: sparse.csr_array) -> int:
    return sum(matrix.shape) + int(matrix.nnz)

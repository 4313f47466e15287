"""The outer loop of splitting: a rough estimate of the relaxation, then selections, solved as exactly as is asked.

From a cold start it is several times as fast as the simplex method. But it cannot show that a program is infeasible,
and may converge slowly, so it falls back on the simplex method.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import sparse

from coupling.auction import effort, pace
from coupling.auction.effort import FactorSizes
from coupling.auction.incumbent import Incumbent
from coupling.auction.model.program import Point, Program, Terms
from coupling.auction.model.relaxation import Relaxation
from coupling.auction.model.solver import SolverError
from coupling.auction.model.splitting.held_rows import HeldRows
from coupling.auction.model.splitting.part import Part
from coupling.auction.model.splitting.survey import Survey
from coupling.auction.model.splitting.variables import State
from coupling.tables import Bools, Floats

# The spread is how far the duals may still be from their optimum, in EUR/MWh.
FIRST_SPREAD, ESTIMATED, SETTLED = 15.0, 0.4, 0.005
AFTER_A_CHANGE, COARSE, FOR_PRICES, LEAST_SPREAD = 0.3, 0.1, 0.02, 1e-10
ESTIMATE_NARROWING, NARROWING = 0.4, 0.5  # of the spread, in a usual round
FASTEST, SLOWEST = 0.05, 0.85
WIDENING = 0.01  # of the greatest movement of a price
MANY = 99  # the percentile of the prices' movements that holds the spread back
ESTIMATE_STEPS, STEPS = 12, 6  # in a round
ROUNDS, LATE_ROUNDS = 3, 10  # on one part: before the spread is down to `SETTLED`, and after
# The work after which the simplex method takes over, in parts of a whole day; and the least that a part counts for.
MOST_PARTS, LEAST_PART = 25, 0.3
DEAR = 200.0  # EUR/MWh: in an hour with higher prices, a rough solve narrows its spread that much further
MOST_HOURS = 0.7  # of the day: beyond this share, a part takes all


class Splitting:
    """Has the methods of a `Relaxation` that a selection needs. A rough point keeps to its rows only roughly."""

    def __init__(self, program: Program, incumbent: Incumbent, simplex: Callable[[], Relaxation]) -> None:
        self.program, self._incumbent, self._simplex = program, incumbent, simplex
        self._state = State(program)
        self._rows = HeldRows(self._state, incumbent)
        self._terms, self._spread, self._parts = program.terms, AFTER_A_CHANGE, 0.0
        self._reached = np.full(self._state.hours, AFTER_A_CHANGE)  # the spread at which each hour was left
        self._worked_on = self._revisited = np.zeros(self._state.hours, dtype=np.bool_)
        self._is_exact = self._has_failed = False
        incumbent.effort += effort.of_splitting_start(size_of(program.matrix))

    def estimate(self) -> Point:
        """A rough solution of the whole relaxation. It gives no bound."""
        self._spread = FIRST_SPREAD
        while self._spread > ESTIMATED and not self._is_exact and self._parts < MOST_PARTS:
            survey = self._survey()
            self._improve(survey, np.ones(len(survey.numbers), dtype=np.bool_), 1, ESTIMATE_STEPS, ESTIMATE_NARROWING)
        return self._point()

    def solve(self, terms: Terms) -> Point | None:
        return self._point() if self._narrow(terms, 0) else self._simplex().solve(terms)

    def solve_for_prices(self, terms: Terms, at_most: float = math.inf) -> Point | None:
        """Solve roughly. If `at_most` limits the solver's runs, solve more coarsely still."""
        if self._narrow(terms, FOR_PRICES if at_most == math.inf else COARSE):
            return self._point()
        return self._simplex().solve_for_prices(terms, at_most)

    def admit(self, columns: Bools) -> None:
        if self._has_failed:
            self._simplex().admit(columns)

    def _narrow(self, terms: Terms, until: float) -> bool:
        """Narrow the spread to `until`, or solve exactly if that is zero. False once splitting has failed."""
        if not all(map(np.array_equal, vars(terms).values(), vars(self._terms).values())):
            self._reached[self._state.apply(terms)] = AFTER_A_CHANGE
            self._parts, self._is_exact, self._revisited = 0, False, np.zeros_like(self._revisited)
        self._terms = terms
        try:
            while not (self._is_exact or self._has_failed) and (
                self._go_roughly(until) if until else self._go_exactly()
            ):
                self._has_failed = self._parts >= MOST_PARTS
        except SolverError:
            self._has_failed = True
        return not self._has_failed

    def _go_roughly(self, until: float) -> bool:
        """False if every hour is near enough. Where prices are high, a small share of them decides who loses money."""
        hours = self._reached > until / (self._state.dearest() / DEAR).clip(min=1)
        if hours.any():
            self._work_on(self._survey(), hours)
        return bool(hours.any())

    def _go_exactly(self) -> bool:
        """False at the optimum. Hours that disturb each other in turn are soon worked on together."""
        survey = self._survey()
        errors, at_fault = survey.faults()
        self._incumbent.effort += effort.of_faults(len(survey.gain), len(self.program.curves.curve))
        if survey.is_complete and not at_fault.any():
            self._is_exact = True
            self._count(sparse.csr_array((0, 0)), FactorSizes(), 0, 0)
            return False
        if (disturbed := (errors > 0) & ~self._worked_on).any():
            self._reached[disturbed] = np.maximum(self._reached, errors.clip(max=COARSE))[disturbed]
            self._revisited = self._revisited | ((disturbed | self._worked_on) & (self._parts > 0))
        hours = (errors > 0) | self._revisited
        hours |= not hours.any()
        if not survey.is_complete:  # at a tiny spread, nothing would hold back the dual of a row that enters
            self._reached[hours] = self._reached[hours].clip(min=min(abs(survey.residuals).max(), FOR_PRICES))
        self._work_on(survey, hours, at_fault)
        return True

    def _survey(self) -> Survey:
        self._incumbent.allow_run()
        return Survey(self._state, self._rows)

    def _work_on(self, survey: Survey, hours: Bools, at_fault: Bools | None = None) -> None:
        self._spread = float(self._reached[hours].max())
        self._worked_on = hours = hours | (hours.mean() > MOST_HOURS)
        rounds = ROUNDS if self._spread > SETTLED else LATE_ROUNDS
        start, drift = self._spread, np.zeros(len(hours))
        part, done = self._improve(survey, survey.rows_of(hours, at_fault), rounds, STEPS, NARROWING)
        # An hour whose prices have come to rest need not wait for the others.
        np.maximum.at(drift, self._state.hour[hours[self._state.hour]], part.price_drift)
        at_rest = drift.clip(min=max(start * NARROWING**done * bool(done), LEAST_SPREAD))
        self._reached[hours] = np.minimum(self._spread, at_rest[hours])

    def _improve(self, survey: Survey, rows: Bools, rounds: int, steps: int, narrowing: float) -> tuple[Part, int]:
        """Also returns the rounds that it took."""
        part, done = Part(survey, rows, self._spread), 0
        while done < rounds and part.improve(self._spread, steps):
            self._spread, done = _next_spread(self._spread, part.price_drift, narrowing), done + 1
        part.hand_back()
        self._parts += max(float(rows.mean()), LEAST_PART)
        self._is_exact = survey.is_complete and bool(rows.all()) and not done
        self._count(part.coefficients, part.factors.sizes(), done, steps)
        return part, done

    def _count(self, part: sparse.csr_array, factors: FactorSizes, rounds: int, steps: int) -> None:
        whole, size = self._state.by_row, size_of(part)
        run = effort.SplittingRun(sum(whole.shape), whole.nnz, sum(part.shape), part.nnz, factors, rounds, steps)
        self._incumbent.count(effort.of_splitting_run(run), pace.of_estimate_round(size) * max(rounds, 1))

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
    """The spread narrows slowly while many prices move by more than it, and fast once none does. A jump widens it."""
    of_many, of_all = np.percentile(price_drift, [MANY, 100])
    wanted = min(max(narrowing * spread, of_many / 2), 1.5 * of_all)
    narrowed = np.clip(wanted, FASTEST * spread, SLOWEST * spread)
    return float(max(narrowed, min(WIDENING * of_all, SETTLED), LEAST_SPREAD))


def size_of(matrix: sparse.csr_array) -> int:
    return sum(matrix.shape) + int(matrix.nnz)

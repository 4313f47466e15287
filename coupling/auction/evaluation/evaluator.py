"""The one way from fixings to a point, and from a point to the incumbent. It owns the warm models."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial

from coupling.auction.evaluation.bounds import bound_on_all
from coupling.auction.evaluation.shortage import Shortage
from coupling.auction.incumbent import Incumbent, OutOfBudgetError
from coupling.auction.model.binaries import Binaries, Fixings
from coupling.auction.model.program import Point, Priced, Terms
from coupling.auction.model.relaxation import EXACT, ROUGH, Relaxation, is_large
from coupling.auction.model.solver import SolverError
from coupling.auction.model.splitting.method import Splitting
from coupling.auction.pricing.levelling import eased
from coupling.auction.pricing.valid_point import CLEAR_LOSS, Pricing, SelectionPricer
from coupling.result import Solution
from coupling.tables import Ints

TIE = 0.005  # EUR: welfares nearer than this are equal
GROSS_LOSS = -1.0  # EUR/MWh
FEW_RUNS = 2  # of the solver: enough to warm a model up, or to show a gross loss
FINISHING = 4  # the tie rules take about this many times as long as pricing and verifying one solution


class Evaluator:
    def __init__(self, binaries: Binaries, incumbent: Incumbent, to_solution: Callable[[Priced], Solution]) -> None:
        self.binaries, self.incumbent, self._to_solution = binaries, incumbent, to_solution
        self.guess: Point | None = None  # a large day's warm start, to be set before the first solve
        self.best_selections: dict[bytes, Priced] = {}  # the incumbent's, then others of equal welfare
        self.global_bound = math.inf  # on all selections, from the duals of single ones
        self.nodes = self.nodes_since_gain = 0
        self.shortage = Shortage(binaries)
        self._starts_roughly = is_large(binaries.program) or binaries.program.curves.has_slopes
        self._last_priced: tuple[Point, Pricing] | None = None

    @property
    def cutoff(self) -> float:
        """A bound must exceed this to beat the incumbent, or to tie with it."""
        return self.incumbent.welfare - TIE

    @property
    def best_point(self) -> Point:
        """The incumbent's."""
        return next(iter(self.best_selections.values())).point

    def solve_node(self, fixings: Fixings) -> Point | None:
        point = self.solve(fixings, diving=False)
        self.incumbent.journal.note("node")
        self.nodes += 1
        self.nodes_since_gain += 1
        return point

    def solve(self, fixings: Fixings, *, diving: bool) -> Point | None:
        """The relaxation, exact only where the point may become a solution. None if it is infeasible or cut off."""
        relaxation, terms, cutoff = self._relaxation, self.binaries.terms(fixings), self.cutoff
        stages = [partial(relaxation.solve_once, terms, cutoff)] if diving and is_large(relaxation.program) else []
        stages += [partial(relaxation.solve, terms, ROUGH, cutoff)] if self._starts_roughly else []
        for stage in (*stages, partial(relaxation.solve, terms, EXACT, cutoff)):
            if (point := stage()) is None:
                return None
            point = self.binaries.rounded(point)
            if len(self.binaries.fractional(point)) or (diving and self._has_clear_loser(point)):
                break
        return point

    def solve_root(self) -> Point | None:
        """The relaxation with nothing fixed, for its prices."""
        relaxation, program = self._relaxation, self.binaries.program
        return (relaxation.solve_for_prices if is_large(program) else relaxation.solve)(program.terms)

    def solve_selection(self, fixings: Fixings, *, as_candidate: bool) -> Point | None:
        """With every order fixed. A candidate is solved ever more exactly, for as long as it may become a solution."""
        terms = self.binaries.terms(fixings)
        # Staying near the last shared curtailment spares the model the long way there and back. It bounds nothing.
        if self.incumbent.solution is None and self.shortage.shared:
            if point := self._solve_fixed(eased(self.binaries.program, self.shortage.shared, terms), as_candidate):
                return point
            self.shortage.shared = None
        point = self._solve_fixed(terms, as_candidate)
        gives_up = point and self.incumbent.solution is None and self.shortage.is_beyond_relief(point)
        if gives_up:
            point = self._selection_model.solve(terms)  # a rough point would leave the search without a bound
        if point and point.bound < math.inf:
            self.global_bound = min(self.global_bound, bound_on_all(self.binaries.program, point))
        if gives_up:
            raise OutOfBudgetError
        return point

    def submit(self, point: Point) -> Point | None:
        """A heuristic's integral point. Returns None if it has valid prices, and otherwise the point that lacks them.

        The two differ where curtailment is shared, which can make other orders lose money.
        """
        if self._has_clear_loser(point):
            return point
        pricing = self.price(point)
        return None if pricing.priced else pricing.tried or point

    def price(self, point: Point) -> Pricing:
        """Seek valid prices for an integral point, and offer the result to the incumbent."""
        if self._last_priced and self._last_priced[0] is point:  # a dive and its node often ask about the same one
            return self._last_priced[1]
        incumbent, started = self.incumbent, time.perf_counter()
        pricing = SelectionPricer(self.binaries, self._selection_model, incumbent).price(point)
        self._last_priced = point, pricing
        if pricing.priced:
            self._keep(pricing.priced, started)
            return pricing
        incumbent.journal.note("no_prices")
        if incumbent.solution is None:
            self.shortage.note(pricing.tried or point)
            if self.shortage.is_hopeless:
                raise OutOfBudgetError
        return pricing

    def note(self, code: str, binaries: Ints | list[int]) -> None:
        """Log a decision on these binaries, by the names of their orders and lines."""
        self.incumbent.journal.note(code, len(binaries), (self.binaries.name(int(each)) for each in binaries))

    def _solve_fixed(self, terms: Terms, as_candidate: bool) -> Point | None:
        model = self._selection_model
        point = model.solve_for_prices(terms, FEW_RUNS if as_candidate else math.inf)
        if point and as_candidate and self.binaries.least_margin(point) > GROSS_LOSS:
            point = model.solve_for_prices(terms)
        if point and as_candidate and point.bound > self.cutoff and not self._has_clear_loser(point):
            point = model.solve(terms)
        return point

    def _keep(self, priced: Priced, started: float) -> None:
        selection = self.binaries.selection(priced.point).tobytes()
        if priced.point.welfare > self.incumbent.welfare + TIE:
            if self.incumbent.offer(self._to_solution(priced)):
                self.best_selections, self.nodes_since_gain = {selection: priced}, 0
                self.incumbent.seconds_to_finish = FINISHING * (time.perf_counter() - started)
        elif priced.point.welfare > self.cutoff:
            self.best_selections.setdefault(selection, priced)

    def _has_clear_loser(self, point: Point) -> bool:
        """This spares a heuristic an exact solve that would only show that there are no valid prices."""
        return self._starts_roughly and self.binaries.least_margin(point) < CLEAR_LOSS

    @cached_property
    def _relaxation(self) -> Relaxation:
        """The tree's model. It warms up with the orders fixed: a block in the basis slows every iteration."""
        relaxation = Relaxation(self.binaries.program, self.incumbent, self.guess)
        if self.guess:
            with suppress(SolverError):
                relaxation.solve_for_prices(self.guess.terms, FEW_RUNS)
        return relaxation

    @property
    def _selection_model(self) -> Relaxation | Splitting:
        """For solves with every order fixed. A large day's first solution needs no simplex model."""
        if not self.guess:
            return self._relaxation
        return self._second_model if self.incumbent.solution else self.splitting

    @cached_property
    def _second_model(self) -> Relaxation:
        """A large day keeps one for selections beside the tree's, so that both stay warm."""
        return Relaxation(self.binaries.program, self.incumbent, self.guess)

    @cached_property
    def splitting(self) -> Splitting:
        return Splitting(self.binaries.program, self.incumbent, lambda: self._second_model)

"""Find a first valid solution, then branch and bound until it is proven best or the budget is spent."""

import heapq
import itertools
import math
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from coupling.auction.heuristics.diving import Diver
from coupling.auction.heuristics.first_selection import guess_answers
from coupling.auction.heuristics.local_search import Polisher
from coupling.auction.heuristics.price_estimate import estimate
from coupling.auction.heuristics.price_impact import Impact
from coupling.auction.incumbent import Incumbent, OutOfBudgetError
from coupling.auction.model.choices import NO, OPEN, YES, Answers, Choices
from coupling.auction.model.program import Point, Priced
from coupling.auction.model.relaxation import EXACT, ROUGH, Relaxation, is_large
from coupling.auction.model.solver import UnsettledError
from coupling.auction.pricing.loss_directions import Turning
from coupling.auction.pricing.valid_point import Settler, Verdict
from coupling.auction.search.bounds import bound_on_all
from coupling.auction.search.shortage import Shortage
from coupling.result import Solution
from coupling.tables import Ints

TIE = 0.005  # EUR: welfares nearer than this are equal
NODES_BEFORE_CARE = 10
NODES_FOR_TIES = 40  # explored after the proof, for selections of equal welfare
PATIENCE = 100  # nodes without a better solution, once a proof is out of reach
CLEAR_LOSS, GROSS_LOSS = -0.01, -1.0  # EUR/MWh
FEW_RUNS = 2  # of the solver: enough to warm a model up, or to show a gross loss
FINISHING = 4  # the tie rules take about this many times as long as settling and verifying one solution


@dataclass(frozen=True, eq=False)
class Branch:
    """Its parent's answers, and some more. Held as a chain, because open branches can number millions."""

    parent: "Branch | None"
    choices: Ints | int
    answers: Answers | int


class Search:
    def __init__(self, choices: Choices, incumbent: Incumbent, to_solution: Callable[[Priced], Solution]) -> None:
        self.choices, self.incumbent, self._to_solution = choices, incumbent, to_solution
        self.finalists: dict[bytes, Priced] = {}  # the selections of the best welfare so far
        self._is_large = is_large(choices.program)
        self.shortage = Shortage(choices, self._is_large)
        self._starts_roughly = self._is_large or choices.program.ladder.has_slopes
        self._guess: Point | None = None
        self._polisher: Polisher | None = None
        self._next_polish, self._polish_after = 0, 1  # in effort; and in multiples of the first solution's
        self._ceiling = math.inf  # a bound on all selections, until the tree has a better one
        self._turning = Turning(choices, incumbent)
        self._diver = Diver(choices, incumbent, partial(self._solve, diving=True), self._hand_in)
        self._next_retry, self._retry_after = NODES_BEFORE_CARE, 1  # in nodes
        self._queue: list[tuple[float, int, Branch | None]] = []
        self._order = itertools.count()
        self._in_hand = self._left_open = -math.inf  # bounds: of the node being visited, and of those given up
        self._nodes = self._tie_nodes = self._last_gain = 0
        self._root: Point | None = None  # until its careful dive
        self._last_verdict: tuple[Point, Verdict] | None = None

    def run(self) -> float:
        """Returns the most welfare that any selection not yet ruled out could have."""
        self._queue_up(None, math.inf)
        with suppress(OutOfBudgetError):
            if self._is_large:
                self._start_from_guess()
            while self._goes_on():
                self._polish()
                negative_bound, _, branch = heapq.heappop(self._queue)
                self._in_hand = -negative_bound
                try:
                    self._visit(branch)
                except UnsettledError:
                    self._leave_open(self._in_hand)
                self._in_hand = -math.inf
        not_ruled_out = max(self._in_hand, self._left_open, self._best_waiting())
        return max(min(not_ruled_out, self._ceiling), self.incumbent.welfare + TIE)

    @cached_property
    def _relaxation(self) -> Relaxation:
        """The tree's model. It warms up with the orders held still: a block in the basis makes every step dearer."""
        relaxation = Relaxation(self.choices.program, self.incumbent, self._guess)
        if self._guess:
            with suppress(UnsettledError):
                relaxation.solve_closely(self._guess.terms, FEW_RUNS)
        return relaxation

    @cached_property
    def _decided(self) -> Relaxation:
        """For solves with every order decided. A large day keeps a second model for them, so that both stay warm."""
        return Relaxation(self.choices.program, self.incumbent, self._guess) if self._guess else self._relaxation

    def _start_from_guess(self) -> None:
        """If the guess leads nowhere, the first solution comes from the tree, as on a small day."""
        choices, incumbent = self.choices, self.incumbent
        with suppress(UnsettledError):
            point = estimate(choices.program, incumbent)
            answers = guess_answers(choices, point)
            self._guess = replace(point, terms=choices.terms(answers))
            self._polisher = Polisher(choices, incumbent, point.duals, self._solve_decided, self._hand_in)
            self._polisher.make_valid(answers)

    def _polish(self) -> None:
        """The local search takes turns with the tree. After each turn without gain, it waits twice as long."""
        incumbent = self.incumbent
        if not self._polisher or not self.finalists or incumbent.effort < self._next_polish:
            return
        before = incumbent.welfare
        self._polisher.improve(next(iter(self.finalists.values())).point, incumbent.first_effort)
        self._polish_after = 1 if incumbent.welfare > before else 2 * self._polish_after
        self._next_polish = incumbent.effort + self._polish_after * incumbent.first_effort

    def _solve_decided(self, answers: Answers, in_earnest: bool) -> Point | None:
        terms = self.choices.terms(answers)
        point = self._decided.solve_closely(terms, FEW_RUNS if in_earnest else math.inf)
        if point and in_earnest and self.choices.margins(point)[1].min(initial=0) > GROSS_LOSS:
            point = self._decided.solve_closely(terms)
        if point and in_earnest and self._promising(point.bound) and not self._has_clear_loser(point):
            point = self._decided.solve(terms)
        if point:
            self._ceiling = min(self._ceiling, bound_on_all(self.choices.program, point))
        return point

    def _goes_on(self) -> bool:
        best, welfare = self._best_waiting(), self.incumbent.welfare
        if best <= welfare - TIE:
            return False
        if best <= welfare + TIE:
            self._tie_nodes += 1
            return self._tie_nodes <= NODES_FOR_TIES
        if self.finalists and self._left_open >= best and self._nodes > self._last_gain + PATIENCE:
            self.incumbent.journal.note("gave_up")
            return False
        return True

    def _visit(self, branch: Branch | None) -> None:
        answers = self._answers_of(branch)
        point = self._solve(answers)
        self.incumbent.journal.note("node")
        self._nodes += 1
        if point is None:
            return
        self._in_hand = min(self._in_hand, point.bound)
        self._look_for_solutions(answers, point)
        if len(undecided := self.choices.undecided(point)):
            self._branch(branch, answers, point, self._choose(point, undecided))
        elif self._promising(point.bound):
            self._leave_open(self._settle(point).left_open)
            self._queue_other_selections(branch, answers, point)

    def _look_for_solutions(self, answers: Answers, point: Point) -> None:
        """A quick dive comes first. Careful ones wait, because most small days are proven within a few nodes."""
        if self._nodes == 1:
            self._root = None if self.finalists else point
        if (self._nodes - 1) % self.incumbent.parameters.nodes_between_dives == 0:
            if self._nodes > 1 or self._dive_may_gain(point):
                self._diver.dive(answers, point, careful=bool(self.finalists))
        elif self._root and self._nodes >= NODES_BEFORE_CARE:
            root, self._root = self._root, None
            self._diver.dive(self.choices.all_open(), root, careful=True)
        elif self._nodes >= self._next_retry and not self._polisher:
            before = self.incumbent.welfare
            self._diver.reconsider()
            self._retry_after = 1 if self.incumbent.welfare > before else self._retry_after + 1
            self._next_retry = self._nodes + self._retry_after

    def _dive_may_gain(self, root: Point) -> bool:
        """Not if the local search has already done better than rejecting the undecided orders would."""
        if not self.finalists:
            return True
        undecided = self.choices.undecided(root)
        cost = Impact(self.choices, root).cost_of_rejecting[undecided[undecided < self.choices.order_count]]
        return bool(root.bound - cost.sum() > self.incumbent.welfare)

    def _choose(self, point: Point, undecided: Ints) -> int:
        """The choice on which either answer costs most. Orders come before lines."""
        orders = undecided[undecided < self.choices.order_count]
        if len(orders) > 1:
            return int(orders[Impact(self.choices, point).cost_of_deciding(orders).argmax()])
        return int(undecided[self.choices.stakes(point)[undecided].argmax()])

    def _branch(self, branch: Branch | None, answers: Answers, point: Point, choice: int) -> None:
        branch = self._fix_by_bound(branch, answers, point, self.choices.flip_costs(point), choice)
        self._note("branch", [choice])
        self._queue_up(Branch(branch, choice, NO), point.bound)
        self._queue_up(Branch(branch, choice, YES), point.bound)

    def _queue_other_selections(self, branch: Branch | None, answers: Answers, point: Point) -> None:
        """Every other selection of this branch differs from the point's in some first choice: dearest orders first."""
        choices, count = self.choices, self.choices.order_count
        given, cost = choices.answers(point), choices.flip_costs(point)
        branch = self._fix_by_bound(branch, answers, point, cost)
        orders = np.flatnonzero(answers[:count] == OPEN)
        flips = orders[np.argsort(-cost[orders], kind="stable")].tolist()
        if point.bound > self.incumbent.welfare + TIE:
            flips += self._turning.worth_turning(answers, point).tolist()
        self._note("branch", flips)
        for choice in flips:
            self._queue_up(Branch(branch, choice, 1 - int(given[choice])), point.bound - cost[choice])
            branch = Branch(branch, choice, int(given[choice]))

    def _fix_by_bound(
        self, branch: Branch | None, answers: Answers, point: Point, flip_cost: np.ndarray, spared: int | None = None
    ) -> Branch | None:
        """An order whose other answer alone would use up the gap keeps its answer throughout the branch."""
        fixed = (answers == OPEN) & (point.bound - flip_cost <= self.incumbent.welfare - TIE)
        if spared is not None:
            fixed[spared] = False
        if not len(kept := np.flatnonzero(fixed)):
            return branch
        answers[kept] = self.choices.answers(point)[kept]
        self.incumbent.journal.note("fixed_by_bound", len(kept))
        return Branch(branch, kept, answers[kept])

    def _hand_in(self, point: Point) -> Point | None:
        """None if it has valid prices. Otherwise the point that lacks them: sharing curtailment makes other losers."""
        if self._has_clear_loser(point):
            return point
        verdict = self._settle(point)
        return None if verdict.priced else verdict.tried or point

    def _has_clear_loser(self, point: Point) -> bool:
        """A dive does not pay for an exact solve, only to find that there are no prices."""
        return self._starts_roughly and self.choices.margins(point)[1].min(initial=0) < CLEAR_LOSS

    def _settle(self, point: Point) -> Verdict:
        """Hand the point in, if it can be made valid. A dive and its node often ask about the same one."""
        if self._last_verdict and self._last_verdict[0] is point:
            return self._last_verdict[1]
        incumbent, started = self.incumbent, time.perf_counter()
        verdict = Settler(self.choices, self._decided, incumbent).settle(point)
        self._last_verdict = point, verdict
        if (priced := verdict.priced) is None:
            incumbent.journal.note("no_prices")
            if incumbent.solution is None:
                self.shortage.note(verdict.tried or point)
                if self.shortage.is_hopeless:
                    raise OutOfBudgetError
            return verdict
        selection = self.choices.answers(priced.point)[: self.choices.order_count].tobytes()
        if priced.point.welfare > incumbent.welfare + TIE:
            if incumbent.offer(self._to_solution(priced)):
                self.finalists, self._last_gain = {selection: priced}, self._nodes
                incumbent.seconds_to_finish = FINISHING * (time.perf_counter() - started)
                if incumbent.has_enough and not incumbent.settles_ties:
                    raise OutOfBudgetError
        elif self._promising(priced.point.welfare):
            self.finalists.setdefault(selection, priced)
        return verdict

    def _solve(self, answers: Answers, diving: bool = False) -> Point | None:
        """Solve only as closely as is needed: in full only where the point may become a solution."""
        relaxation, terms, cutoff = self._relaxation, self.choices.terms(answers), self.incumbent.welfare - TIE
        stages = [partial(relaxation.glance, terms, cutoff)] if diving and relaxation.is_large else []
        stages += [partial(relaxation.solve, terms, ROUGH, cutoff)] if self._starts_roughly else []
        for stage in (*stages, partial(relaxation.solve, terms, EXACT, cutoff)):
            if (point := stage()) is None:
                return None
            point = self.choices.rounded(point)
            if len(self.choices.undecided(point)) or (diving and self._has_clear_loser(point)):
                break
        return point

    def _leave_open(self, bound: float) -> None:
        if bound > self.incumbent.welfare + TIE:
            self.incumbent.journal.note("left_open")
            self._left_open = max(self._left_open, bound)

    def _promising(self, bound: float) -> bool:
        return bound > self.incumbent.welfare - TIE

    def _best_waiting(self) -> float:
        return -self._queue[0][0] if self._queue else -math.inf

    def _queue_up(self, branch: Branch | None, bound: float) -> None:
        if self._promising(bound):
            # Among equal bounds the newest comes first: it is nearest to the warm basis.
            heapq.heappush(self._queue, (-bound, -next(self._order), branch))

    def _answers_of(self, branch: Branch | None) -> Answers:
        answers = self.choices.all_open()
        while branch is not None:
            answers[branch.choices] = branch.answers
            branch = branch.parent
        return answers

    def _note(self, code: str, choices: Ints | list[int]) -> None:
        names: Iterable[str] = (self.choices.name(int(choice)) for choice in choices)
        self.incumbent.journal.note(code, len(choices), names)

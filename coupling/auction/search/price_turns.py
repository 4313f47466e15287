"""The price bound's turns between the tree's nodes, and what becomes of the selections that it finds."""

from contextlib import suppress

from coupling.auction.evaluation.evaluator import TIE, Evaluator
from coupling.auction.heuristics.schedule import Heuristics
from coupling.auction.model.binaries import Fixings
from coupling.auction.model.program import Point
from coupling.auction.model.relaxation import is_large
from coupling.auction.model.solver import SolverError
from coupling.auction.price_bound.areas import PriceBound
from coupling.auction.pricing.loss_directions import LossDirections
from coupling.auction.search.annealing_turns import AnnealingTurns

NODES_BEFORE = 50  # on a small day, most of which the tree proves sooner than the price bound could be built
NODES_FOR_A_SHARE = 10  # after those, the price bound's share rises by one with every so many nodes
MOST_SHARE, LARGE_SHARE = 12.0, 8.0  # the pace that it may take, for each unit of the tree's and the heuristics'
MOST_CREDIT = 4_000_000  # the most pace of the tree and the heuristics that one turn makes up for
PATIENCE, PROGRESS = 20_000_000, 0.01  # a large day's share halves in this pace, unless this much of the gap closes


class PriceTurns:
    def __init__(self, evaluator: Evaluator, heuristics: Heuristics, directions: LossDirections) -> None:
        self._evaluator, self._heuristics, self._directions = evaluator, heuristics, directions
        self._is_large = is_large(evaluator.binaries.program)
        self._bound: PriceBound | None = None
        self._annealing: AnnealingTurns | None = None
        self._credit, self._last_turn = 0.0, 0  # in the others' pace
        self._stalled, self._closed = 0, 0.0  # since its last progress: the pace taken, and the EUR of gap closed

    def take_turn(self) -> None:
        """It needs an incumbent, so it adds nothing to the work of the first solution."""
        evaluator, incumbent = self._evaluator, self._evaluator.incumbent
        if self._share > 0 and evaluator.best_selections and evaluator.binaries.order_count:
            with suppress(SolverError):
                # On a large day this comes before the tree's root, which then has nothing left to solve.
                if self._bound is None and (root := evaluator.solve_root()):
                    self._start(root)
                self._credit = min(self._credit + incumbent.pace - self._last_turn, MOST_CREDIT)
                while self._bound and evaluator.nodes and self._credit > 0:
                    self._step(self._bound)
        self._last_turn = incumbent.pace

    @property
    def _share(self) -> float:
        if self._is_large:
            return LARGE_SHARE / (1 + self._stalled / PATIENCE)
        return min((self._evaluator.nodes - NODES_BEFORE) / NODES_FOR_A_SHARE, MOST_SHARE)

    @property
    def _gap(self) -> float:
        return self._evaluator.global_bound - self._evaluator.incumbent.welfare

    def _start(self, root: Point) -> None:
        self._bound = PriceBound(self._evaluator, root, self._settle, self._heuristics.try_selection)
        if not self._is_large:
            self._annealing = AnnealingTurns(self._evaluator, self._heuristics, root)

    def _step(self, bound: PriceBound) -> None:
        incumbent, gap = self._evaluator.incumbent, self._gap
        before = incumbent.pace
        if not bound.step():
            self._credit = 0
            return
        if self._annealing:
            self._annealing.take_turn(incumbent.pace - before, bound.ratios)
        self._credit -= (incumbent.pace - before) / self._share
        self._stalled, self._closed = self._stalled + incumbent.pace - before, self._closed + gap - self._gap
        if self._closed >= PROGRESS * self._gap:
            self._stalled, self._closed = 0, 0

    def _settle(self, selection: Fixings) -> bool:
        """Price a selection. False if a result with it may have been missed that would beat the incumbent."""
        evaluator, fixings = self._evaluator, self._evaluator.binaries.all_free()
        fixings[: len(selection)] = selection
        if (point := evaluator.solve(fixings, diving=False)) is None:
            return True
        if len(evaluator.binaries.fractional(point)):
            return False
        left_open = evaluator.price(point).left_open
        if point.bound <= (to_beat := evaluator.incumbent.welfare + TIE):
            return True
        return left_open <= to_beat and not len(self._directions.worth_reversing(fixings, point))

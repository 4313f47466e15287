"""The price bound's turns between the tree's nodes, and what becomes of the selections that it finds."""

from contextlib import suppress

from coupling.auction.evaluation.evaluator import TIE, Evaluator
from coupling.auction.heuristics.schedule import Heuristics
from coupling.auction.model.binaries import Fixings
from coupling.auction.model.relaxation import is_large
from coupling.auction.model.solver import SolverError
from coupling.auction.price_bound.areas import PriceBound
from coupling.auction.pricing.loss_directions import LossDirections

NODES_BEFORE = 50  # on a small day, most of which the tree proves sooner than the price bound could be built
NODES_FOR_A_SHARE = 10  # after those, with each of which its share rises by one
MOST_SHARE, LARGE_SHARE = 12.0, 5.0  # the pace that it may take, for each unit of the tree's and the heuristics'


class PriceTurns:
    def __init__(self, evaluator: Evaluator, heuristics: Heuristics, directions: LossDirections) -> None:
        self._evaluator, self._heuristics, self._directions = evaluator, heuristics, directions
        self._bound: PriceBound | None = None
        self._overdrawn, self._last_turn = 0.0, 0  # in pace

    def take_turn(self) -> None:
        """It needs an incumbent, so it adds nothing to the work of the first solution."""
        evaluator, incumbent, binaries = self._evaluator, self._evaluator.incumbent, self._evaluator.binaries
        share = LARGE_SHARE if is_large(binaries.program) else (evaluator.nodes - NODES_BEFORE) / NODES_FOR_A_SHARE
        if share > 0 and evaluator.nodes and evaluator.best_selections and binaries.order_count:
            until = incumbent.pace + min(share, MOST_SHARE) * (incumbent.pace - self._last_turn) - self._overdrawn
            with suppress(SolverError):
                if self._bound is None and (root := evaluator.solve_root()):
                    self._bound = PriceBound(evaluator, root, self._settle, self._heuristics.try_selection)
                while self._bound and incumbent.pace < until and self._bound.step():
                    pass
            self._overdrawn = max(incumbent.pace - until, 0)
        self._last_turn = incumbent.pace

    def _settle(self, selection: Fixings) -> bool:
        """Price a selection. False if a result with it may have been missed that would beat the incumbent."""
        evaluator, fixings = self._evaluator, self._evaluator.binaries.all_free()
        fixings[: len(selection)] = selection
        if (point := evaluator.solve(fixings, diving=False)) is None:
            return True
        if len(evaluator.binaries.fractional(point)):
            return False
        left_open = evaluator.price(point).left_open
        self._heuristics.search_around(point)
        if point.bound <= (to_beat := evaluator.incumbent.welfare + TIE):
            return True
        return left_open <= to_beat and not len(self._directions.worth_reversing(fixings, point))

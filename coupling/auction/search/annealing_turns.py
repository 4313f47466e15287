"""A small day's annealing, which takes turns with the price bound."""

from coupling.auction.evaluation.evaluator import Evaluator
from coupling.auction.heuristics.annealing import Annealing
from coupling.auction.heuristics.schedule import Heuristics
from coupling.auction.model.program import Point
from coupling.tables import Floats

HEAD_START = 1_500_000  # the price bound's pace before annealing starts. It often ends before Numba would load
PATIENCE = 6_000_000  # in pace without gain, after which annealing gets half as much as the price bound, and so on


class AnnealingTurns:
    def __init__(self, evaluator: Evaluator, heuristics: Heuristics, root: Point) -> None:
        self._evaluator, self._heuristics, self._root = evaluator, heuristics, root
        self._annealing: Annealing | None = None
        self._credit, self._stalled = -float(HEAD_START), 0

    def take_turn(self, bounding: int, ratios: Floats) -> None:
        """`bounding` is the pace that the price bound has taken since the last turn, and `ratios` its last node's."""
        evaluator, incumbent = self._evaluator, self._evaluator.incumbent
        self._credit += bounding / (1 + self._stalled / PATIENCE)
        while self._credit > 0 and evaluator.global_bound > incumbent.welfare:
            before, best = incumbent.pace, evaluator.best_point
            if self._annealing is None or self._annealing.start is not best:
                self._annealing, self._stalled = Annealing(evaluator.binaries, incumbent, self._root, best), 0
            if (fixings := self._annealing.attempt(ratios)) is not None:
                self._heuristics.try_selection(fixings)
            self._credit, self._stalled = (
                self._credit - incumbent.pace + before,
                self._stalled + incumbent.pace - before,
            )

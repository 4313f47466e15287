"""When each primal heuristic runs: before the tree, between its nodes, or at a node."""

from contextlib import suppress
from dataclasses import replace

from coupling.auction.evaluation.evaluator import Evaluator
from coupling.auction.heuristics.diving import Diver
from coupling.auction.heuristics.local_search import LocalSearch
from coupling.auction.heuristics.price_impact import PriceImpact
from coupling.auction.heuristics.rounding import round_estimate
from coupling.auction.model.binaries import Fixings
from coupling.auction.model.program import Point
from coupling.auction.model.relaxation import is_large
from coupling.auction.model.solver import SolverError

NODES_BEFORE_CARE = 10  # careful dives wait, because most small days are proven within a few nodes


class Heuristics:
    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator, self._diver = evaluator, Diver(evaluator)
        self._local_search: LocalSearch | None = None  # on a large day
        self._next_search, self._search_pause = 0, 1  # in pace; and in multiples of the first solution's
        self._next_retry, self._retry_pause = NODES_BEFORE_CARE, 1  # in nodes
        self._root: Point | None = None  # until its careful dive

    def before_tree(self) -> None:
        """Round a large day's estimate, and repair it. If that fails, the first solution comes from a dive."""
        evaluator, binaries = self._evaluator, self._evaluator.binaries
        if not is_large(binaries.program):
            return
        with suppress(SolverError):
            point = evaluator.splitting.estimate()
            fixings = round_estimate(binaries, point)
            evaluator.guess = replace(point, terms=binaries.terms(fixings))
            self._local_search = LocalSearch(evaluator, point.duals)
            self._local_search.start(fixings)

    def try_selection(self, fixings: Fixings) -> None:
        """Look for a valid solution near this selection."""
        if self._local_search:
            self._local_search.repair(fixings)
            return
        with suppress(SolverError):
            self._diver.dive(fixings, self._evaluator.solve(fixings, diving=True), careful=False)

    def between_nodes(self) -> None:
        """The local search alternates with the tree. After each run without gain, it waits twice as long."""
        incumbent, best = self._evaluator.incumbent, self._evaluator.best_selections
        if not self._local_search or not best or incumbent.pace < self._next_search:
            return
        before = incumbent.welfare
        self._local_search.improve(self._evaluator.best_point, incumbent.first_pace)
        self._search_pause = 1 if incumbent.welfare > before else 2 * self._search_pause
        self._next_search = incumbent.pace + self._search_pause * incumbent.first_pace

    def at_node(self, fixings: Fixings, point: Point) -> None:
        """Dive at the root and at intervals: quickly until there is a solution, then carefully. In between, retry."""
        evaluator, incumbent, nodes = self._evaluator, self._evaluator.incumbent, self._evaluator.nodes
        if nodes == 1:
            self._root = None if evaluator.best_selections else point
        if (nodes - 1) % incumbent.parameters.nodes_between_dives == 0:
            if nodes > 1 or self._dive_may_gain(point):
                self._diver.dive(fixings, point, careful=bool(evaluator.best_selections))
        elif self._root and nodes >= NODES_BEFORE_CARE:
            root, self._root = self._root, None
            self._diver.dive(evaluator.binaries.all_free(), root, careful=True)
        elif nodes >= self._next_retry and not self._local_search:
            before = incumbent.welfare
            self._diver.retry()
            self._retry_pause = 1 if incumbent.welfare > before else self._retry_pause + 1
            self._next_retry = nodes + self._retry_pause

    def _dive_may_gain(self, root: Point) -> bool:
        """Not if the local search has already done better than rejecting the fractional orders would."""
        evaluator, binaries = self._evaluator, self._evaluator.binaries
        if not evaluator.best_selections:
            return True
        fractional = binaries.fractional(root)
        cost = PriceImpact(binaries, root).cost_of_rejecting[fractional[fractional < binaries.order_count]]
        return bool(root.bound - cost.sum() > evaluator.incumbent.welfare)

"""Branch and bound, best bound first, until the incumbent is proven best or the budget is spent."""

import heapq
import itertools
import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from coupling.auction.evaluation.evaluator import TIE, Evaluator
from coupling.auction.heuristics.price_impact import PriceImpact
from coupling.auction.heuristics.schedule import Heuristics
from coupling.auction.incumbent import OutOfBudgetError
from coupling.auction.model.binaries import FREE, NO, YES, Fixings
from coupling.auction.model.program import Point
from coupling.auction.model.solver import SolverError
from coupling.auction.pricing.loss_directions import LossDirections
from coupling.auction.search.price_turns import PriceTurns
from coupling.tables import Floats, Ints

NODES_FOR_TIES = 40  # explored after the proof, for selections of equal welfare
PATIENCE = 100  # nodes without a better solution, once a proof is out of reach


@dataclass(frozen=True, eq=False)
class Node:
    """Its parent's fixings, and some more: a chain, because open nodes can number millions. The root is None."""

    parent: "Node | None"
    binaries: Ints | int
    values: Fixings | int


class OpenNodes:
    """The bounds of all that has not been ruled out."""

    def __init__(self) -> None:
        self._heap: list[tuple[float, int, Node | None]] = []
        self._order = itertools.count()
        self.current = -math.inf  # of the node being visited
        self.abandoned = -math.inf  # of the nodes that could be neither solved nor ruled out

    @property
    def best_queued(self) -> float:
        return -self._heap[0][0] if self._heap else -math.inf

    def push(self, node: Node | None, bound: float) -> None:
        """Among equal bounds the newest comes first: it is nearest to the warm basis."""
        heapq.heappush(self._heap, (-bound, -next(self._order), node))

    def pop(self) -> Node | None:
        self.current = self.best_queued
        return heapq.heappop(self._heap)[2]


class Tree:
    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator, self.binaries, self.incumbent = evaluator, evaluator.binaries, evaluator.incumbent
        self._heuristics, self._directions = Heuristics(evaluator), LossDirections(self.binaries, self.incumbent)
        self._open, self._tie_nodes = OpenNodes(), 0
        self._prices = PriceTurns(evaluator, self._heuristics, self._directions)

    def search(self) -> float:
        """Returns the most welfare that any selection not yet ruled out could have."""
        nodes = self._open
        nodes.push(None, math.inf)
        with suppress(OutOfBudgetError):
            self._heuristics.before_tree()
            while not self.incumbent.has_enough and self._goes_on():
                self._heuristics.between_nodes()
                self._prices.take_turn()
                try:
                    nodes.current = self._visit(nodes.pop())
                except SolverError:
                    self._abandon(nodes.current)
                    nodes.current = -math.inf
        bound = min(max(nodes.current, nodes.abandoned, nodes.best_queued), self.evaluator.global_bound)
        return max(bound, self.incumbent.welfare + TIE)

    def _goes_on(self) -> bool:
        best, evaluator = self._open.best_queued, self.evaluator
        if best <= evaluator.cutoff:
            return False
        if min(best, evaluator.global_bound) <= self.incumbent.welfare + TIE:
            self._tie_nodes += 1
            return self._tie_nodes <= NODES_FOR_TIES
        if evaluator.best_selections and self._open.abandoned >= best and evaluator.nodes_since_gain > PATIENCE:
            self.incumbent.journal.note("gave_up")
            return False
        return True

    def _visit(self, node: Node | None) -> float:
        """Returns the bound that stays with the node: none, unless a timing run ends before its children are queued."""
        fixings = self._fixings_of(node)
        if (point := self.evaluator.solve_node(fixings)) is None:
            return -math.inf
        self._open.current = bound = min(self._open.current, point.bound)
        self._heuristics.at_node(fixings, point)
        if self.incumbent.ends_timing_run:
            return bound
        if len(fractional := self.binaries.fractional(point)):
            self._branch(node, fixings, point, self._branching_binary(point, fractional))
        elif point.bound > self.evaluator.cutoff:
            pricing = self.evaluator.price(point)
            if self.incumbent.ends_timing_run:
                return bound
            self._abandon(pricing.left_open)
            self._queue_other_selections(node, fixings, point)
        return -math.inf

    def _branching_binary(self, point: Point, fractional: Ints) -> int:
        """The one that is estimated to cost most either way. Orders come before lines."""
        orders = fractional[fractional < self.binaries.order_count]
        if len(orders) > 1:
            return int(orders[PriceImpact(self.binaries, point).cost_of_deciding(orders).argmax()])
        return int(fractional[self.binaries.fractional_volumes(point)[fractional].argmax()])

    def _branch(self, node: Node | None, fixings: Fixings, point: Point, binary: int) -> None:
        node = self._fix_by_reduced_cost(node, fixings, point, self.binaries.flip_costs(point), binary)
        self.evaluator.note("branch", [binary])
        self._queue(Node(node, binary, NO), point.bound)
        self._queue(Node(node, binary, YES), point.bound)

    def _queue_other_selections(self, node: Node | None, fixings: Fixings, point: Point) -> None:
        """Partition the node's other selections by the first binary in which they differ, costliest flips first."""
        values, cost = self.binaries.fixings_at(point), self.binaries.flip_costs(point)
        node = self._fix_by_reduced_cost(node, fixings, point, cost)
        orders = np.flatnonzero(fixings[: self.binaries.order_count] == FREE)
        flips = orders[np.argsort(-cost[orders], kind="stable")].tolist()
        if point.bound > self.incumbent.welfare + TIE:
            flips += self._directions.worth_reversing(fixings, point).tolist()
        self.evaluator.note("branch", flips)
        for binary in flips:
            self._queue(Node(node, binary, 1 - int(values[binary])), point.bound - cost[binary])
            node = Node(node, binary, int(values[binary]))

    def _fix_by_reduced_cost(
        self, node: Node | None, fixings: Fixings, point: Point, flip_cost: Floats, branching: int | None = None
    ) -> Node | None:
        """An order is fixed throughout the subtree if flipping it would cost more than the gap to the incumbent."""
        may_fix = (fixings == FREE) & (point.bound - flip_cost <= self.evaluator.cutoff)
        if branching is not None:
            may_fix[branching] = False
        if not len(fixed := np.flatnonzero(may_fix)):
            return node
        fixings[fixed] = self.binaries.fixings_at(point)[fixed]
        self.incumbent.journal.note("fixed_by_bound", len(fixed))
        return Node(node, fixed, fixings[fixed])

    def _abandon(self, bound: float) -> None:
        if bound > self.incumbent.welfare + TIE:
            self.incumbent.journal.note("left_open")
            self._open.abandoned = max(self._open.abandoned, bound)

    def _queue(self, node: Node | None, bound: float) -> None:
        if bound > self.evaluator.cutoff:
            self._open.push(node, bound)

    def _fixings_of(self, node: Node | None) -> Fixings:
        fixings = self.binaries.all_free()
        while node is not None:
            fixings[node.binaries] = node.values
            node = node.parent
        return fixings

"""Branch and bound on one area's least loss, over its orders, its prices and its lines."""

import heapq
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from coupling.auction.incumbent import Incumbent
from coupling.auction.model.binaries import FREE, NO, YES, ZERO, Fixings
from coupling.auction.model.solver import SolverError
from coupling.auction.price_bound.area import Area
from coupling.auction.price_bound.branching import ORDER, PRICE, Brancher, Split
from coupling.auction.price_bound.node_solver import NodeSolver, Relaxed
from coupling.auction.price_bound.priced_program import Limits, PricedProgram
from coupling.auction.price_bound.probing import Probing
from coupling.auction.price_bound.tightening import Tightening
from coupling.session import NONE
from coupling.tables import Floats

NEGLIGIBLE = 0.001  # of the target: a split on a price or a line that is expected to gain less is not made
NEARLY = 0.99  # of the cutoff: with this bound, an area that is not the whole day is finished
FIRST_TARGET = 0.1  # of the cutoff
RISES = (0.04, 0.6)  # the least and the most by which a target rises, as a share of itself
GROWTH, FEW_NODES = 3.0, 30  # each target should take this many times the nodes of the last, counted from these
NODES_BETWEEN_DIVES = 5  # for each node of the last dive


@dataclass(frozen=True, eq=False)
class Node:
    limits: Limits
    bound: float
    split: Split | None = None  # that made it
    side: int = 0
    parent_bound: float = 0


class AreaSearch:
    """Looks for a loss under a `target`, which rules out far more prices than the `cutoff` would.

    If there is none, the search starts again with a higher target.

    `settle` is called with each selection that the relaxation allows, and its bound. It returns True if no result with
    that selection is left to be found.
    """

    def __init__(
        self, area: Area, bound: float, cutoff: float, incumbent: Incumbent, settle: Callable[[Fixings, float], bool]
    ) -> None:
        self.area, self.cutoff, self._settle, self._incumbent = area, cutoff, settle, incumbent
        most_loss = cutoff + (area.root.bound - area.root.welfare) / area.program.session.hours
        self._priced = priced = PricedProgram(area, most_loss)
        self._solver, self._probing = NodeSolver(priced, incumbent), Probing(priced, incumbent)
        self._brancher, self._order = Brancher(priced, most_loss), itertools.count()
        self._heap: list[tuple[float, int, Node]] = []
        self._diving: Node | None = None
        self._following: Node | None = None
        self._target = self.bound = bound  # no result that is still to be found loses less than the bound
        self._nodes = self._next_dive = self._dive_start = 0
        self._rise, self._target_start, self._last_nodes = RISES[1], 0, FEW_NODES
        self.ratios = area.root.values[area.binaries.columns]  # of the orders, at the last node that was left open
        self.best_values: Floats | None = None  # of the relaxed point that set the cutoff, if any did

    @property
    def is_finished(self) -> bool:
        return self.bound >= self.cutoff * (1 if self.area.is_whole else NEARLY)

    @property
    def _limit(self) -> float:
        return min(self._target, self.cutoff)

    def step(self) -> None:
        """Visit the node of least loss, or now and then follow one down to a selection."""
        if not self._diving and not self._following and (not self._heap or self._heap[0][0] > self._limit):
            self._raise_target()
        dives = bool(self._diving) or (not self._following and self._nodes >= self._next_dive)
        node, self._following = self._diving or self._following or heapq.heappop(self._heap)[2], None
        if not self._diving:
            self._dive_start = self._nodes
        self._nodes += 1
        try:
            children = [child for child in self._visit(node, dives) if child.bound <= self._limit]
        except SolverError:
            self.cutoff, children = min(self.cutoff, node.bound), []
        if dives:
            self._diving = (
                children.pop() if children and (split := children[-1].split) and split.kind == ORDER else None
            )
            self._next_dive = self._nodes + NODES_BETWEEN_DIVES * (self._nodes - self._dive_start)
        if not self._diving and children and self.area.is_whole:
            self._following = children.pop()
        for child in children:
            heapq.heappush(self._heap, (child.bound, -next(self._order), child))
        bounds = [
            self._limit,
            self._heap[0][0] if self._heap else math.inf,
            *(each.bound for each in (self._diving, self._following) if each),
        ]
        self.bound = max(self.bound, min(bounds))

    def _raise_target(self) -> None:
        """The nodes needed grow about exponentially with the target."""
        nodes = self._nodes - self._target_start + FEW_NODES
        growth = max(math.log(nodes / self._last_nodes), 0.1)
        self._rise = float(np.clip(self._rise * math.log(GROWTH) / growth, *RISES))
        self._rise = min(self._rise, RISES[1] * (FEW_NODES / nodes) ** 0.5 + RISES[0])
        self._target = max((1 + self._rise) * self.bound, FIRST_TARGET * self.cutoff)
        if (1 + self._rise / 2) * self._target > self.cutoff:
            self._target = self.cutoff
        self._target_start, self._last_nodes = self._nodes, nodes
        self._heap, self._next_dive = [(0, 0, Node(self._priced.whole_range(), 0))], self._nodes

    def _visit(self, node: Node, dives: bool) -> list[Node]:
        """The node's children, the most promising last."""
        self._incumbent.allow_run()
        probed = self._probing.probed(node.limits, self._limit)
        self._incumbent.count(0, 0)  # as a run of its own, since a node may need no other
        self._incumbent.journal.note("price_node")
        if probed is None:
            return []
        if probed.dearest != NONE:
            bounds = np.maximum(node.bound, [probed.bound, max(probed.bound, probed.if_accepted)])
            return [
                Node(self._priced.deciding(probed.limits, probed.dearest, side), bounds[side]) for side in (YES, NO)
            ]
        limits: Limits | None = probed.limits
        children, reached = [], self._limit
        while limits and (relaxed := self._solver.solve(limits, self._limit)):
            tightening = Tightening(self._priced, limits, relaxed, self._limit - relaxed.bound)
            if (limits := tightening.limits) and not self._excludes(limits, relaxed, tightening):
                children, reached = self._children(node, relaxed, tightening, limits, dives), relaxed.bound
                break
        if node.split:
            self._brancher.learn(node.split, node.side, reached - node.parent_bound)
        return children

    def _excludes(self, limits: Limits, relaxed: Relaxed, tightening: Tightening) -> bool:
        """Whether the narrower limits cut the point off, so that it is worth solving again."""
        priced, is_new = self._priced, limits.decisions != relaxed.decisions
        taken = np.flatnonzero((relaxed.values > ZERO)[priced.vertices])
        owner = priced.stairs.owner[taken]
        rows, children = priced.rows_needing(is_new & (limits.decisions == YES)), priced.children
        return bool(
            np.any((taken < limits.first[owner]) | (taken > limits.last[owner]))
            or np.any(relaxed.slack[rows] < -ZERO)
            or np.any((is_new & (limits.decisions == NO))[children] & (relaxed.values[priced.credits] > 0))
            or is_new[priced.order_count + tightening.broken_rules].any()
        )

    def _children(
        self, node: Node, relaxed: Relaxed, tightening: Tightening, limits: Limits, dives: bool
    ) -> list[Node]:
        brancher, bound, costs = self._brancher, max(node.bound, relaxed.bound), tightening.costs
        splits = brancher.splits(limits, relaxed, tightening, self._limit - relaxed.bound)
        splits = [each for each in splits if each.kind == ORDER or each.score > NEGLIGIBLE * self._limit]
        self.ratios = brancher.ratios(limits, relaxed)
        selection, on_order = (self.ratios > ZERO).astype(np.int8), splits and splits[0].kind == ORDER
        is_settled = not on_order and self._settle(selection, bound)
        if splits:
            split, children = splits[0] if dives and on_order else max(splits, key=lambda each: each.score), []
            for side in np.argsort(-split.expected, kind="stable").tolist():
                least = relaxed.bound + (0 if split.kind == PRICE else costs[side, split.subject])
                children.append(
                    Node(brancher.child(limits, split, side), max(bound, least), split, side, relaxed.bound)
                )
            return children
        if is_settled:
            return self._other_selections(limits, selection, (relaxed.bound + costs).clip(min=bound))
        if bound < self.cutoff:
            self.cutoff, self.best_values = bound, relaxed.values
        return []

    def _other_selections(self, limits: Limits, selection: Fixings, bounds: Floats) -> list[Node]:
        """Partition the node's other selections by the first order in which they differ, costliest flips first."""
        flipped, children = bounds[1 - selection, np.arange(len(selection))], []
        for order in np.argsort(-flipped, kind="stable").tolist():
            if limits.decisions[order] == FREE:
                children.append(Node(self._priced.deciding(limits, order, 1 - selection[order]), flipped[order]))
                limits = self._priced.deciding(limits, order, selection[order])
        return children

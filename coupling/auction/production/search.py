"""Dive to a first valid solution, then branch and bound until it is proven best or time is up."""

import heapq
import itertools
import math
from dataclasses import dataclass

import numpy as np

from coupling.auction.incumbent import Incumbent
from coupling.auction.production.pricing import find_prices
from coupling.auction.production.program import Program
from coupling.auction.production.relaxation import NO, OPEN, YES, ZERO, Choices, Point, Relaxation
from coupling.auction.production.solver import UnsettledError
from coupling.result import Solution
from coupling.session import Floats, Ints, Session

MARGIN = 0.01  # EUR: a branch must promise more than this
BRANCHES_BETWEEN_DIVES = 50


@dataclass(frozen=True, eq=False)
class Branch:
    """Its parent's choices, and some more. Held as a chain, because open branches can number millions."""

    parent: "Branch | None"
    choices: Ints | int
    answers: Choices | int


def search(session: Session, incumbent: Incumbent) -> float:
    return Search(session, incumbent).run()


class Search:
    def __init__(self, session: Session, incumbent: Incumbent) -> None:
        self.session = session
        self.incumbent = incumbent
        self.program = Program(session)
        self.relaxation = Relaxation(self.program)
        self.block_energy = session.blocks.volume.sum(axis=1)
        self._queue: list[tuple[float, int, Branch | None]] = []
        self._order = itertools.count()

    def run(self) -> float:
        """Returns the most welfare that any selection not yet ruled out could have."""
        unsettled = -math.inf
        self._queue_up(None, math.inf)
        for count in itertools.count():
            if not self._queue or not self.incumbent.wants_more or not self._promising(-self._queue[0][0]):
                break
            negative_bound, _, branch = heapq.heappop(self._queue)
            bound = -negative_bound
            try:
                choices = self._choices_of(branch)
                point = self._solve(choices)
                if point is None:
                    continue
                bound = point.welfare
                if count % BRANCHES_BETWEEN_DIVES == 0:
                    self._dive(choices.copy(), point)
                self._explore(branch, choices, point)
            except UnsettledError:
                unsettled = max(unsettled, bound)
        return max(unsettled, -self._queue[0][0] if self._queue else -math.inf, self.incumbent.welfare + MARGIN)

    def _dive(self, choices: Choices, point: Point | None) -> None:
        """Reject whatever stands in the way until the point is valid. A heuristic: it rules nothing out."""
        blocks = len(self.session.blocks)
        while point is not None and self._promising(point.welfare):
            if len(undecided := self._undecided(point)):
                choices[undecided] = np.where(undecided < blocks, NO, self._answers(point)[undecided])
            elif self._offer(point):
                return
            elif len(weakest := self._weakest_blocks(point)):
                choices[weakest] = NO
            else:
                return
            point = self._solve(choices)

    def _explore(self, branch: Branch | None, choices: Choices, point: Point) -> None:
        if not self._promising(point.welfare):
            return
        if not self.incumbent.wants_more:
            self._queue_up(branch, point.welfare)
            return

        # A block whose reduced cost alone would use up the gap keeps its answer throughout the branch.
        answers, flip_cost = self._answers(point), self._flip_costs(point)
        kept = np.flatnonzero((choices == OPEN) & (point.welfare - flip_cost <= self.incumbent.welfare + MARGIN))
        if len(kept):
            branch = Branch(branch, kept, answers[kept])
            choices[kept] = answers[kept]

        if len(undecided := self._undecided(point)):
            choice = int(undecided[self._stakes(point)[undecided].argmax()])
            self._queue_up(Branch(branch, choice, NO), point.welfare)
            self._queue_up(Branch(branch, choice, YES), point.welfare)
        elif not self._offer(point):
            # This selection has no valid prices. Every other one differs from it in some first choice.
            for choice in self._worth_flipping(choices, point, flip_cost):
                self._queue_up(Branch(branch, choice, 1 - int(answers[choice])), point.welfare - flip_cost[choice])
                branch = Branch(branch, choice, int(answers[choice]))

    def _worth_flipping(self, choices: Choices, point: Point, flip_cost: Floats) -> list[int]:
        """The open blocks, dearest first, then the open lines that flow and whose prices might turn negative.

        An idle line's direction does not restrict this point, and at prices that sum to zero or more no line would
        run both ways if it could. In neither case can another direction make the same blocks valid.
        """
        blocks = len(self.session.blocks)
        open_blocks = np.flatnonzero(choices[:blocks] == OPEN)
        to_turn_negative = self._cost_of_negative_prices(point)[self.program.lossy_ends].min(axis=1)
        lines = (
            (choices[blocks:] == OPEN)
            & (self._lossy_flows(point).sum(axis=0) > ZERO)
            & (point.welfare - to_turn_negative > self.incumbent.welfare)
        )
        return [*open_blocks[np.argsort(-flip_cost[open_blocks])].tolist(), *(blocks + np.flatnonzero(lines)).tolist()]

    def _cost_of_negative_prices(self, point: Point) -> Floats:
        """For each balance row, the welfare lost on the curve steps between its price and zero."""
        curves, curve = self.session.curves, self.session.curves.curve_of_step
        row = (curves.zone * self.session.periods + curves.period)[curve]
        crossed = (curves.length[curve] == 1) & (curves.price >= 0)
        lost = (point.row_duals[row] - curves.price).clip(min=0) * curves.volume * crossed
        return self.session.hours * np.bincount(row, lost, self.program.balance.stop).astype(np.float64)

    def _flip_costs(self, point: Point) -> Floats:
        """For each choice, the least welfare that the other answer costs, by its reduced cost."""
        program, ratio = self.program, point.values[self.program.blocks]
        worth = (program.flow_and_block_columns.T @ point.row_duals)[program.blocks] - program.cost[program.blocks]
        cost = np.where(ratio > ZERO, worth * ratio, -worth * self.session.blocks.min_ratio).clip(min=0)
        return np.concatenate([self.session.hours * cost, np.zeros(len(program.lossy))])

    def _weakest_blocks(self, point: Point) -> Ints:
        """The worse half of the blocks that lose money at prices within the limits, or else the least profitable."""
        program, zones, ratio = self.program, self.session.zones, point.values[self.program.blocks]
        prices = point.row_duals[program.balance].reshape(len(zones), -1)
        prices = prices.clip(zones.price_min[:, None], zones.price_max[:, None])
        profit = program.families @ (ratio * (program.block_supply.T @ prices.ravel() - program.cost[program.blocks]))
        active = np.flatnonzero(ratio > ZERO)
        margin = profit[active] / self.block_energy[active].clip(min=ZERO)
        return active[np.argsort(margin)[: max(1, int((margin < 0).sum()) // 2)]]

    def _undecided(self, point: Point) -> Ints:
        """The blocks taken below their minimum ratio, and the lines that run both ways."""
        ratio = point.values[self.program.blocks]
        in_part = (ratio > ZERO) & (ratio < self.session.blocks.min_ratio - 2 * ZERO)
        return np.flatnonzero(np.concatenate([in_part, self._lossy_flows(point).min(axis=0) > 2 * ZERO]))

    def _stakes(self, point: Point) -> Floats:
        """For each choice, the MW that either answer would move."""
        ratio = point.values[self.program.blocks]
        distance = np.minimum(ratio, self.session.blocks.min_ratio - ratio)
        return np.concatenate([distance * self.block_energy, self._lossy_flows(point).min(axis=0)])

    def _answers(self, point: Point) -> Choices:
        forward, backward = self._lossy_flows(point)
        return np.concatenate([point.values[self.program.blocks] > ZERO, forward >= backward]).astype(np.int8)

    def _lossy_flows(self, point: Point) -> Floats:
        return point.values[self.program.flows].reshape(2, -1)[:, self.program.lossy]

    def _offer(self, point: Point) -> bool:
        """Hand the point in, if it has valid prices."""
        program = self.program
        prices = find_prices(program, point, self.incumbent.seconds_left)
        if prices is None:
            return False
        forward, backward = point.values[program.flows].reshape(2, len(self.session.lines), self.session.periods)
        ratios = point.values[program.blocks]
        self.incumbent.offer(
            Solution(
                welfare=point.welfare,
                prices=prices,
                net_positions=(program.exports @ point.values[program.flows]).reshape(prices.shape),
                flows=forward - backward,
                curve_volumes=self.session.curves.total(point.values[program.steps].clip(min=0)),
                block_ratios=np.where(ratios > ZERO, ratios.clip(self.session.blocks.min_ratio, 1), 0),
            )
        )
        return True

    def _solve(self, choices: Choices) -> Point | None:
        return self.relaxation.solve(choices, self.incumbent.seconds_left)

    def _promising(self, bound: float) -> bool:
        return bound > self.incumbent.welfare + MARGIN

    def _queue_up(self, branch: Branch | None, bound: float) -> None:
        if self._promising(bound):
            # Among equal bounds the newest comes first: it is nearest to the warm basis.
            heapq.heappush(self._queue, (-bound, -next(self._order), branch))

    def _choices_of(self, branch: Branch | None) -> Choices:
        choices = self.relaxation.all_open()
        while branch is not None:
            choices[branch.choices] = branch.answers
            branch = branch.parent
        return choices

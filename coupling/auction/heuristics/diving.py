"""The heuristics that find valid solutions. They only ever add to the incumbent, and rule nothing out."""

import itertools
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from coupling.auction.heuristics.price_impact import Impact
from coupling.auction.incumbent import Incumbent
from coupling.auction.model.choices import NO, OPEN, ZERO, Answers, Choices
from coupling.auction.model.program import Point
from coupling.auction.model.solver import UnsettledError
from coupling.session import NONE
from coupling.tables import Ints

WORTH_ROOM = 0.02  # of the dearest rejection in sight: for less, an order is simply rejected


class Diver:
    def __init__(
        self,
        choices: Choices,
        incumbent: Incumbent,
        solve: Callable[[Answers], Point | None],
        hand_in: Callable[[Point], Point | None],
    ) -> None:
        """`solve` gives None where the incumbent cannot be beaten. `hand_in` gives back a point with no prices."""
        self.choices, self.incumbent, self._solve, self._hand_in = choices, incumbent, solve, hand_in
        session = choices.program.session
        self._zone = np.append(session.blocks.zone, session.complex.zone)
        self._group = np.append(session.blocks.group, np.full(len(session.complex), NONE))
        self._parent = np.append(session.blocks.parent, np.full(len(session.complex), NONE))
        self._best: tuple[Answers, Point] | None = None  # where the best dive ended
        self._retries = np.zeros(choices.order_count, dtype=np.int64)

    def dive(self, answers: Answers, point: Point | None, *, careful: bool, favourite: int = NONE) -> None:
        """Reject whatever stands in the way until the point is valid.

        An order taken in part is at the money, so it would lose money if it were simply rounded up. A careful dive
        weighs rejecting it against rejecting its rivals, which lifts the price until all of it is wanted.
        """
        choices, answers, count = self.choices, answers.copy(), self.choices.order_count
        parameters = self.incumbent.parameters
        with suppress(UnsettledError):
            for step in itertools.count():
                if point is None or point.bound <= self.incumbent.welfare:
                    return
                if step == parameters.quick_dive_rounds and not careful:
                    # Each rejection tempts another order in. Shut out all that are not in by now.
                    answers[:count][point.values[choices.columns] <= ZERO] = NO
                if len(undecided := choices.undecided(point)):
                    orders, lines = np.split(undecided, [np.searchsorted(undecided, count)])
                    if careful and step < parameters.careful_dive_rounds and len(orders):
                        orders = self._cheapest_to_reject(answers, point, orders, favourite)
                    answers[orders], answers[lines] = NO, choices.answers(point)[lines]
                    self._note("dive_reject", orders)
                    self._note("dive_direction", lines)
                elif (failed := self._hand_in(point)) is None:
                    self._best = answers, point
                    return
                elif len(weakest := choices.weakest(failed)):
                    answers[weakest] = NO
                    self._note("dive_weakest", weakest)
                else:
                    return
                point = self._solve(answers)

    def reconsider(self) -> None:
        """Dive again from the best dive's end, in favour of the order that it most regrets rejecting."""
        if self._best is None:
            return
        (answers, point), count = self._best, self.choices.order_count
        forgone = self.choices.forgone(point) * (answers[:count] == NO) * (self._retries < 2) / 8.0**self._retries
        if not forgone.any():
            return
        order, answers = int(forgone.argmax()), answers.copy()
        neighbours = self._zone == self._zone[order]
        answers[:count][neighbours] = OPEN
        # The second time, the zone is decided afresh without it.
        answers[order] = NO if self._retries[order] else OPEN
        self._retries[self.choices.relatives(order)] += 1
        self._note("dive_again", np.array([order]))
        with suppress(UnsettledError):
            self.dive(answers, self._solve(answers), careful=True, favourite=order)

    def _cheapest_to_reject(self, answers: Answers, point: Point, in_part: Ints, favourite: int) -> Ints:
        impact = Impact(self.choices, point)
        cost, spared, rejected = impact.cost_of_rejecting.copy(), set(), []
        allowed = (answers[: len(cost)] == OPEN) & (impact.ratio > ZERO)
        heads = in_part[~np.isin(self._parent[in_part], in_part)]
        worth_room = WORTH_ROOM * cost[heads].max()
        if favourite != NONE:
            cost[self.choices.relatives(favourite)] = np.inf
        for order in heads[np.argsort(-cost[heads], kind="stable")].tolist():
            # One decision in a zone changes what the next one there would cost.
            if self._zone[order] in spared:
                continue
            if cost[order] < worth_room:
                rejected.append(order)
                continue
            spared.add(self._zone[order])
            mates = heads[(self._group[heads] == self._group[order]) & (self._group[heads] != NONE) & (heads != order)]
            rivals, price = (mates, 0.0) if len(mates) else impact.rivals(order, allowed)
            rejected += rivals.tolist() if len(rivals) and price < cost[order] else [order]
        return np.unique(rejected)

    def _note(self, code: str, choices: Ints) -> None:
        self.incumbent.journal.note(code, len(choices), (self.choices.name(int(choice)) for choice in choices))

"""Local search among the selections of a large day. Like a dive, it only adds to the incumbent, and rules nothing out.

With every order decided, a solve is cheap. Between solves a forecast says which decisions to change.
"""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from coupling.auction import effort
from coupling.auction.heuristics.move_choice import WORTHWHILE, Plan
from coupling.auction.heuristics.moves import Forecast, Moves
from coupling.auction.incumbent import Incumbent
from coupling.auction.model.choices import NO, OPEN, YES, ZERO, Answers, Choices
from coupling.auction.model.program import Point
from coupling.auction.model.solver import UnsettledError
from coupling.tables import Bools, Floats, Ints

MOVES, MOVES_TO_SHED = 600, 200  # that a forecast covers
WALKS = 30  # in a plan
SHEDDING_ROUNDS = 30  # after these, a dive is the surer way to a first solution
FREE_ROUNDS, ROUNDS = 3, 5  # of an attempt: those that may accept orders, and all
SAFETY = 0.01  # EUR/MWh that an order must be forecast to earn, to enter or to be saved
LOSS = -1e-4  # EUR/MWh
LEAST_GAIN = 5.0  # EUR
DOUBT = 0.4  # about the share by which a forecast misses the effect of a move on prices
DISTRUST = 0.05  # of what is at stake in a move, once its order has had a turn
WARINESS = 0.2  # of a loss that was not forecast: it is added to the order's safety
PATIENCE = 60  # attempts without gain


class Polisher:
    def __init__(
        self,
        choices: Choices,
        incumbent: Incumbent,
        anchor: Floats,
        solve: Callable[[Answers, bool], Point | None],
        hand_in: Callable[[Point], Point | None],
    ) -> None:
        """`anchor` is duals near the relaxation's. `solve` is told whether its point may become a solution."""
        self.choices, self.incumbent, self._solve, self._hand_in = choices, incumbent, solve, hand_in
        self._anchor, self._moves, self._random = anchor, Moves(choices), np.random.default_rng(0)
        self._failures = np.zeros(choices.order_count)
        self._start: tuple[Point, Forecast] | None = None
        self._at_once, self._in_vain = 8, 0

    def make_valid(self, answers: Answers) -> None:
        """Reject the orders that lose money until none does, and hand the result in."""
        choices, answers = self.choices, answers.copy()
        with suppress(UnsettledError):
            for _ in range(SHEDDING_ROUNDS):
                point = self._solve_one_way(answers, in_earnest=True)
                if point is None or point.bound <= self.incumbent.welfare:
                    return
                if (failed := self._hand_in(point)) is None or not self._shed(answers, failed, SAFETY * choices.energy):
                    return

    def improve(self, valid: Point, most_effort: float) -> None:
        """Try to beat this point. Only the last gain is handed in, since an exact solve costs several attempts."""
        if self._start and valid.welfare > self._start[0].welfare + LEAST_GAIN:
            self._in_vain = 0
        best, until = valid, self.incumbent.effort + most_effort
        with suppress(UnsettledError):
            while self.incumbent.effort < until and self._in_vain < PATIENCE and self.choices.order_count:
                best = self._attempt(best) or best
        if best is not valid:
            self.make_valid(self._answers(best))

    def _attempt(self, best: Point) -> Point | None:
        if self._start is None or self._start[0] is not best:
            self._start = best, self._forecast(best, SAFETY * self.choices.energy, MOVES)
        self._in_vain += 1
        forecast = self._start[1]
        if self._in_vain > 1:
            forecast = forecast.scaled(self._doubts(forecast))
        if not len(moves := self._plan(forecast, self._failures, self._at_once).made):
            return None
        answers = self._answers(best)
        changed = self._apply(answers, forecast, moves)
        if better := self._mend(answers, best.welfare + LEAST_GAIN, self._failures + changed):
            self._at_once, self._in_vain = min(2 * self._at_once, WALKS), 0
            self._failures /= 2
        else:
            self._at_once = max(self._at_once // 4, 1)
            self._failures += changed
        return better

    def _doubts(self, forecast: Forecast) -> Floats:
        """Where the forecast sees no gain it may be wrong, about one move or a whole zone. These lean to hope."""
        of_zones = self._random.normal(-0.5, 1, len(self.choices.program.session.zones))
        return np.exp(DOUBT * (of_zones[forecast.zone] + self._random.normal(0, 1, len(forecast.zone))))

    def _mend(self, answers: Answers, to_beat: float, turns: Floats) -> Point | None:
        """Solve and plan in turn, until a point is better and has no loser, or there is no hope of one."""
        choices, safety = self.choices, SAFETY * self.choices.energy
        for step in range(ROUNDS):
            if (point := self._solve_one_way(answers, in_earnest=False)) is None:
                break
            active, margin = choices.margins(point)
            if point.welfare > to_beat and margin.min(initial=0) > LOSS:
                return point
            if step == ROUNDS - 1 or (
                point.welfare <= to_beat and (step >= FREE_ROUNDS or margin.min(initial=0) > LOSS)
            ):
                break
            safety[active] -= WARINESS * margin.clip(max=0) * choices.energy[active] * (step > 0)
            if step >= FREE_ROUNDS:
                if not self._shed(answers, point, safety):
                    break
                continue
            forecast = self._forecast(point, safety, MOVES)
            plan = self._plan(forecast, turns, WALKS)
            hope = choices.program.session.hours * (plan.gain + abs(plan.gain) * DOUBT)
            if not len(plan.made) or point.welfare + hope <= to_beat:
                break
            turns += self._apply(answers, forecast, plan.made)
        return None

    def _shed(self, answers: Answers, point: Point, safety: Floats) -> bool:
        """False if there is no order left to reject."""
        choices = self.choices
        if losers := int((choices.margins(point)[1] < LOSS).sum()):
            forecast = self._forecast(point, safety, min(MOVES_TO_SHED + 2 * losers, 2 * MOVES))
            plan = Plan(forecast, np.zeros(len(forecast.order)))
            plan.shed_losers()
            if len(plan.made):
                return bool(self._apply(answers, forecast, plan.made).any())
        weakest = choices.weakest(point)
        answers[: choices.order_count][choices.with_descendants(weakest)] = NO
        self._note("dive_weakest", weakest)
        return bool(len(weakest))

    def _answers(self, point: Point) -> Answers:
        answers = self.choices.answers(point)
        answers[self.choices.order_count :] = OPEN
        return answers

    def _solve_one_way(self, answers: Answers, in_earnest: bool) -> Point | None:
        """Closes the lesser way of each line with losses that runs both ways."""
        while (point := self._solve(answers, in_earnest)) and len(lines := self.choices.undecided(point)):
            answers[lines] = self.choices.answers(point)[lines]
            self._note("dive_direction", lines)
        return point

    def _forecast(self, point: Point, safety: Floats, most: int) -> Forecast:
        self.incumbent.allow_run()
        forecast = self._moves.forecast(point, self._anchor, safety, most)
        self.incumbent.count(effort.of_forecast(self.choices.program.session, len(forecast.order)))
        return forecast

    def _plan(self, forecast: Forecast, turns: Floats, most: int) -> Plan:
        """A move is trusted less, the more `turns` its order has had."""
        self.incumbent.allow_run()
        stake = WORTHWHILE + DISTRUST * (forecast.crowding.diagonal() / 2 + abs(forecast.gain))
        plan = Plan(forecast, turns[forecast.order] ** 2 * stake)
        plan.shed_losers()
        plan.exchange(WALKS, most)
        if most > 1 or not len(plan.made):
            plan.take_easy_gains()
        self.incumbent.count(effort.of_plan(forecast.by_prices.size, plan.walks))
        return plan

    def _apply(self, answers: Answers, forecast: Forecast, moves: Ints) -> Bools:
        change, orders = forecast.changes[moves].sum(axis=0), answers[: self.choices.order_count]
        orders[change > ZERO], orders[change < -ZERO] = YES, NO
        self._note("moved", forecast.order[moves])
        return abs(change) > ZERO

    def _note(self, code: str, choices: Ints) -> None:
        self.incumbent.journal.note(code, len(choices), map(self.choices.name, choices.tolist()))

"""Local search among the selections of a large day.

With every order fixed, a solve is cheap. Between solves, a quadratic model (the forecast) says which orders to flip.
"""

from contextlib import suppress

import numpy as np

from coupling.auction import effort, pace
from coupling.auction.evaluation.evaluator import Evaluator
from coupling.auction.heuristics.move_choice import LEAST_MOVE_GAIN, Plan
from coupling.auction.heuristics.moves import Forecast, Moves
from coupling.auction.model.binaries import NO, YES, ZERO, Fixings
from coupling.auction.model.program import Point
from coupling.auction.model.solver import SolverError
from coupling.tables import Bools, Floats, Ints

MOVES, FIRST_MOVES, MOVES_TO_REPAIR = 600, 300, 200  # that a forecast covers
WALKS, FIRST_WALKS = 30, 10  # tabu searches in a plan; and in the one before the first solution
REPAIR_ROUNDS = 150  # a day of scarcity can need over 30, and the dive that follows takes as long as hundreds
FREE_ROUNDS, ROUNDS = 3, 5  # of an attempt: those that may accept orders, and all
SAFETY = 0.01  # EUR/MWh of forecast margin that an order needs, to enter or to stay after a loss
FIRST_SAFETY = 0.03  # the same, at the coarse prices of the first plan
LOSS = -1e-4  # EUR/MWh
LEAST_GAIN = 5.0  # EUR
FORECAST_ERROR = 0.4  # the forecast's typical relative error in the effect of a move on prices
RETRY_PENALTY = 0.05  # of a move's gain and price impact, once its order has been tried
SAFETY_GROWTH = 0.2  # the share of an unexpected loss that is added to the order's safety margin
PATIENCE = 60  # attempts without gain


class LocalSearch:
    def __init__(self, evaluator: Evaluator, root_duals: Floats) -> None:
        """`root_duals` estimate those of the root relaxation."""
        self.evaluator, self.binaries, self.incumbent = evaluator, evaluator.binaries, evaluator.incumbent
        self._root_duals, self._moves, self._random = root_duals, Moves(self.binaries), np.random.default_rng(0)
        self._failures = np.zeros(self.binaries.order_count)
        self._start: tuple[Point, Forecast] | None = None
        self._at_once, self._stalled = 8, 0

    def start(self, fixings: Fixings) -> None:
        """From a rounded estimate to the first solution. One plan mends what rounding cost, before any exact solve."""
        fixings = fixings.copy()
        if point := self.evaluator.splitting.solve_for_prices(self.binaries.terms(fixings), at_most=1):
            forecast = self._forecast(point, FIRST_SAFETY * self.binaries.energy, FIRST_MOVES)
            self._apply(fixings, forecast, self._plan(forecast, self._failures, WALKS, FIRST_WALKS).made)
        self.repair(fixings)

    def repair(self, fixings: Fixings) -> None:
        """Reject the orders that lose money until none does, and submit the result."""
        binaries, fixings = self.binaries, fixings.copy()
        with suppress(SolverError):
            for _ in range(REPAIR_ROUNDS):
                point = self._solve_one_way(fixings, as_candidate=True)
                if point is None or point.bound <= self.incumbent.welfare:
                    return
                # Other prices seldom save a losing order, and looking for them takes longer than rejecting it.
                loses = self.incumbent.solution is None and binaries.least_margin(point) < LOSS
                failed = point if loses else self.evaluator.submit(point)
                if failed is None:
                    return
                # No rejection can mend a direction that was fixed for an earlier selection and no longer suits.
                if not loses and len(lines := binaries.wrongly_closed(fixings, failed)):
                    fixings[lines] = YES - fixings[lines]
                    self.evaluator.note("dive_direction", lines)
                elif not self._reject_losers(fixings, failed, SAFETY * binaries.energy):
                    return

    def improve(self, valid: Point, most_pace: float) -> None:
        """Try to beat this point. Only the last gain is submitted, since an exact solve costs several attempts."""
        if self._start and valid.welfare > self._start[0].welfare + LEAST_GAIN:
            self._stalled = 0
        best, until = valid, self.incumbent.pace + most_pace
        with suppress(SolverError):
            while self.incumbent.pace < until and self._stalled < PATIENCE and self.binaries.order_count:
                best = self._attempt(best) or best
        if best is not valid:
            self.repair(self.binaries.selection(best))

    def _attempt(self, best: Point) -> Point | None:
        if self._start is None or self._start[0] is not best:
            self._start = best, self._forecast(best, SAFETY * self.binaries.energy, MOVES)
        self._stalled += 1
        forecast = self._start[1]
        if self._stalled > 1:
            forecast = forecast.scaled(self._noise(forecast))
        if not len(moves := self._plan(forecast, self._failures, self._at_once).made):
            return None
        fixings = self.binaries.selection(best)
        changed = self._apply(fixings, forecast, moves)
        if better := self._correct(fixings, best.welfare + LEAST_GAIN, self._failures + changed):
            self._at_once, self._stalled = min(2 * self._at_once, WALKS), 0
            self._failures /= 2
        else:
            self._at_once = max(self._at_once // 4, 1)
            self._failures += changed
        return better

    def _noise(self, forecast: Forecast) -> Floats:
        """Random factors on the price impacts, by move and by zone, to leave a local optimum. They are optimistic."""
        of_zones = self._random.normal(-0.5, 1, len(self.binaries.program.session.zones))
        return np.exp(FORECAST_ERROR * (of_zones[forecast.zone] + self._random.normal(0, 1, len(forecast.zone))))

    def _correct(self, fixings: Fixings, to_beat: float, tries: Floats) -> Point | None:
        """Solve and plan in turn, until a point is better and no order loses money, or no gain is forecast."""
        binaries, safety = self.binaries, SAFETY * self.binaries.energy
        for step in range(ROUNDS):
            if (point := self._solve_one_way(fixings, as_candidate=False)) is None:
                break
            active, margin = binaries.margins(point)
            is_better, none_loses = point.welfare > to_beat, margin.min(initial=0) > LOSS
            if is_better and none_loses:
                return point
            if step == ROUNDS - 1 or (not is_better and (step >= FREE_ROUNDS or none_loses)):
                break
            safety[active] -= SAFETY_GROWTH * margin.clip(max=0) * binaries.energy[active] * (step > 0)
            if step >= FREE_ROUNDS:
                if not self._reject_losers(fixings, point, safety):
                    break
                continue
            forecast = self._forecast(point, safety, MOVES)
            plan = self._plan(forecast, tries, WALKS)
            forecast_gain = binaries.program.session.hours * (plan.gain + abs(plan.gain) * FORECAST_ERROR)
            if not len(plan.made) or point.welfare + forecast_gain <= to_beat:
                break
            tries += self._apply(fixings, forecast, plan.made)
        return None

    def _reject_losers(self, fixings: Fixings, point: Point, safety: Floats) -> bool:
        """False if there is no order left to reject."""
        binaries = self.binaries
        if (losers := int((binaries.margins(point)[1] < LOSS).sum())) > 1:  # only then is there a choice
            forecast = self._forecast(point, safety, min(MOVES_TO_REPAIR + 2 * losers, 2 * MOVES))
            plan = Plan(forecast, np.zeros(len(forecast.order)))
            plan.reject_losers()
            if len(plan.made):
                return bool(self._apply(fixings, forecast, plan.made).any())
        weakest = binaries.weakest(point)
        fixings[: binaries.order_count][binaries.with_descendants(weakest)] = NO
        self.evaluator.note("dive_weakest", weakest)
        return bool(len(weakest))

    def _solve_one_way(self, fixings: Fixings, as_candidate: bool) -> Point | None:
        """A line with losses that flows both ways is fixed to the direction of its greater flow."""
        while point := self.evaluator.solve_selection(fixings, as_candidate=as_candidate):
            if not len(lines := self.binaries.fractional(point)):
                break
            fixings[lines] = self.binaries.fixings_at(point)[lines]
            self.evaluator.note("dive_direction", lines)
        return point

    def _forecast(self, point: Point, safety: Floats, most: int) -> Forecast:
        self.incumbent.allow_run()
        forecast = self._moves.forecast(point, self._root_duals, safety, most, is_far=self.incumbent.solution is None)
        sizes = self.binaries.program.session, len(forecast.order)
        self.incumbent.count(effort.of_forecast(*sizes, forecast.factors), pace.of_forecast(*sizes))
        return forecast

    def _plan(self, forecast: Forecast, tries: Floats, most: int, walks: int = WALKS) -> Plan:
        """The more `tries` an order has had, the more its move must be forecast to gain."""
        self.incumbent.allow_run()
        stake = LEAST_MOVE_GAIN + RETRY_PENALTY * (forecast.interaction.diagonal() / 2 + abs(forecast.gain))
        plan = Plan(forecast, tries[forecast.order] ** 2 * stake)
        plan.reject_losers()
        plan.exchange(walks, most)
        if most > 1 or not len(plan.made):
            plan.take_easy_gains()
        sizes = forecast.by_prices.size, plan.walks
        self.incumbent.count(effort.of_plan(*sizes), pace.of_plan(*sizes))
        return plan

    def _apply(self, fixings: Fixings, forecast: Forecast, moves: Ints) -> Bools:
        change, orders = forecast.changes[moves].sum(axis=0), fixings[: self.binaries.order_count]
        orders[change > ZERO], orders[change < -ZERO] = YES, NO
        self.evaluator.note("moved", forecast.order[moves])
        return abs(change) > ZERO

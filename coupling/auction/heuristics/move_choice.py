"""Choose the moves that gain most in a forecast, and leave no order losing money. A solve then checks them."""

import numpy as np

from coupling.auction.heuristics.moves import WAIVED, Forecast
from coupling.session import NONE
from coupling.tables import Floats, Ints

NEIGHBOURS, WATCHED = 48, 64  # the moves and the conditions that one tabu search looks at
STEPS, TABU = 10, 4
PENALTIES = np.tile([0.3, 1.0, 3.0, 30.0], 2)[:, None]  # one for each tabu search, on each EUR that orders would lose
LEAST_MOVE_GAIN = 1.0  # EUR for an hour of each period
PASSES = 4


class Plan:
    def __init__(self, forecast: Forecast, thresholds: Floats) -> None:
        """`thresholds` are what each move must gain before it counts as a gain."""
        self.forecast, self._effects = forecast, forecast.by_prices + forecast.by_selection
        self._half = forecast.interaction.diagonal() / 2
        self._slope, self._slack = forecast.gain - thresholds, forecast.slack.copy()
        self._sign = np.ones(len(self._slope))  # -1 for a move that is made: the next change undoes it
        self._taken = np.zeros(forecast.component.max(initial=0) + 1, dtype=np.bool_)
        self.gain, self.walks = 0.0, 0

    @property
    def made(self) -> Ints:
        return np.flatnonzero(self._sign < 0)

    @property
    def promise(self) -> Floats:
        """Ranks the starts of tabu searches: moves that gain at the current prices, and large ones near the money."""
        return self._sign * self._slope + self._half / 2

    def reject_losers(self) -> None:
        """One at a time, since each rejection helps some of the others."""
        forecast = self.forecast
        while len(self._slack) and self._slack[worst := (self._slack / forecast.size).argmin()] < 0:
            if (move := forecast.rejection[worst]) != NONE and not self._taken[forecast.component[move]]:
                self._flip(move)
            else:
                self._slack[worst] += WAIVED  # left to the next plan

    def take_easy_gains(self) -> None:
        for _ in range(PASSES):
            before, gains = self.gain, self._gains()
            for move in np.argsort(-gains, kind="stable")[: (gains > LEAST_MOVE_GAIN).sum()].tolist():
                if self._sign[move] * self._slope[move] - self._half[move] > LEAST_MOVE_GAIN and self._is_free(move):
                    self._make_if_valid(np.array([move]))
            if self.gain == before:
                return

    def exchange(self, tries: int, most: int) -> None:
        """Run a tabu search around each of the most promising moves, until `most` of them have gained."""
        promise = self.promise
        for move in np.argsort(-promise, kind="stable")[: min(tries, (promise > 10 * LEAST_MOVE_GAIN).sum())].tolist():
            if most > 0 and self._is_free(move):
                before, self.walks = self.gain, self.walks + 1
                self._make_if_valid(self._walk(self._neighbours(move)))
                most -= self.gain > before

    def _neighbours(self, move: int) -> Ints:
        """The move, then those that most cheaply offset it, or restore the conditions that it would violate."""
        forecast, sign = self.forecast, self._sign
        missing = -(self._slack + sign[move] * self._effects[move])
        violated = np.flatnonzero(missing > 0)
        relief = (sign[:, None] * self._effects[:, violated]).clip(0, missing[violated]).sum(axis=1)
        bearing = relief + abs(forecast.interaction[move]) + 1e-9
        cost_ratio = ((-sign * self._slope).clip(min=0) + 10 * LEAST_MOVE_GAIN) / bearing
        cost_ratio[move] = -np.inf
        near = np.argsort(cost_ratio, kind="stable")[:NEIGHBOURS]
        return near[(sign[near] < 0) | ~self._taken[forecast.component[near]]]

    def _walk(self, near: Ints) -> Ints:
        """Several short tabu searches at once, half of them starting with the first move. The best valid set seen."""
        forecast, sign = self.forecast, self._sign[near]
        at_worst = self._slack + (sign[:, None] * forecast.by_selection[near]).min(axis=0).clip(max=0)
        rows = np.argsort(at_worst / (abs(forecast.by_prices[near]).sum(axis=0) + 1e-9), kind="stable")[:WATCHED]
        effects, interaction = self._effects[np.ix_(near, rows)], forecast.interaction[np.ix_(near, near)]
        in_conflict = (forecast.component[near, None] == forecast.component[near]) & ~np.eye(len(near), dtype=np.bool_)

        walks = np.arange(len(PENALTIES))
        signs, slopes, slacks = (
            np.tile(each, (len(walks), 1)) for each in (sign, self._slope[near], self._slack[rows])
        )
        blocked = np.tile((in_conflict & (sign < 0)).sum(axis=1).astype(np.float64), (len(walks), 1))
        so_far, free_from, half = np.zeros((len(walks), 1)), np.zeros(signs.shape), self._half[near]
        best, best_signs = LEAST_MOVE_GAIN, sign
        for step in range(STEPS):
            gains = np.where(blocked > 0, -np.inf, so_far + signs * slopes - half)
            missed = np.minimum(slacks[:, None] + signs[:, :, None] * effects, 0).sum(axis=2)
            valid = np.where(missed < 0, -np.inf, gains)
            walk, move = divmod(int(valid.argmax()), len(near))
            if valid[walk, move] > best:
                best, best_signs = valid[walk, move], signs[walk].copy()
                best_signs[move] *= -1
            scores = np.where(free_from > step, -np.inf, gains + PENALTIES * missed)
            chosen = scores.argmax(axis=1)
            if step == 0:
                chosen[: len(walks) // 2] = 0
            way = signs[walks, chosen, None]
            so_far = np.where(scores[walks, chosen, None] > -np.inf, gains[walks, chosen, None], -np.inf)
            slopes -= way * interaction[chosen]
            slacks += way * effects[chosen]
            blocked += way * in_conflict[chosen]
            signs[walks, chosen] *= -1
            free_from[walks, chosen] = STEPS if step == 0 else step + TABU
        return near[best_signs != sign]

    def _gains(self) -> Floats:
        return self._sign * self._slope - self._half

    def _is_free(self, move: int) -> bool:
        return bool(self._sign[move] < 0 or not self._taken[self.forecast.component[move]])

    def _make_if_valid(self, moves: Ints) -> None:
        if (self._slack + (self._sign[moves, None] * self._effects[moves]).sum(axis=0)).min(initial=0) >= -1e-6:
            for move in moves[np.argsort(self._sign[moves], kind="stable")].tolist():  # undoing comes first
                self._flip(move)

    def _flip(self, move: int) -> None:
        sign = self._sign[move]
        self.gain += sign * self._slope[move] - self._half[move]
        self._slope -= sign * self.forecast.interaction[move]
        self._slack += sign * self._effects[move]
        self._sign[move], self._taken[self.forecast.component[move]] = -sign, sign > 0

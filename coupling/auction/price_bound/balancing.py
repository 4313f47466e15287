"""The least that an area's columns lose by making a zone balance in one time unit, at a given price.

This is what rules out a price spike, which a mean of vertices could afford with a small weight.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from coupling.auction.price_bound.priced_program import Limits, PricedProgram
from coupling.auction.price_bound.staircases import Staircases
from coupling.tables import Bools, Floats, Ints, spread, sum_by

MUCH_ROOM = 1e6  # MW: no more than this is offered by a column, or asked of them all
SLACK = 1e-3  # MW


@dataclass(frozen=True, eq=False)
class Edges:
    """From a vertex to the next. The last vertex that a staircase may stand at is an edge by itself."""

    stairs: Staircases
    start: Ints
    end: Ints

    @classmethod
    def within(cls, stairs: Staircases, limits: Limits) -> "Edges":
        start = spread(limits.first, limits.last - limits.first + 1)
        return cls(stairs, start, np.minimum(start + 1, limits.last[stairs.owner[start]]))

    def where(self, chosen: Bools | Ints) -> "Edges":
        return Edges(self.stairs, self.start[chosen], self.end[chosen])

    def least(self, by_vertex: Floats) -> Floats:
        return np.minimum(by_vertex[self.start], by_vertex[self.end])

    @cached_property
    def owner(self) -> Ints:
        return self.stairs.owner[self.start]

    @cached_property
    def starts(self) -> Ints:
        """Where each staircase's edges start in the list, and then the end of the last."""
        return np.searchsorted(self.owner, np.arange(len(self.stairs.place) + 1))

    @property
    def reach_every_staircase(self) -> bool:
        return bool(np.diff(self.starts).all())

    @property
    def ranges(self) -> tuple[Ints, Ints]:
        return self.start[self.starts[:-1]], self.end[self.starts[1:] - 1]


@dataclass(frozen=True, eq=False)
class Columns:
    balance: sparse.coo_array  # time unit x column, in mean MW
    limits: Floats  # lower and upper
    best: Floats  # where each column loses nothing; for a step that follows the price, where it has not departed
    rate: Floats  # for each entry of `balance`: what it loses for each MW that it moves from there


@dataclass(frozen=True, eq=False)
class Held:
    """For each edge, a column that cannot help, since it must stand at `value`."""

    column: Ints
    supply: Floats
    value: Floats
    rate: Floats


class Balancing:
    def __init__(self, priced: PricedProgram, limits: Limits, columns: Columns) -> None:
        self._columns, stairs, steps, balance = columns, priced.stairs, priced.steps, columns.balance
        # An accepted order without gradients counts with the curves.
        self.following = steps.following(limits.decisions)
        self._least = self._most = stairs.supply
        may_move = np.ones(balance.shape[1], dtype=np.bool_)
        if self.following.any():
            self._least, self._most = (stairs.supply + each for each in steps.supplies(self.following))
            may_move[steps.column[self.following]] = False
        count, is_long = len(stairs.place), np.arange(len(stairs.place)) >= stairs.unit_count
        supplied = sum_by(balance.row, balance.data * columns.best[balance.col], stairs.unit_count)
        self._others = [
            np.append(supplied + priced.covers @ (stairs.supply[end] * is_long), np.full(is_long.sum(), sign * np.inf))
            for end, sign in ((limits.first, -1), (limits.last, 1))
        ]
        rooms = self._rooms(balance.col, balance.data) * may_move[balance.col]
        self._offers = [_Offers(balance.row, room, columns.rate, count) for room in rooms]

    def cost(self, edges: Edges, held: Held | None = None) -> Floats:
        """The least loss of balancing on each edge.

        It is zero for a longer curve, which has no time unit of its own.
        """
        unit, rooms, rate, moved = edges.owner, np.zeros(2), np.zeros(1), np.zeros(1)
        least, most = self._least[edges.start] + self._others[0][unit], self._most[edges.end] + self._others[1][unit]
        if held:
            rooms, rate = self._rooms(held.column, held.supply), held.rate
            moved = held.supply * (held.value - self._columns.best[held.column])
        total = np.zeros(len(unit))
        for offers, needed, room in zip(self._offers, (-most - moved, least + moved), rooms, strict=True):
            # The held column is among the offers, but cannot move. So add its room to the need, and subtract its cost.
            total += (offers.cost(unit, np.where(needed > SLACK, needed + room - SLACK, 0)) - rate * room).clip(min=0)
        return total

    def _rooms(self, column: Ints, supply: Floats) -> Floats:
        """The MW that these columns can add, and take away."""
        moves = supply * (self._columns.limits[:, column] - self._columns.best[column])
        return np.stack([moves.max(axis=0), -moves.min(axis=0)]).clip(0, MUCH_ROOM)


class _Offers:
    """MW at a rate, in each time unit, cheapest first."""

    def __init__(self, unit: Ints, room: Floats, rate: Floats, count: int) -> None:
        offers = np.flatnonzero(room > 0)
        offers = offers[np.lexsort((rate[offers], unit[offers]))]
        self._volume, self._cost = (np.append(0, np.cumsum(each[offers])) for each in (room, room * rate))
        self._starts = np.searchsorted(unit[offers], np.arange(count + 1))

    def cost(self, unit: Ints, needed: Floats) -> Floats:
        start = self._starts[unit]
        reached = self._volume[start] + needed.clip(max=MUCH_ROOM)
        cost = np.interp(reached, self._volume, self._cost) - self._cost[start]
        return np.where(reached > self._volume[self._starts[unit + 1]], np.inf, cost)

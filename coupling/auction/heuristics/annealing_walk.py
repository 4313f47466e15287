"""The inner loops of the annealing, compiled. Loading Numba takes a while, so only a hard day imports this."""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar, cast

import numpy as np
from numba import njit

from coupling.auction.heuristics.markets import Markets, Orders
from coupling.session import NONE
from coupling.tables import Bools, Floats, Ints

ROUNDING = 1e-3  # EUR for an hour of each period

Function = TypeVar("Function", bound=Callable[..., object])


def compiled(function: Function) -> Function:
    dispatcher = njit(function)
    with suppress(RuntimeError):  # an installation with no writable folder compiles in each process
        dispatcher.enable_caching()
    return cast(Function, dispatcher)


@compiled
def walk(
    markets: Markets, orders: Orders, moves: Ints, allowances: Floats, penalties: Floats, to_beat: float
) -> tuple[float, Bools, float, int]:
    """Try each move, which flips one order or two. A move is made if it loses less than its allowance.

    Each EUR that an active order loses counts against the move, times the move's penalty. Returns four things: the best
    gain with no losing order, if it beats `to_beat`; the selection with that gain; the gain after the last move; and
    how often margins were read.
    """
    margins, best, gain, readings = np.zeros(len(orders.active)), orders.active.copy(), 0.0, 1
    lacking = read_margins(markets, orders, margins)
    if lacking == 0:
        to_beat = max(to_beat, 0.0)
    for move in range(len(moves)):
        one, other = moves[move, 0], moves[move, 1]
        if not _may_flip(orders, one):
            continue
        change = _flip(markets, orders, one)
        is_pair = other != NONE and _may_flip(orders, other)
        if is_pair:
            change += _flip(markets, orders, other)
        room = change + allowances[move] + penalties[move] * lacking
        if room > 0:
            then, readings = read_margins(markets, orders, margins), readings + 1
            if then == 0 and gain + change > to_beat:
                to_beat, best = gain + change, orders.active.copy()
            if penalties[move] * then < room:
                gain, lacking = gain + change, then
                continue
        if is_pair:
            _flip(markets, orders, other)
        _flip(markets, orders, one)
    return to_beat, best, gain, readings


@compiled
def put(markets: Markets, orders: Orders, wanted: Bools) -> float:
    """Go to this selection, as far as families and groups allow. Returns the welfare gained."""
    gain, goes_on = 0.0, True
    while goes_on:
        goes_on = False
        for order in range(len(wanted)):
            if wanted[order] != orders.active[order] and _may_flip(orders, order):
                gain, goes_on = gain + _flip(markets, orders, order), True
    return gain


@compiled
def read_margins(markets: Markets, orders: Orders, margins: Floats) -> float:
    """Fill in each active order's margin, with its descendants'. Returns the sum of the losing orders' losses."""
    margins[:] = 0
    for order in range(len(margins)):
        if not orders.active[order]:
            continue
        margin = -orders.needed[order]
        for lot in range(orders.first[order], orders.first[order + 1]):
            market, segment, supply = orders.market[lot], orders.segment[lot], orders.supply[lot]
            at = markets.marginal[market]
            if segment != NONE:
                supply = min(supply, 0) + (markets.taken[market] if segment == at else abs(supply) * (segment < at))
            margin += supply * (markets.price[at] - orders.asked[lot])
        head = order
        while head != NONE:
            margins[head] += margin
            head = orders.parent[head]
    lacking = 0.0
    for margin in margins:
        lacking += max(-margin - ROUNDING, 0)
    return lacking


@compiled
def _may_flip(orders: Orders, order: int) -> bool:
    if not orders.active[order] and orders.parent[order] != NONE and not orders.active[orders.parent[order]]:
        return False
    for entry in range(orders.first_obstacle[order], orders.first_obstacle[order + 1]):
        if orders.active[orders.obstacle[entry]]:
            return False
    return True


@compiled
def _flip(markets: Markets, orders: Orders, order: int) -> float:
    """Returns the welfare gained."""
    price, size, marginal, taken = markets
    sign = -1.0 if orders.active[order] else 1.0
    orders.active[order], cost = sign > 0, sign * orders.cost[order]
    for lot in range(orders.first[order], orders.first[order + 1]):
        market, segment, supply = orders.market[lot], orders.segment[lot], orders.supply[lot]
        at, wanted = marginal[market], -sign * supply
        if segment != NONE:
            size[segment] += sign * abs(supply)
            wanted = -sign * (max(supply, 0) if segment < at else min(supply, 0))
            cost += sign * abs(supply) * price[segment] * (segment < at)
        wanted, cost = wanted + taken[market], cost - taken[market] * price[at]
        while wanted > size[at]:
            wanted, cost, at = wanted - size[at], cost + size[at] * price[at], at + 1
        while wanted < 0:
            at -= 1
            wanted, cost = wanted + size[at], cost - size[at] * price[at]
        marginal[market], taken[market], cost = at, wanted, cost + wanted * price[at]
    return -cost

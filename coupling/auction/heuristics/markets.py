"""A day restated for annealing: the zones of one price in a period are one market, with one merit order.

Flows between markets stay as they are at a given point. Gradients and scheduled stops are left out.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from coupling.auction.model.binaries import ZERO, Binaries
from coupling.auction.model.program import Point, Program
from coupling.network.builder import matrix_of
from coupling.session import NONE
from coupling.tables import Bools, Floats, Ints, spread, sum_by

OUT_OF_BALANCE = 1e5  # EUR/MWh for what a market takes or gives beyond its orders


class Markets(NamedTuple):
    """All markets' segments in one array, each market's cheapest first. Demand that is not served counts as supply."""

    price: Floats  # of each segment
    size: Floats  # MW. A step of an inactive complex order has none
    marginal: Ints  # for each market, the segment that sets its price,
    taken: Floats  # and the MW taken of it


class Orders(NamedTuple):
    """An order is a list of *lots*, each of which trades in one market. Money is EUR for an hour of each period."""

    active: Bools
    cost: Floats  # of being active, apart from the segments
    needed: Floats  # the least that its lots' margins must add up to
    parent: Ints
    first_obstacle: Ints  # where each order's obstacles start, and then the end of the last
    obstacle: Ints  # a child, or another of its group: while that is active, the order cannot flip
    first: Ints  # where each order's lots start, and then the end of the last
    market: Ints  # of each lot
    segment: Ints  # or NONE for a lot that trades at any price
    supply: Floats  # MW; a buyer's is negative
    asked: Floats  # the price from which a lot's margin is counted


def restated(binaries: Binaries, point: Point) -> tuple[Markets, Orders]:
    """A divisible block keeps its ratio if it is active at the point. Otherwise it would be accepted in full."""
    program, ratios, count = binaries.program, point.values[binaries.columns], binaries.order_count
    keys = np.arange(program.balance.stop) % program.session.periods + 1j * program.prices(point).round(4)
    of_place, active = np.unique(keys, return_inverse=True)[1], ratios > ZERO
    whole, complex_orders, blocks = np.where(active, ratios, 1), program.session.complex, len(program.session.blocks)

    # The lots are what the orders' own columns trade, and then the steps of complex orders.
    firm, owner = program.supply[binaries.columns].tocoo(), blocks + complex_orders.owner
    step, place, price, step_supply, supplied = _steps(program, point, program.complex.rest)
    order, market = np.append(firm.row, owner[step]), of_place[np.append(firm.col, place)]
    supply, is_on = np.append(firm.data * whole[firm.row], step_supply), active[owner[step]]
    places, prices, sizes, taken = _segments(program, point)
    markets, segment = _markets(
        market=of_place[np.append(place, places)],
        price=np.append(price, prices),
        size=np.append(abs(step_supply) * is_on, sizes),
        supplied=np.append(supplied * is_on, taken),
        count=of_place.max() + 1,
        reach=abs(supply).sum(),
    )

    cost = program.terms.cost[binaries.columns] * whole
    fixed_term = complex_orders.side * complex_orders.fixed_term / program.session.hours
    fixed_term, variable_term = np.pad(fixed_term, (blocks, 0)), np.pad(complex_orders.variable_term, (blocks, 0))
    has_income = np.pad(~complex_orders.scalable, (blocks, 0))
    asked = np.where(has_income[order], variable_term[order], np.pad(price, (firm.nnz, 0)))
    segment, by_order = np.append(np.full(firm.nnz, NONE), segment[: len(step)]), np.argsort(order, kind="stable")
    obstacles = _obstacles(binaries.parent, binaries.group)
    return markets, Orders(
        active=active,
        cost=cost + sum_by(owner[step], step_supply.clip(max=0) * price, count),
        needed=np.where(has_income, fixed_term, cost),
        # With one type of integer, Numba compiles once.
        parent=binaries.parent.astype(np.int64),
        first_obstacle=obstacles.indptr.astype(np.int64),
        obstacle=obstacles.indices.astype(np.int64),
        first=np.searchsorted(order[by_order], np.arange(count + 1)),
        market=market[by_order],
        segment=segment[by_order],
        supply=supply[by_order],
        asked=asked[by_order],
    )


def _steps(program: Program, point: Point, columns: Ints) -> tuple[Ints, Ints, Floats, Floats, Floats]:
    """For each period of each column: the column's index in `columns`, its place, price, signed MW and MW supplied."""
    entries = program.supply[columns].tocoo()
    column, side = columns[entries.row], entries.data
    size, accepted = program.terms.upper[column], point.values[column]
    price = side * program.terms.cost[column] / program.energy[column]
    return entries.row, entries.col, price, side * size, np.where(side > 0, accepted, size - accepted)


def _segments(program: Program, point: Point) -> tuple[Ints, Floats, Floats, Floats]:
    """The place, price, MW and MW supplied of curve segments and merit orders. A linear segment has its mean price."""
    curves = program.curves
    short = np.flatnonzero(~curves.is_long)
    curve, place = np.repeat(short, curves.length[short]), spread(curves.place[short], curves.length[short])
    counts = (curves.last - curves.first + 1)[curve]
    segment, supplied = spread(curves.first[curve], counts), np.zeros(counts.sum())
    price = curves.side[curves.owner[segment]] * (curves.low + curves.rise / 2)[segment]
    supplied[counts.cumsum() - counts] = np.where(curves.side > 0, point.accepted, curves.total - point.accepted)[curve]
    _, at, step_price, supply, of_steps = _steps(program, point, program.steps.accepted)
    return (
        np.append(np.repeat(place, counts), at),
        np.append(price, step_price),
        np.append(curves.volume[segment], abs(supply)),
        np.append(supplied, of_steps),
    )


def _markets(
    market: Ints, price: Floats, size: Floats, supplied: Floats, count: int, reach: float
) -> tuple[Markets, Ints]:
    """Also returns each segment's new position. Each market gets a spare segment at both ends, longer than `reach`."""
    ends, spare = np.arange(count), 2 * reach + 1
    reached = spare + sum_by(market, supplied, count)
    market, price = np.concatenate([market, ends, ends]), np.append(price, np.repeat([-1, 1], count) * OUT_OF_BALANCE)
    ranked = np.lexsort((price, market))
    size = np.append(size, np.full(2 * count, spare))[ranked]
    start = np.cumsum(size) - size
    reached += start[np.searchsorted(market[ranked], ends)]
    marginal = np.searchsorted(start, reached) - 1
    return Markets(price[ranked], size, marginal, reached - start[marginal]), np.argsort(ranked)


def _obstacles(parent: Ints, group: Ints) -> sparse.csr_array:
    child, member, count = np.flatnonzero(parent != NONE), np.flatnonzero(group != NONE), len(parent)
    groups = matrix_of(member, group[member], 1.0, (count, group.max(initial=0) + 1))
    mates = sparse.triu(groups @ groups.T, 1)
    return (matrix_of(parent[child], child, 1.0, (count, count)) + mates + mates.T).tocsr()

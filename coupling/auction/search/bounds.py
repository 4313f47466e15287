"""A bound on every selection, from the prices of just one: no order can earn more than if it chose for itself."""

import numpy as np

from coupling.auction.model.program import Point, Program
from coupling.session import NONE
from coupling.tables import Floats, sum_by


def bound_on_all(program: Program, point: Point) -> float:
    """The Lagrangian bound, with the orders and the lines with losses set free. It ignores orders' gradients."""
    profit, columns, terms = program.profits(point.duals[program.balance]), program.complex, program.terms
    orders = np.concatenate([program.blocks.ratio, columns.active, columns.rest, columns.stop])
    of_orders = _best_of_blocks(program, profit) + _best_of_complex(program, profit)
    of_orders -= float(np.sum(profit[orders] * point.values[orders]))

    ways = program.network.lossy_ways.ravel()
    closed = ways[point.terms.upper[ways] < terms.upper[ways]]
    margin = program.transposed[closed] @ point.duals - terms.cost[closed]
    of_lines = float(np.sum(margin[margin > 0] * terms.upper[closed][margin > 0]))
    return point.bound + program.session.hours * (of_orders + of_lines)


def _best_of_blocks(program: Program, profit: Floats) -> float:
    """At best a block is taken with all its descendants that gain, and a group takes the best of its blocks."""
    blocks, own = program.session.blocks, profit[program.blocks.ratio]
    worth = (own.clip(max=0) + program.blocks.families @ own.clip(min=0)).clip(min=0) * (blocks.parent == NONE)
    of_groups, grouped = np.zeros(len(blocks.group_names)), blocks.group != NONE
    np.maximum.at(of_groups, blocks.group[grouped], worth[grouped])
    return float(worth[~grouped].sum() + of_groups.sum())


def _best_of_complex(program: Program, profit: Floats) -> float:
    orders, columns = program.session.complex, program.complex
    rest, stop = (profit[each].clip(min=0) * program.terms.upper[each] for each in (columns.rest, columns.stop))
    if_inactive = sum_by(orders.owner[columns.stop_step], stop, len(orders))
    return float(np.maximum(profit[columns.active] + orders.total(rest), if_inactive).sum())

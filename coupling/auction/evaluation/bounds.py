"""A Lagrangian bound on every selection, from the duals of just one."""

import numpy as np

from coupling.auction.model.program import Point, Program
from coupling.session import NONE
from coupling.tables import Floats


def bound_on_all(program: Program, point: Point) -> float:
    """The orders and the lines with losses each take their best value at these duals. Gradients are ignored."""
    profit, columns, terms = program.profits(point.duals[program.balance]), program.complex, program.terms
    orders = np.concatenate([program.blocks.ratio, columns.active, columns.rest, columns.stop])
    of_orders = _best_of_blocks(program, profit) + float(np.maximum(*columns.best_profits(profit, terms.upper)).sum())
    of_orders -= float(np.sum(profit[orders] * point.values[orders]))

    ways = program.network.lossy_ways.ravel()
    closed = ways[point.terms.upper[ways] < terms.upper[ways]]
    reduced_cost = program.transposed[closed] @ point.duals - terms.cost[closed]
    of_lines = float(np.sum(reduced_cost[reduced_cost > 0] * terms.upper[closed][reduced_cost > 0]))
    return point.bound + program.session.hours * (of_orders + of_lines)


def _best_of_blocks(program: Program, profit: Floats) -> float:
    """At best a block is taken with all its descendants that gain, and a group takes the best of its blocks."""
    blocks, own = program.session.blocks, profit[program.blocks.ratio]
    best = (own.clip(max=0) + program.blocks.families @ own.clip(min=0)).clip(min=0) * (blocks.parent == NONE)
    of_groups, grouped = np.zeros(len(blocks.group_names)), blocks.group != NONE
    np.maximum.at(of_groups, blocks.group[grouped], best[grouped])
    return float(best[~grouped].sum() + of_groups.sum())

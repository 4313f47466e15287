"""Find prices at which a point is a valid result, or show that there are none.

Prices are often a range. So this is a linear program in the duals: complementary slackness with the point's volumes,
the zones' price limits, and no loss for any active block with its descendants. Of the prices that fit, it takes those
nearest to the point's own duals.
"""

import highspy
import numpy as np
from scipy import sparse

from coupling.auction.production import solver
from coupling.auction.production.program import Program
from coupling.auction.production.relaxation import ZERO, Point
from coupling.session import Floats, Ints

AT_BOUND = 1e-6
BELOW_ZERO = -1e-5  # stands for "less than zero", which a linear program cannot say

Conditions = tuple[sparse.sparray, Floats, Floats]  # lower <= matrix @ duals <= upper


def find_prices(program: Program, point: Point, seconds: float) -> Floats | None:
    idle = _idle_lossy_lines(program, point)
    # The idle lines' rows come first, so that `_settle_idle_lines` knows where they are.
    conditions = [
        _idle_line_rows(program, idle),
        _flows_and_blocks_in_equilibrium(program, point),
        _curves_in_equilibrium(program, point),
        _no_block_loses(program, point),
    ]
    matrix = sparse.vstack([rows for rows, _, _ in conditions], format="csc")
    least, most = _dual_limits(program, point)
    target = point.row_duals.clip(least, most)
    at_target = matrix @ target
    distance = np.zeros(len(target))
    distance[program.balance] = 1
    # The variables are each dual's rise above its target, then its fall below it.
    highs = solver.load(
        np.tile(distance, 2),
        np.zeros(2 * len(target)),
        np.concatenate([most - target, target - least]),
        sparse.hstack([matrix, -matrix], format="csc"),
        np.concatenate([lower for _, lower, _ in conditions]) - at_target,
        np.concatenate([upper for _, _, upper in conditions]) - at_target,
    )
    forward = program.lossy[idle]
    ceilings = np.stack([_ceiling(program, forward), _ceiling(program, forward + program.line_periods)])
    ceilings = np.vstack([ceilings, np.full(len(idle), BELOW_ZERO)]) - at_target[: 3 * len(idle)].reshape(3, -1)
    if not _settle_idle_lines(highs, ceilings, seconds):
        return None
    rise, fall = np.asarray(highs.getSolution().col_value)[:-1].reshape(2, -1)
    return (target + rise - fall)[program.balance].reshape(-1, program.session.periods)


def _dual_limits(program: Program, point: Point) -> tuple[Floats, Floats]:
    """A row has a shadow price only on a side where it binds. The balance rows' are the zones' prices."""
    zones, periods = program.session.zones, program.session.periods
    least = np.where(point.row_values >= program.row_upper - AT_BOUND, -np.inf, 0)
    most = np.where(point.row_values <= program.row_lower + AT_BOUND, np.inf, 0)
    least[program.balance] = np.repeat(zones.price_min, periods)
    most[program.balance] = np.repeat(zones.price_max, periods)
    return least, most


def _worth_limits(cost: Floats, value: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """A column that could fall is worth at least its cost, and one that could rise is worth at most that."""
    return np.where(value > lower + AT_BOUND, cost, -np.inf), np.where(value < upper - AT_BOUND, cost, np.inf)


def _flows_and_blocks_in_equilibrium(program: Program, point: Point) -> Conditions:
    columns = slice(0, program.blocks.stop)
    value, lower, upper = point.values[columns], program.lower[columns].copy(), program.upper[columns].copy()
    active = value[program.blocks] > ZERO
    lower[program.blocks] = program.session.blocks.min_ratio * active
    upper[program.blocks] = active
    # An unused way of a line with losses is closed, or is left to `_settle_idle_lines`.
    ways = np.concatenate([program.lossy, program.lossy + program.line_periods])
    upper[ways[value[ways] <= AT_BOUND]] = 0
    return program.flow_and_block_columns.T, *_worth_limits(program.cost[columns], value, lower, upper)


def _curves_in_equilibrium(program: Program, point: Point) -> Conditions:
    """Only each curve's last accepted and first rejected step matter."""
    curves, steps = program.session.curves, program.steps
    floor, ceiling = _worth_limits(program.cost[steps], point.values[steps], program.lower[steps], program.upper[steps])
    stepped = np.flatnonzero(curves.step_count)
    starts = curves.first_step[stepped]
    return program.curve_columns.T[stepped], np.maximum.reduceat(floor, starts), np.minimum.reduceat(ceiling, starts)


def _no_block_loses(program: Program, point: Point) -> Conditions:
    ratio = point.values[program.blocks]
    families = program.families[np.flatnonzero(ratio > ZERO)] @ sparse.diags_array(ratio)
    income = sparse.csr_array(families @ program.block_supply.T)
    income.resize((income.shape[0], len(program.row_lower)))
    return income, families @ program.cost[program.blocks], np.full(income.shape[0], np.inf)


def _idle_lossy_lines(program: Program, point: Point) -> Ints:
    flow = point.values[program.lossy] + point.values[program.lossy + program.line_periods]
    return np.flatnonzero(flow <= AT_BOUND)


def _idle_line_rows(program: Program, idle: Ints) -> Conditions:
    """Three rows for each, without limits as yet: the worth of either way, and the sum of the two prices."""
    worth, forward = program.flow_and_block_columns.T, program.lossy[idle]
    duals = sparse.eye_array(len(program.row_lower), format="csr")
    price_sum = duals[program.lossy_ends[idle, 0]] + duals[program.lossy_ends[idle, 1]]
    unlimited = np.full(3 * len(idle), np.inf)
    return sparse.vstack([worth[forward], worth[forward + program.line_periods], price_sum]), -unlimited, unlimited


def _ceiling(program: Program, columns: Ints) -> Floats:
    return np.where(program.upper[columns] > AT_BOUND, program.cost[columns], np.inf)


def _settle_idle_lines(highs: highspy.Highs, ceilings: Floats, seconds: float) -> bool:
    """Solve so that, of each idle line's three rows, at least two keep under their ceilings.

    Either neither way would pay, or one is counted as closed and the prices sum to less than zero. The search is depth
    first, over the row that each line is excused from, and only for the lines that need it.
    """
    rows, lines = np.arange(ceilings.size), ceilings.shape[1]
    attempts = [np.full(ceilings.shape, np.inf)]
    while attempts:
        limits = attempts.pop()
        highs.changeRowsBounds(len(rows), rows, np.full(len(rows), -np.inf), limits.ravel())  # type: ignore[attr-defined]
        if not solver.run(highs, seconds - highs.getRunTime()):
            continue
        values = np.asarray(highs.getSolution().row_value)[: len(rows)].reshape(3, lines)
        broken = np.flatnonzero((values > ceilings + AT_BOUND).sum(axis=0) > 1)
        if not len(broken):
            return True
        for excused in range(3):
            attempt = limits.copy()
            attempt[:, broken[0]] = ceilings[:, broken[0]]
            attempt[excused, broken[0]] = np.inf
            attempts.append(attempt)
    return False

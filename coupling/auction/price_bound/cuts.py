"""Cuts that tie complex orders to the prices, decided or not. Each is a row whose sum must be at least zero."""

import numpy as np
from scipy import sparse

from coupling.auction.model.binaries import FREE, ZERO
from coupling.auction.price_bound.priced_program import Limits, PricedProgram
from coupling.network.builder import matrix_of
from coupling.tables import Floats, Ints, sum_by, sums_before

VIOLATED_MARGIN, VIOLATED_VOLUME = 0.005, 0.1  # EUR/MWh, MW

Entries = tuple[Ints, Ints, Floats]  # rows, columns and coefficients. Cuts are numbered at will, but apart


def violated_cuts(priced: PricedProgram, limits: Limits, values: Floats) -> sparse.csr_array | None:
    if not len(priced.steps.order):
        return None
    parts = [*_on_steps(priced, values), *_on_margins(priced, limits, values)]
    if not parts:
        return None
    cut, column, value = map(np.concatenate, zip(*parts, strict=True))
    numbers, row = np.unique(cut[value != 0], return_inverse=True)
    return matrix_of(row, column[value != 0], value[value != 0], (len(numbers), len(values)))


def _on_steps(priced: PricedProgram, values: Floats) -> list[Entries]:
    """A step departs only if the price has reached it, and does so if the price has passed it and its order is active:

        volume (passed + active - 1)  <=  departure  <=  volume reached

    One cut sums the violated sides of one kind in a time unit.
    """
    steps, stairs, start = priced.steps, priced.stairs, priced.vertices.start
    before, parts = np.append(0, np.cumsum(values[priced.vertices])), []
    for sign in (1, -1):
        position = np.where(steps.rises == (sign > 0), steps.at, steps.above)
        below = before[position] - before[stairs.first[steps.unit]]
        share = np.where(steps.rises, 1 - below, below) + (values[steps.active] - 1) * (sign < 0)
        excess = sign * (values[steps.column] - steps.volume * share) * steps.follows_price
        is_violated = sum_by(steps.unit, excess.clip(min=0), stairs.unit_count) > VIOLATED_VOLUME
        if not len(chosen := np.flatnonzero((excess > ZERO) & is_violated[steps.unit])):
            continue
        unit, volume, rises = steps.unit[chosen], sign * steps.volume[chosen], steps.rises[chosen]
        cut = -1 - 2 * np.arange(stairs.unit_count) - (sign > 0)
        # The weights of a staircase sum to one, so they carry the constants.
        at_first, change = volume * (~rises - (sign < 0) * 1.0), np.where(rises, volume, -volume)
        total = stairs.totals_from(
            np.tile(unit, 2), np.append(stairs.first[unit], position[chosen]), np.append(at_first, change)
        )
        _, vertex = stairs.vertices_of(np.unique(unit))
        parts.append((cut[stairs.owner[vertex]], start + vertex, total[vertex].round(9)))
        parts.append((cut[unit], steps.column[chosen], np.full(len(unit), -float(sign))))
        parts.append((cut[unit], steps.active[chosen], volume * (sign < 0)))
    return parts


def _on_margins(priced: PricedProgram, limits: Limits, values: Floats) -> list[Entries]:
    """An order is active only as often as prices are good enough. With margins `m(t)` that must then sum to `F`:

        sum over t of max(m(t) - level(t), 0)  >=  active (F - sum over t of level(t))

    The most violated levels are the worst margins among the best prices that weigh as much as `active`.
    """
    area, stairs, matrix, start = priced.area, priced.stairs, priced.matrix, priced.vertices.start
    orders = area.orders[area.orders >= len(area.program.session.blocks)]
    active = area.of_column[area.binaries.columns[orders]]
    may_violate, parts = (limits.decisions[orders] == FREE) & (values[active] > ZERO), []
    taken = start + np.flatnonzero(values[priced.vertices] > 0)
    owner, weight = stairs.owner[taken - start], values[taken]
    first = np.searchsorted(owner, owner)
    for order, column in zip(orders[may_violate].tolist(), active[may_violate].tolist(), strict=True):
        row = priced.margin_rows[order]
        index, value = (each[matrix.indptr[row] : matrix.indptr[row + 1]] for each in (matrix.indices, matrix.data))
        found = np.searchsorted(index, taken)
        margin = np.zeros(len(taken))
        is_stored = np.searchsorted(index, taken, "right") > found
        margin[is_stored] = value[found[is_stored]]
        ranked, level = np.lexsort((-margin, owner)), np.zeros(len(stairs.place))
        ranked = ranked[sums_before(weight[ranked], first) < values[column] - ZERO / 2]
        level[owner[ranked]] = margin[ranked]  # the last of each staircase stays
        needed, others = priced.row_lower[row] - level.sum(), slice(np.searchsorted(index, start))
        reached = np.sum(weight * (margin - level[owner]).clip(min=0)) + np.sum(value[others] * values[index[others]])
        if reached < values[column] * needed - VIOLATED_MARGIN:
            cut = sum_by(index, value, len(values))
            cut[priced.vertices] = (cut[priced.vertices] - level[stairs.owner]).clip(min=0)
            cut[column] -= needed
            parts.append((np.full(len(columns := np.flatnonzero(cut)), order), columns, cut[columns]))
    return parts

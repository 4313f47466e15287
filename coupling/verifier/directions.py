"""Whether any small move from a solution would gain. It is a linear program, in which not to move is always allowed."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy

from coupling.tables import Bools, Floats, Ints, sum_by
from coupling.verifier.findings import MEGAWATT

STRIDE = 10.0  # MW: the longest move
BROKEN = 1e-7  # MW beyond a row's limit
BATCH = 1_000  # rows: each simplex step takes longer in a larger program
DEVEX = 1  # HiGHS's number for a pricing rule that needs no setting up


def room(megawatts: Floats) -> Floats:
    return np.where(megawatts < MEGAWATT, 0, megawatts).clip(max=STRIDE)


@dataclass(frozen=True, eq=False)
class Directions:
    """The moves with `-down <= move <= up` and `rows @ move <= left`."""

    up: Floats
    down: Floats
    rows: scipy.sparse.csr_array
    left: Floats

    def best(self, gain: Floats, toll: Floats | float) -> Floats | None:
        """The move with the most `gain @ move`, less a toll on each MW moved. None if the solver fails."""
        cost, most = np.concatenate([toll - gain, toll + gain]), np.concatenate([self.up, self.down])
        both = scipy.sparse.hstack([self.rows, -self.rows], format="csr")
        useful, needed = _what_matters(cost, most, both, self.left)
        moved = most * (cost < 0)
        columns, rows, left = np.flatnonzero(useful), both[needed][:, useful], self.left[needed]
        for own_rows, own in _independent_parts(rows):
            part = columns[own]
            if (found := _minimum(cost[part], most[part], rows[own_rows][:, own], left[own_rows])) is None:
                return None
            moved[part] = found
        return moved[: len(gain)] - moved[len(gain) :]

    def can_gain(self, gain: Floats, toll: float, by: float, hour: Ints, unit: Ints) -> bool:
        """Whether a move gains more than `by`. Each variable lies in an `hour`, and those of one `unit` move as one.

        To leave rows out can only add to the gain. So a row enters only once the best move breaks it, and with it come
        the others of its hour that leave no room. A question about one hour then seldom needs the rest of the day.
        """
        size = np.bincount(unit).astype(np.float64)
        merged = scipy.sparse.csr_array((np.ones(len(unit)), unit, np.arange(len(unit) + 1)), (len(unit), len(size)))
        up, down = np.full((2, len(size)), np.inf)
        np.minimum.at(up, unit, self.up)
        np.minimum.at(down, unit, self.down)
        hour_of_row = hour[np.append(self.rows.indices, 0)[self.rows.indptr[:-1]]]
        held = np.zeros(len(self.left), dtype=np.bool_)
        while True:
            part = Directions(up, down, self.rows[held] @ merged, self.left[held])
            if (best := part.best(sum_by(unit, gain, len(size)), toll * size)) is None:
                return True  # what cannot be checked does not pass
            move = best[unit]
            if np.sum(gain * move - toll * abs(move)) <= by:
                return False
            if not (broken := ~held & (self.rows @ move > self.left + BROKEN)).any():
                return True
            held |= broken | ((self.left == 0) & np.isin(hour_of_row, hour_of_row[broken]))


def _what_matters(cost: Floats, most: Floats, rows: scipy.sparse.csr_array, left: Floats) -> tuple[Bools, Bools]:
    """The moves that gain or make room for another move, and the rows that those moves could violate."""
    loads, relieves = rows.copy(), rows.T.copy()
    loads.data, relieves.data = loads.data.clip(min=0), (-relieves.data).clip(min=0)
    useful = most > 0
    for _ in range(3):
        useful &= (cost < 0) | (relieves @ (loads @ (most * useful) > left) > 0)
    return useful, loads @ (most * useful) > left


def _independent_parts(rows: scipy.sparse.csr_array) -> Iterator[tuple[Ints, Ints]]:
    """Rows and their columns, in batches that share no column."""
    height, width = rows.shape
    if not height:
        return
    graph = scipy.sparse.csr_array(
        (rows.data, rows.indices + height, np.pad(rows.indptr, (0, width), "edge")), (height + width,) * 2
    )
    count, part = scipy.sparse.csgraph.connected_components(graph, directed=False)
    sizes = np.bincount(part[:height], minlength=count)
    batch = np.where(sizes > 0, sizes.cumsum() // BATCH, -1)[part]
    for number in np.unique(batch[:height]):
        yield np.flatnonzero(batch[:height] == number), np.flatnonzero(batch[height:] == number)


def _minimum(cost: Floats, most: Floats, rows: scipy.sparse.csr_array, left: Floats) -> Floats | None:
    """With `0 <= x <= most` and `rows @ x <= left`. The plain method is the quicker, and the careful one the surer."""
    import highspy

    plain: dict[str, float] = {
        "simplex_dual_edge_weight_strategy": DEVEX,
        "simplex_scale_strategy": 0,
        "dual_simplex_cost_perturbation_multiplier": 0.0,
        "simplex_iteration_limit": 3 * sum(rows.shape),
    }
    for options in (plain, {}):
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("presolve", "off")
        for name, value in options.items():
            highs.setOptionValue(name, value)
        highs.addVars(len(cost), np.zeros(len(cost)), most)
        highs.changeColsCost(len(cost), np.arange(len(cost)), cost)
        highs.addRows(len(left), np.full(len(left), -np.inf), left, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            return np.asarray(highs.getSolution().col_value)
    return None

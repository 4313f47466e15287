"""An adaptive piecewise-linear approximation of the cost curves: coarse far from the price, and fine near it.

A piece is one column at its mean price. Cutting pieces wherever a curve is out of equilibrium makes the optimum exact
for steps, and within tolerance for linear segments, without a quadratic solver.
"""

import numpy as np

from coupling.auction.model.cost_curves import CostCurves
from coupling.auction.model.program import Point
from coupling.auction.model.solver import Model
from coupling.tables import Floats, Ints, spread, sum_by

FEW_SEGMENTS = 1_500  # up to here, merging costs more than it saves
FIRST_PIECES = 10  # to a curve
BANDS = (1e-5, 0.2, 3)  # EUR/MWh from the price: pieces within one band can be joined
GROWTH = 1.25  # of the number of pieces, from one merging to the next
FINEST = -30  # as a power of two of a segment: positions stay exact in floating point
AROUND = (-3, -1, 0, 1, 2, 4)  # segments from a guessed price, at which the first pieces start
FIRST_CUTS = (-0.3, 0, 0.3)  # EUR/MWh from a guessed price
FIRST_GRID = 64  # the parts of a segment between which those cuts fall


def _power_of_two_within(width: Floats) -> Floats:
    """Without a logarithm, whose last bit depends on the processor."""
    return np.ldexp(0.5, np.frexp(width.clip(min=2.0**FINEST))[1])


def _even_starts(curves: CostCurves) -> Ints:
    segments = np.arange(len(curves.volume))
    stride = (curves.last - curves.first) // FIRST_PIECES + 1 if len(segments) > FEW_SEGMENTS else 1
    rank = segments - curves.first[curves.owner]
    return segments[rank % np.broadcast_to(stride, curves.first.shape)[curves.owner] == 0]


def _starts_around(curves: CostCurves, dual_price: Floats) -> Ints:
    near = curves.at_price(dual_price)[0] + np.array(AROUND)[:, None]
    return np.union1d(curves.first, near.clip(curves.first, curves.last))


def _cuts_around(curves: CostCurves, dual_price: Floats) -> Floats:
    """In linear segments. They add columns and save simplex steps, which pays only where a step is dear."""
    segment, share = np.stack([curves.at_price(dual_price + offset) for offset in FIRST_CUTS], axis=1)
    inside = (share > 0) & (share < 1)
    cuts = segment[inside] + np.round(share[inside] * FIRST_GRID) / FIRST_GRID
    return np.concatenate([segment[inside], cuts, segment[inside] + 1])


class Pieces:
    def __init__(self, curves: CostCurves, model: Model, guess: Point | None) -> None:
        self._curves, self._model = curves, model
        starts = _starts_around(curves, curves.dual_price(guess.duals)) if guess else _even_starts(curves)
        self._edges = np.append(starts, len(curves.volume)).astype(np.float64)
        if guess:
            self._edges = np.union1d(self._edges, _cuts_around(curves, curves.dual_price(guess.duals)))
        self._columns = self._add(np.arange(len(self._edges) - 1))
        self._merge_above = max(FEW_SEGMENTS, len(self))

    def __len__(self) -> int:
        return len(self._columns)

    def accepted(self, values: Floats) -> Floats:
        owner = self._curves.owner[self._edges[:-1].astype(np.int64)]
        return sum_by(owner, values[self._model.positions(self._columns)], len(self._curves.curve))

    def marginal(self, basic: Ints) -> Ints:
        """The curves that have a piece among these positions of the model."""
        starts = self._edges[:-1][np.isin(self._model.positions(self._columns), basic)]
        return np.unique(self._curves.owner[starts.astype(np.int64)])

    def refine(self, accepted: Floats, dual_price: Floats, tolerance: float, expected: Floats | None = None) -> bool:
        """Cut each curve that is out of equilibrium, between its volume and its best one. False if there is none.

        Linear segments are also cut finely at the `expected` prices.
        """
        curves = self._curves
        floor, ceiling = curves.price_range(accepted, tolerance)
        off = np.flatnonzero((dual_price < floor - 1e-9) | (dual_price > ceiling + 1e-9))
        if not len(off):
            return False
        stands, wanted = np.add(*curves.at_volume(accepted))[off], np.add(*curves.at_price(dual_price))[off]
        edges = np.union1d(self._edges, self._cuts(off, stands, wanted))
        if len(edges) == len(self._edges):
            return False
        if expected is not None:
            edges = np.union1d(edges, self._fine_cuts(expected, tolerance))
        self._cut_at(edges, wanted)
        return True

    def merge(self, dual_price: Floats) -> None:
        """Join the pieces that are far from the price: every column slows every simplex iteration.

        Only non-basic pieces on one side of the price are joined. So the basis stays optimal.
        """
        if len(self) <= self._merge_above:
            return
        model, edges = self._model, self._edges
        _, cost, curve = self._describe(np.arange(len(self)))
        away = cost / self._curves.length[curve] - dual_price[curve]
        band = np.sign(away) * np.searchsorted(BANDS, abs(away))
        alone = (band == 0) | np.isin(model.positions(self._columns), model.basis())
        kept = np.concatenate([[True], (np.diff(band) != 0) | (np.diff(curve) != 0) | alone[1:] | alone[:-1], [True]])
        inside = edges[kept & (edges % 1 > 0)]
        kept[np.searchsorted(edges, np.append(np.floor(inside), np.ceil(inside)))] = True

        model.delete_columns(self._columns[~kept[:-1]])
        self._edges, self._columns = edges[kept], self._columns[kept[:-1]]
        self._update(np.flatnonzero(np.diff(np.flatnonzero(kept)) > 1))
        self._merge_above = max(FEW_SEGMENTS, int(GROWTH * len(self)))

    def _cuts(self, chosen: Ints, stands: Floats, wanted: Floats) -> Floats:
        """Cuts lie on a dyadic grid, so that later solves reuse them and no sliver is left."""
        curves, low, high = self._curves, np.minimum(stands, wanted), np.maximum(stands, wanted)
        spacing = _power_of_two_within((high - low) / 2)
        first, last = (np.floor(low / spacing) - 1).astype(np.int64), (np.ceil(high / spacing) + 1).astype(np.int64)
        owner = np.repeat(np.arange(len(chosen)), last - first + 1)
        grid = spread(first, last - first + 1) * spacing[owner]
        grid = grid.clip(curves.first[chosen][owner], curves.last[chosen][owner] + 1)
        inside = grid[grid % 1 > 0]
        whole = np.concatenate([inside, stands, wanted])
        linear = curves.rise[inside.astype(np.int64)] > 0
        return np.concatenate([np.floor(grid), np.floor(whole), np.ceil(whole), inside[linear]])

    def _fine_cuts(self, prices: Floats, tolerance: float) -> Floats:
        segment, share = self._curves.at_price(prices)
        inside = (share > 0) & (share < 1)
        segment, share = segment[inside], share[inside]
        width = tolerance * self._curves.price_tolerance(segment) / self._curves.rise[segment]
        spacing = _power_of_two_within(width.clip(max=1))
        below = segment + np.floor(share / spacing) * spacing
        return np.concatenate([segment, below, below + spacing, segment + 1])

    def _cut_at(self, edges: Floats, wanted: Floats) -> None:
        """A column passes to the part that is nearest the price, so the duals of the warm basis barely move."""
        successor = np.searchsorted(edges, self._edges[:-1])
        was_cut = np.diff(successor, append=len(edges) - 1) > 1
        wanted = wanted[wanted < edges[-1]]
        successor[np.searchsorted(self._edges, wanted, "right") - 1] = np.searchsorted(edges, wanted, "right") - 1
        columns = np.full(len(edges) - 1, -1)
        columns[successor] = self._columns
        self._edges, self._columns = edges, columns
        self._update(successor[was_cut])
        new = np.flatnonzero(columns < 0)
        columns[new] = self._add(new)

    def _update(self, pieces: Ints) -> None:
        (volume, cost, _), columns = self._describe(pieces), self._columns[pieces]
        self._model.set_costs(columns, cost)
        self._model.set_bounds(columns, np.zeros(len(pieces)), volume)

    def _describe(self, pieces: Ints) -> tuple[Floats, Floats, Ints]:
        volume, price = self._curves.between(self._edges[pieces], self._edges[pieces + 1])
        curve = self._curves.owner[self._edges[pieces].astype(np.int64)]
        return volume, price * self._curves.length[curve], curve

    def _add(self, pieces: Ints) -> Ints:
        volume, cost, curve = self._describe(pieces)
        return self._model.add_columns(cost, np.zeros(len(cost)), volume, self._curves.supply[curve].T)

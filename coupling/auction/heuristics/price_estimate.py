"""The relaxation's prices, roughly, at a cost in proportion to the day's size, however many orders are at the money.

The estimate tells the simplex method where to start, and proves nothing. It is made in rounds of `splitting`. Each
takes the rows that nearly bind and the columns that may move, and sees the curves less blurred than the round before.
"""

import math

import numpy as np
from scipy import sparse

from coupling.auction import effort
from coupling.auction.heuristics.splitting import Movers, Sketch, split
from coupling.auction.incumbent import Incumbent
from coupling.auction.model.program import Point, Program
from coupling.network.builder import matrix_of
from coupling.tables import Floats, Ints

ROUNDS = 7
FIRST_BLUR = 30.0  # EUR/MWh; it is halved in each round
ORDER_BLUR = 0.5  # an order that gave way more readily would slow the prices of all its periods
ORDINARY_PRICE = 100.0  # beyond this, steps lie further apart, and the blur grows with the price
NEARLY_BINDING, MUCH_ROOM = 20.0, 3_000.0  # MW
ROWS_AT_A_TIME = 4
NO_DUAL, INACTIVE = 1e-3, 1e-6


def estimate(program: Program, incumbent: Incumbent) -> Point:
    """The point keeps to the bounds of its columns, but only nearly to its rows."""
    state = _Estimate(program)
    for _ in range(ROUNDS):
        incumbent.allow_run()
        incumbent.count(effort.of_estimate_round(state.improve()))
    welfare = program.welfare(state.values, state.accepted)
    return Point(program.terms, state.values, state.accepted, state.duals, welfare, math.inf)


class _Estimate:
    def __init__(self, program: Program) -> None:
        self.program, self._blur = program, FIRST_BLUR
        ladder, orders, terms = program.ladder, program.session.complex, program.terms
        self.duals = np.zeros(len(program.row_upper))
        self.duals[program.balance] = ORDINARY_PRICE / 2
        self._faced = ladder.faced(self.duals)
        self.accepted = ladder.volume_at(self._faced)
        self.values = np.zeros(len(terms.cost)).clip(terms.lower, terms.upper)
        self.values[program.steps.accepted] = program.steps.volume
        self._spans_periods = np.zeros(len(self.values), dtype=np.bool_)
        self._spans_periods[program.blocks.ratio] = self._spans_periods[program.complex.active] = True
        # The MW in one unit of each column and row. Those of orders, links and groups are ratios.
        self._column_unit = program.energy.clip(min=1)
        self._column_unit[program.complex.active] = orders.total(orders.volume).clip(min=1)
        self._row_unit = np.ones(len(self.duals))
        self._row_unit[program.blocks.rows] = MUCH_ROOM / 3

    def improve(self) -> int:
        """One round. Returns the size of the part of the program that it worked on."""
        program, terms, columns = self.program, self.program.terms, self.program.complex
        rows, values = self._rows_in_play(), self.values
        # A complex order moves as one, with each step at its present share. The steps' own columns change the shares.
        owner, margin = program.session.complex.owner, program.transposed @ self.duals - terms.cost
        active, most = values[columns.active][owner], terms.upper[columns.rest]
        share = np.divide(values[columns.rest], active, out=most * (margin[columns.rest] > 0), where=active > INACTIVE)
        share = share.clip(0, most)
        lower, upper = terms.lower.copy(), terms.upper.copy()
        values[columns.rest], lower[columns.rest], upper[columns.rest] = 0, -active * share, active * (most - share)
        carried = matrix_of(columns.active[owner], columns.rest, share, (len(values), len(values)))
        carried += sparse.eye_array(len(values))

        margin, activity = carried @ margin, (program.matrix @ (values @ carried))[rows]
        free = self._columns_in_play(lower, upper, margin)
        of_columns = Movers(
            (carried[free] @ program.transposed)[:, rows],
            values[free],
            lower[free],
            upper[free],
            (carried @ terms.cost)[free],
            self._give(free, (values - lower)[free], (upper - values)[free], margin[free]),
            self._spans_periods[free],
        )
        movers = of_columns.join(self._slacks(rows, activity))
        required = np.where(terms.row_lower == program.row_upper, program.row_upper, 0)[rows]
        unmoved = activity - values[free] @ of_columns.coefficients - required
        moved, self.accepted, self.duals[rows] = split(
            movers, self._sketch(rows), self.accepted, self.duals[rows], unmoved
        )

        values[free] = moved[: len(free)]
        share += np.divide(values[columns.rest], active, out=np.zeros(len(share)), where=active > INACTIVE)
        values[columns.rest] = (share * values[columns.active][owner]).clip(0, most)
        self._blur /= 2
        return len(rows) + len(self.accepted) + int(movers.coefficients.nnz)

    def _sketch(self, rows: Ints) -> Sketch:
        """A curve whose price is still on the move stays blurred."""
        before, self._faced = self._faced, self.program.ladder.faced(self.duals)
        blur = self._blur * (abs(self._faced) / ORDINARY_PRICE).clip(min=1)
        return Sketch(self.program.ladder, rows, self._faced, np.maximum(blur, abs(self._faced - before) / 2))

    def _rows_in_play(self) -> Ints:
        program = self.program
        held = ~program.is_lazy | (abs(self.duals) >= NO_DUAL)
        if self._blur < FIRST_BLUR:
            nearness = program.matrix @ self.values - program.row_upper + NEARLY_BINDING
            near = np.flatnonzero((nearness > 0) & ~held & ~program.is_implied)
            held[program.most_violated(near, nearness, ROWS_AT_A_TIME)] = True
        self.duals[~held] = 0
        return np.flatnonzero(held)

    def _columns_in_play(self, lower: Floats, upper: Floats, margin: Floats) -> Ints:
        wanted = np.where(margin > 0, upper - self.values, self.values - lower) > 1e-9
        wanted |= abs(margin) < self._column_unit * (5 + 4 * self._blur)
        wanted[self.program.network.columns] = True
        return np.flatnonzero(wanted & (lower < upper))

    def _give(self, columns: Ints, below: Floats, above: Floats, margin: Floats) -> Floats:
        """As in an interior-point method: much for a column between its bounds, and little for one pressed to one."""
        nearest, ahead = np.minimum(below, above), np.where(margin > 0, above, below)
        room = (np.array([[1], [0.2], [0.02]]) * np.clip([nearest, ahead, below + above], 0, MUCH_ROOM)).sum(axis=0)
        volumes = abs(self.program.supply[columns])
        levels = (abs(self.duals[self.program.balance]) / ORDINARY_PRICE).clip(min=1)
        level = (volumes @ levels / volumes.sum(axis=1).clip(min=1e-9)).clip(min=1)
        blur = np.where(self._spans_periods[columns], max(self._blur, ORDER_BLUR) * level, self._blur)
        bounded = room / (abs(margin) + blur * self._column_unit[columns])
        return np.where(np.isinf(nearest), 10 * MUCH_ROOM / blur, bounded)

    def _slacks(self, rows: Ints, activity: Floats) -> Movers:
        """A variable between the limits of each row that is not an equation."""
        lower, upper = self.program.terms.row_lower[rows], self.program.row_upper[rows]
        loose = np.flatnonzero(lower < upper)
        lower, upper, unit = lower[loose], upper[loose], self._row_unit[rows[loose]]
        start = activity[loose].clip(lower, upper)
        room = (np.minimum(start - lower, upper - start) * unit).clip(max=MUCH_ROOM) + NEARLY_BINDING
        give = room / (abs(self.duals[rows[loose]]) + self._blur * unit) / unit
        coefficients = matrix_of(np.arange(len(loose)), loose, -1.0, (len(loose), len(rows)))
        return Movers(coefficients, start, lower, upper, np.zeros(len(loose)), give, np.zeros(len(loose), np.bool_))

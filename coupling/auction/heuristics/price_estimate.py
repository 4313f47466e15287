"""A first-order estimate of the relaxation's duals, in time linear in the day's size.

It warm-starts the simplex method, and proves nothing. It is made in rounds of `splitting`. Each works on the rows that
nearly bind and the columns that may move, and smooths the curves less than the round before.
"""

import math

import numpy as np
from scipy import sparse

from coupling.auction import effort, pace
from coupling.auction.heuristics.splitting import SmoothedCurves, Variables, split
from coupling.auction.incumbent import Incumbent
from coupling.auction.model.program import Point, Program
from coupling.network.builder import matrix_of
from coupling.session import NONE
from coupling.tables import Floats, Ints

ROUNDS = 7
FIRST_SMOOTHING = 30.0  # EUR/MWh; it is halved in each round
ORDER_SMOOTHING = 0.5  # with less, an order's step size would slow the convergence of prices in all its periods
ORDINARY_PRICE = 100.0  # beyond this, steps lie further apart, and the smoothing grows with the price
NEARLY_BINDING, MUCH_ROOM = 20.0, 3_000.0  # MW
ROWS_AT_A_TIME = 4
NO_DUAL, INACTIVE = 1e-3, 1e-6


def estimate(program: Program, incumbent: Incumbent) -> Point:
    """The point meets the bounds of its columns exactly, and its rows only approximately."""
    state = _Estimate(program)
    for _ in range(ROUNDS):
        incumbent.allow_run()
        size, factors = state.improve()
        incumbent.count(effort.of_estimate_round(len(state.values), size, factors), pace.of_estimate_round(size))
    welfare = program.welfare(state.values, state.accepted)
    return Point(program.terms, state.values, state.accepted, state.duals, welfare, math.inf)


class _Estimate:
    def __init__(self, program: Program) -> None:
        self.program, self._smoothing = program, FIRST_SMOOTHING
        curves, orders, terms = program.curves, program.session.complex, program.terms
        self.duals = np.zeros(len(program.row_upper))
        self.duals[program.balance] = ORDINARY_PRICE / 2
        self._dual_price = curves.dual_price(self.duals)
        self.accepted = curves.volume_at(self._dual_price)
        self.values = np.zeros(len(terms.cost)).clip(terms.lower, terms.upper)
        self.values[program.steps.accepted] = program.steps.volume
        self._spans_periods = np.zeros(len(self.values), dtype=np.bool_)
        self._spans_periods[program.blocks.ratio] = self._spans_periods[program.complex.active] = True
        # The MW in one unit of each column and row. Those of orders, links and groups are ratios.
        self._column_unit = program.energy.clip(min=1)
        self._column_unit[program.complex.active] = orders.total(orders.volume).clip(min=1)
        self._row_unit = np.ones(len(self.duals))
        self._row_unit[program.blocks.rows] = MUCH_ROOM / 3
        # A complex order moves as one, with each step at its present share, and the steps' own columns change the
        # shares. So do a region's long-term allocations. That spares the rows which tie each part to its whole.
        lta = program.network.long_term
        self._parts = np.append(program.complex.rest, lta.exchanges)
        self._wholes = np.append(program.complex.active[orders.owner], lta.ceded[lta.region])
        self._most = np.append(
            terms.upper[program.complex.rest], terms.upper[lta.exchanges] / terms.upper[lta.ceded[lta.region]]
        )
        self._ignored = program.is_implied.copy()
        for rows in (lta.rows, program.storage.in_turn):
            self._ignored[rows[rows != NONE]] = True

    def improve(self) -> tuple[int, int]:
        """One round. Returns the size of the part of the program that it worked on, and of its factors."""
        program, terms, parts, wholes = self.program, self.program.terms, self._parts, self._wholes
        rows, values = self._active_rows(), self.values
        active, most, reduced_cost = values[wholes], self._most, program.reduced_costs(self.duals, terms)
        if_active = most * (reduced_cost[parts] > 0)
        share = np.divide(values[parts], active, out=if_active, where=active > INACTIVE).clip(0, most)
        lower, upper = terms.lower.copy(), terms.upper.copy()
        values[parts], lower[parts], upper[parts] = 0, -active * share, active * (most - share)
        carried = matrix_of(wholes, parts, share, (len(values), len(values)))
        carried += sparse.eye_array(len(values))

        reduced_cost, activity = carried @ reduced_cost, (program.matrix @ (values @ carried))[rows]
        free = self._active_columns(lower, upper, reduced_cost)
        of_columns = Variables(
            (carried[free] @ program.transposed)[:, rows],
            values[free],
            lower[free],
            upper[free],
            (carried @ terms.cost)[free],
            self._step_sizes(free, (values - lower)[free], (upper - values)[free], reduced_cost[free]),
            self._spans_periods[free] | np.isin(free, program.storage.trades),
        )
        variables = of_columns.join(self._slacks(rows, activity))
        required = np.where(terms.row_lower == program.row_upper, program.row_upper, 0)[rows]
        constant = activity - values[free] @ of_columns.coefficients - required
        moved, self.accepted, self.duals[rows], factors = split(
            variables, self._smoothed(rows), self.accepted, self.duals[rows], constant
        )

        values[free] = moved[: len(free)]
        share += np.divide(values[parts], active, out=np.zeros(len(share)), where=active > INACTIVE)
        values[parts] = (share * values[wholes]).clip(0, terms.upper[parts])
        self._smoothing /= 2
        self._hold_storage_to_prices()
        return len(rows) + len(self.accepted) + int(variables.coefficients.nnz), factors

    def _hold_storage_to_prices(self) -> None:
        """A shortage moves prices so far in one round that the worth of stored energy can run away from them."""
        program, storage = self.program, self.program.storage
        prices = self.duals[program.balance].reshape(-1, program.session.periods)
        if np.any(abs(prices.ravel()) > 2 * program.price_max):
            zone = program.session.storage.zone[storage.owner]
            self.duals[storage.rows] = self.duals[storage.rows].clip(prices.min(axis=1)[zone], prices.max(axis=1)[zone])

    def _smoothed(self, rows: Ints) -> SmoothedCurves:
        """A curve whose price is still changing keeps a wider smoothing."""
        before, self._dual_price = self._dual_price, self.program.curves.dual_price(self.duals)
        smoothing = self._smoothing * (abs(self._dual_price) / ORDINARY_PRICE).clip(min=1)
        width = np.maximum(smoothing, abs(self._dual_price - before) / 2)
        return SmoothedCurves(self.program.curves, rows, self._dual_price, width)

    def _active_rows(self) -> Ints:
        program = self.program
        held = ~program.is_lazy | (abs(self.duals) >= NO_DUAL)
        if self._smoothing < FIRST_SMOOTHING:
            nearness = program.matrix @ self.values - program.row_upper + NEARLY_BINDING
            near = np.flatnonzero((nearness > 0) & ~held & ~self._ignored)
            held[program.most_violated(near, nearness, ROWS_AT_A_TIME)] = True
        self.duals[~held] = 0
        return np.flatnonzero(held)

    def _active_columns(self, lower: Floats, upper: Floats, reduced_cost: Floats) -> Ints:
        wanted = np.where(reduced_cost > 0, upper - self.values, self.values - lower) > 1e-9
        wanted |= abs(reduced_cost) < self._column_unit * (5 + 4 * self._smoothing)
        wanted[self.program.network.columns] = True
        return np.flatnonzero(wanted & (lower < upper))

    def _step_sizes(self, columns: Ints, below: Floats, above: Floats, reduced_cost: Floats) -> Floats:
        """As in an interior-point method: large for a column between its bounds, and small for one at a bound."""
        nearest, ahead = np.minimum(below, above), np.where(reduced_cost > 0, above, below)
        room = (np.array([[1], [0.2], [0.02]]) * np.clip([nearest, ahead, below + above], 0, MUCH_ROOM)).sum(axis=0)
        volumes = abs(self.program.supply[columns])
        levels = (abs(self.duals[self.program.balance]) / ORDINARY_PRICE).clip(min=1)
        level = (volumes @ levels / volumes.sum(axis=1).clip(min=1e-9)).clip(min=1)
        of_orders = max(self._smoothing, ORDER_SMOOTHING) * level
        smoothing = np.where(self._spans_periods[columns], of_orders, self._smoothing)
        bounded = room / (abs(reduced_cost) + smoothing * self._column_unit[columns])
        return np.where(np.isinf(nearest), 10 * MUCH_ROOM / smoothing, bounded)

    def _slacks(self, rows: Ints, activity: Floats) -> Variables:
        """A variable between the limits of each row that is not an equation."""
        lower, upper = self.program.terms.row_lower[rows], self.program.row_upper[rows]
        loose = np.flatnonzero(lower < upper)
        lower, upper, unit = lower[loose], upper[loose], self._row_unit[rows[loose]]
        start = activity[loose].clip(lower, upper)
        room = (np.minimum(start - lower, upper - start) * unit).clip(max=MUCH_ROOM) + NEARLY_BINDING
        step_size = room / (abs(self.duals[rows[loose]]) + self._smoothing * unit) / unit
        coefficients = matrix_of(np.arange(len(loose)), loose, -1.0, (len(loose), len(rows)))
        no_cost = np.zeros(len(loose))
        return Variables(coefficients, start, lower, upper, no_cost, step_size, np.zeros(len(loose), np.bool_))

"""Row and column generation. The warm model holds the lazy rows once violated, and the columns near the money.

A column with a large reduced cost stays *outside*, at a bound, and counts only in the limits of its rows. It is priced
in when its reduced cost changes sign, so the optimum is that of the whole program.
"""

import numpy as np
from scipy import sparse

from coupling.auction.incumbent import Incumbent
from coupling.auction.model.model_rows import ModelRows
from coupling.auction.model.nudged_model import NudgedModel
from coupling.auction.model.program import Point, Program, Terms
from coupling.auction.model.solver import AT_BOUND, Constraints, Model
from coupling.session import NONE
from coupling.tables import Bools, Floats, Ints

VIOLATED = AT_BOUND / 2
FEW_COLUMNS = 2_000  # up to here, dropping columns costs more than it saves
NEAR = 0.5  # of the reduced cost at which a column is dropped: within this, it is priced in along with others
FAR_FOR_STEPS = 300.0  # price-taking steps keep the model feasible, so they leave only far from a price limit
MOVED = 1e-9
MATTERS = 0.1  # EUR/MWh of guessed reduced cost, that decide which rows of storage and allocations a model starts with


class WorkingSet:
    def __init__(self, program: Program, incumbent: Incumbent, guess: Point | None) -> None:
        """With a guess at the optimum, the model starts with just the rows and columns that matter there."""
        self.program, self._terms = program, guess.terms if guess else program.terms
        self._parameters = parameters = incumbent.parameters
        terms, self._left_out = self._terms, program.is_lazy.copy()
        self._far = np.full(len(terms.cost), np.inf)
        for columns, reach in (
            (program.blocks.ratio, parameters.shelving_distance),
            (program.complex.rest, parameters.shelving_distance),
            (program.storage.trades, parameters.shelving_distance),
            (program.steps.accepted, FAR_FOR_STEPS),
        ):
            self._far[columns] = reach * program.energy[columns]
        # A column outside cannot move. Under a gradient, the model would be infeasible whenever a neighbour moved.
        blocks, orders = program.session.blocks, program.session.complex
        self._far[program.complex.rest[program.complex.has_gradient[orders.owner]]] = np.inf
        self._stays_if_wanted = np.zeros(len(terms.cost), dtype=np.bool_)
        self._stays_if_wanted[program.blocks.ratio] = (blocks.parent != NONE) | (blocks.group != NONE)
        self._stays_if_wanted[program.storage.trades] = True

        held, self._at_upper = np.ones(len(terms.cost), dtype=np.bool_), np.zeros(len(terms.cost), dtype=np.bool_)
        storage, has_level = program.storage, np.ones(len(program.storage.level), dtype=np.bool_)
        if guess:
            reduced_cost = program.reduced_costs(guess.duals, terms)
            may_move = terms.lower < terms.upper
            # A fixed order keeps its value when it is unfixed, so the model stays feasible.
            self._at_upper = np.where(may_move, reduced_cost, terms.lower) > 0
            held = may_move & ~self._is_far(reduced_cost)
            held[program.network.columns] = True
            self._left_out &= (guess.duals == 0) | program.is_implied
            lta = program.network.long_term
            self._left_out[lta.rows[(lta.rows != NONE) & (reduced_cost[lta.exchanges] > -MATTERS)]] = False
            has_level = storage.is_last | (abs(reduced_cost[storage.level]) > MATTERS)
        held[storage.level], self._at_upper[storage.level] = has_level, False
        rows, self._rows = np.setdiff1d(np.flatnonzero(~self._left_out), storage.rows[~has_level]), ModelRows(program)
        matrix = self._rows.append(rows)
        self._handle = np.where(held, np.cumsum(held) - 1, NONE)  # NONE while outside
        self._row_limits = self._limits_left()
        limits = Constraints(terms.lower[held], terms.upper[held], matrix[:, held], *self._row_limits)
        if guess:
            self.model: Model = NudgedModel(terms.cost[held], limits, incumbent, guess.duals[rows])
        else:
            # Presolve spends longer on the parallel columns of a curve than the simplex method does.
            self.model = Model(terms.cost[held], limits, incumbent, presolve=False)

    def apply(self, terms: Terms) -> None:
        model, before, held = self.model, self._terms, self._handle != NONE
        if len(changed := np.flatnonzero(held & ((terms.lower != before.lower) | (terms.upper != before.upper)))):
            model.set_bounds(self._handle[changed], terms.lower[changed], terms.upper[changed])
        if len(changed := np.flatnonzero(held & (terms.cost != before.cost))):
            model.set_costs(self._handle[changed], terms.cost[changed])
        self._terms = terms
        limits = self._limits_left()
        if len(changed := np.flatnonzero((limits != self._row_limits).any(axis=0))):
            model.set_row_bounds(changed, *limits[:, changed])
        self._row_limits = limits

    def read(self, all_values: Floats, row_duals: Floats) -> tuple[Floats, Floats]:
        """The model's solution, as the program's values and duals."""
        values, held, storage = self._values_outside(), self._handle != NONE, self.program.storage
        values[held] = all_values[self.model.positions(self._handle[held])]
        values[storage.level] = np.where(held[storage.level], values[storage.level], storage.levels(values))
        return values, self._rows.duals(row_duals)

    def in_basis(self, basis: Ints) -> tuple[Ints, sparse.sparray]:
        """The rows that bind, and the basic columns' coefficients in them."""
        rows = np.delete(np.arange(len(self._rows.numbers)), -1 - basis[basis < 0])
        held = np.flatnonzero(self._handle != NONE)
        columns = held[np.isin(self.model.positions(self._handle[held]), basis)]
        return self._rows.numbers[rows], self._rows.coefficients(columns, rows)

    def gap(self, reduced_cost: Floats) -> Floats:
        """Each outside column's share of the duality gap: what it would earn at its other bound."""
        outside, terms, gap = np.flatnonzero(self._handle == NONE), self._terms, np.zeros(len(reduced_cost))
        gain = np.where(self._at_upper, -reduced_cost, reduced_cost)[outside].clip(min=0)
        gap[outside] = gain * (terms.upper[outside] - terms.lower[outside])
        return gap

    def drop_columns(self, reduced_cost: Floats) -> None:
        """A column with a non-zero reduced cost is non-basic, so the basis survives."""
        leaving = np.flatnonzero(self._is_far(reduced_cost) & (self._handle != NONE))
        if len(leaving) > FEW_COLUMNS:
            self.model.delete_columns(self._handle[leaving])
            self._handle[leaving], self._at_upper[leaving] = NONE, reduced_cost[leaving] > 0

    def price_in(self, reduced_cost: Floats, gap: Floats) -> bool:
        """Add the columns that have a gap, and those with a small reduced cost. False if none has a gap."""
        if not (wanted := gap > MOVED).any():
            return False
        # The steps of a complex order would otherwise enter one solve at a time.
        rest, owner = self.program.complex.rest, self.program.session.complex.owner
        wanted[rest] = np.isin(owner, owner[wanted[rest]])
        near = (abs(reduced_cost) < self._far * NEAR) & (self._terms.lower < self._terms.upper)
        return self.add_columns(wanted | near)

    def add_all_columns(self) -> bool:
        """For an infeasible model. Prices may jump to a limit again, so the price-taking steps then stay."""
        self._far[self.program.steps.accepted] = np.inf
        return self.add_columns(self._terms.lower < self._terms.upper)

    def add_violated_rows(self, values: Floats) -> bool:
        return self._add_violated_lazy_rows(values) | self._add_violated_levels(values)

    def _add_violated_lazy_rows(self, values: Floats) -> bool:
        program = self.program
        if not self._left_out.any():
            return False
        excess = program.matrix @ values - program.row_upper
        if not len(violated := np.flatnonzero(self._left_out & (excess > VIOLATED))):
            return False
        self._add_rows(program.most_violated(violated, excess, self._parameters.flow_based_rows_at_a_time))
        return True

    def _add_violated_levels(self, values: Floats) -> bool:
        storage = self.program.storage
        violated = storage.furthest_out(values[storage.level], VIOLATED)
        if not len(violated := violated[self._handle[storage.level[violated]] == NONE]):
            return False
        self._add_rows(storage.rows[violated])
        self._enter(storage.level[violated])
        return True

    def _add_rows(self, numbers: Ints) -> None:
        """They get their limits from the next `apply`."""
        held = np.flatnonzero(self._handle != NONE)
        rows, unlimited = self._rows.append(numbers)[:, held], np.full((2, len(numbers)), [[-np.inf], [np.inf]])
        columns = self.model.positions(self._handle[held])[rows.indices]
        shape = len(numbers), self.model.highs.getNumCol()
        self.model.add_rows(sparse.csr_array((rows.data, columns, rows.indptr), shape), *unlimited)
        self._row_limits = np.hstack([self._row_limits, unlimited])
        self._left_out[numbers] = False

    def _is_far(self, reduced_cost: Floats) -> Bools:
        return np.where(self._stays_if_wanted, -reduced_cost, abs(reduced_cost)) > self._far + AT_BOUND

    def _limits_left(self) -> Floats:
        """The limits of the model's rows, less what the columns outside use."""
        limits = np.stack([self._rows.summed(self._terms.row_lower), self._rows.summed(self.program.row_upper)])
        if (self._handle == NONE).any():
            limits -= self._rows.summed(self.program.matrix @ self._values_outside())
        return limits

    def add_columns(self, wanted: Bools) -> bool:
        wanted[self.program.storage.level] = False  # a level enters only with its row
        self._enter(back := np.flatnonzero(wanted & (self._handle == NONE)))
        return bool(len(back))

    def _enter(self, back: Ints) -> None:
        terms, columns = self._terms, self._rows.coefficients(back)
        self._handle[back] = self.model.add_columns(terms.cost[back], terms.lower[back], terms.upper[back], columns)

    def _values_outside(self) -> Floats:
        return np.where(self._handle == NONE, np.where(self._at_upper, self._terms.upper, self._terms.lower), 0)

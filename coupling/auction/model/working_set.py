"""Row and column generation. The warm model holds the lazy rows once violated, and the columns near the money.

A column with a large reduced cost stays *outside*, at a bound, and counts only in the limits of its rows. It is priced
in when its reduced cost changes sign, so the optimum is that of the whole program.
"""

import numpy as np
from scipy import sparse

from coupling.auction.incumbent import Incumbent
from coupling.auction.model.program import Point, Program, Terms
from coupling.auction.model.reserves.shifted_model import ShiftedModel
from coupling.auction.model.solver import AT_BOUND, Constraints, Model
from coupling.session import NONE
from coupling.tables import Bools, Floats, Ints

VIOLATED = AT_BOUND / 2
FEW_COLUMNS = 2_000  # up to here, dropping columns costs more than it saves
NEAR = 0.5  # of the reduced cost at which a column is dropped: within this, it is priced in along with others
FAR_FOR_STEPS = 300.0  # price-taking steps keep the model feasible, so they leave only far from a price limit
MOVED = 1e-9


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
            (program.steps.accepted, FAR_FOR_STEPS),
        ):
            self._far[columns] = reach * program.energy[columns]
        # A column outside cannot move. Under a gradient, the model would be infeasible whenever a neighbour moved.
        blocks, orders = program.session.blocks, program.session.complex
        has_gradient = np.isfinite(orders.gradient_up) | np.isfinite(orders.gradient_down)
        self._far[program.complex.rest[has_gradient[orders.owner]]] = np.inf
        self._stays_if_wanted = np.zeros(len(terms.cost), dtype=np.bool_)
        self._stays_if_wanted[program.blocks.ratio] = (blocks.parent != NONE) | (blocks.group != NONE)

        held, self._at_upper = np.ones(len(terms.cost), dtype=np.bool_), np.zeros(len(terms.cost), dtype=np.bool_)
        if guess:
            reduced_cost = program.reduced_costs(guess.duals, terms)
            may_move = terms.lower < terms.upper
            # A fixed order keeps its value when it is unfixed, so the model stays feasible.
            self._at_upper = np.where(may_move, reduced_cost, terms.lower) > 0
            held = may_move & ~self._is_far(reduced_cost)
            held[program.network.columns] = True
            self._left_out &= (guess.duals == 0) | program.is_implied
        self._rows = rows = np.flatnonzero(~self._left_out)  # the program's number of each of the model's rows
        self._handle = np.where(held, np.cumsum(held) - 1, NONE)  # NONE while outside
        self._row_limits = self._limits_left()
        limits = Constraints(terms.lower[held], terms.upper[held], program.matrix[rows][:, held], *self._row_limits)
        if guess and program.session.reserves:
            self.model: Model = ShiftedModel(terms.cost[held], limits, incumbent, guess.duals[rows])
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
            model.highs.changeRowsBounds(len(changed), changed, *limits[:, changed])  # type: ignore[attr-defined]
        self._row_limits = limits

    def read(self, all_values: Floats, row_duals: Floats) -> tuple[Floats, Floats]:
        """The model's solution, as the program's values and duals."""
        values, held, duals = self._values_outside(), self._handle != NONE, np.zeros(len(self._left_out))
        values[held], duals[self._rows] = all_values[self.model.positions(self._handle[held])], row_duals
        return values, duals

    def in_basis(self, basis: Ints) -> tuple[Ints, sparse.sparray]:
        """The rows that bind, and the basic columns' coefficients in them."""
        rows, held = np.delete(self._rows, -1 - basis[basis < 0]), np.flatnonzero(self._handle != NONE)
        columns = held[np.isin(self.model.positions(self._handle[held]), basis)]
        return rows, self.program.transposed[columns][:, rows].T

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
        return self._add_columns(wanted | near)

    def add_all_columns(self) -> bool:
        return self._add_columns(self._terms.lower < self._terms.upper)

    def add_violated_rows(self, values: Floats) -> bool:
        program = self.program
        if not self._left_out.any():
            return False
        excess = program.matrix @ values - program.row_upper
        if not len(violated := np.flatnonzero(self._left_out & (excess > VIOLATED))):
            return False
        violated = program.most_violated(violated, excess, self._parameters.flow_based_rows_at_a_time)
        held = np.flatnonzero(self._handle != NONE)
        rows, unlimited = program.matrix[violated][:, held], np.full((2, len(violated)), [[-np.inf], [np.inf]])
        columns = self.model.positions(self._handle[held])[rows.indices]
        shape = len(violated), self.model.highs.getNumCol()
        self.model.add_rows(sparse.csr_array((rows.data, columns, rows.indptr), shape), *unlimited)
        self._rows, self._row_limits = np.append(self._rows, violated), np.hstack([self._row_limits, unlimited])
        self._left_out[violated] = False
        return True

    def _is_far(self, reduced_cost: Floats) -> Bools:
        return np.where(self._stays_if_wanted, -reduced_cost, abs(reduced_cost)) > self._far + AT_BOUND

    def _limits_left(self) -> Floats:
        """The limits of the model's rows, less what the columns outside use."""
        limits = np.stack([self._terms.row_lower[self._rows], self.program.row_upper[self._rows]])
        if (self._handle == NONE).any():
            limits -= (self.program.matrix @ self._values_outside())[self._rows]
        return limits

    def _add_columns(self, wanted: Bools) -> bool:
        back: Ints = np.flatnonzero(wanted & (self._handle == NONE))
        terms, columns = self._terms, self.program.transposed[back][:, self._rows].T
        self._handle[back] = self.model.add_columns(terms.cost[back], terms.lower[back], terms.upper[back], columns)
        return bool(len(back))

    def _values_outside(self) -> Floats:
        return np.where(self._handle == NONE, np.where(self._at_upper, self._terms.upper, self._terms.lower), 0)

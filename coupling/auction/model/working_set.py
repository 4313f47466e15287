"""The part of the program that the warm model holds: the rows that have been broken, and the columns near the money.

A column far from the money is *shelved*: it stays at a bound, and counts only in the limits of its rows. It comes back
once the duals would have it move, so the optimum is that of the whole program.
"""

import numpy as np
from scipy import sparse

from coupling.auction.incumbent import Incumbent
from coupling.auction.model.program import Point, Program, Terms
from coupling.auction.model.reserves.centring import CentredModel
from coupling.auction.model.solver import AT_BOUND, Constraints, Model
from coupling.session import NONE
from coupling.tables import Bools, Floats, Ints

BROKEN = AT_BOUND / 2
FEW_COLUMNS = 2_000  # up to here, shelving costs more than it saves
NEAR = 0.5  # of the distance at which a column is shelved: where it comes back with others
FAR_FOR_STEPS = 300.0  # price-taking steps keep the model feasible, so they go only where prices are calm
MOVED = 1e-9


class WorkingSet:
    def __init__(self, program: Program, incumbent: Incumbent, guess: Point | None) -> None:
        """With a guess at the optimum, the model starts with just the rows and columns that matter there."""
        self.program, self._terms = program, guess.terms if guess else program.terms
        self._parameters = parameters = incumbent.parameters
        terms, self._waiting = self._terms, program.is_lazy.copy()
        self._far = np.full(len(terms.cost), np.inf)
        for columns, reach in (
            (program.blocks.ratio, parameters.shelving_distance),
            (program.complex.rest, parameters.shelving_distance),
            (program.steps.accepted, FAR_FOR_STEPS),
        ):
            self._far[columns] = reach * program.energy[columns]
        # A shelved column cannot give way. These would leave the model infeasible whenever a neighbour moved.
        blocks, orders = program.session.blocks, program.session.complex
        has_gradient = np.isfinite(orders.gradient_up) | np.isfinite(orders.gradient_down)
        self._far[program.complex.rest[has_gradient[orders.owner]]] = np.inf
        self._stays_if_wanted = np.zeros(len(terms.cost), dtype=np.bool_)
        self._stays_if_wanted[program.blocks.ratio] = (blocks.parent != NONE) | (blocks.group != NONE)

        held, self._at_upper = np.ones(len(terms.cost), dtype=np.bool_), np.zeros(len(terms.cost), dtype=np.bool_)
        if guess:
            margin = program.transposed @ guess.duals - terms.cost
            may_move = terms.lower < terms.upper
            # A decided order stays as it is when the terms open, so the model stays feasible.
            held, self._at_upper = may_move & ~self._is_far(margin), np.where(may_move, margin, terms.lower) > 0
            held[program.network.columns] = True
            self._waiting &= (guess.duals == 0) | program.is_implied
        self._rows = rows = np.flatnonzero(~self._waiting)  # the program's number of each of the model's rows
        self._ticket = np.where(held, np.cumsum(held) - 1, NONE)  # NONE while shelved
        self._row_limits = self._limits_left()
        limits = Constraints(terms.lower[held], terms.upper[held], program.matrix[rows][:, held], *self._row_limits)
        if guess and program.session.reserves:
            self.model: Model = CentredModel(terms.cost[held], limits, incumbent, guess.duals[rows])
        else:
            # Presolve spends longer on the parallel columns of a curve than the simplex method does.
            self.model = Model(terms.cost[held], limits, incumbent, presolve=False)

    def apply(self, terms: Terms) -> None:
        model, before, held = self.model, self._terms, self._ticket != NONE
        if len(changed := np.flatnonzero(held & ((terms.lower != before.lower) | (terms.upper != before.upper)))):
            model.set_bounds(self._ticket[changed], terms.lower[changed], terms.upper[changed])
        if len(changed := np.flatnonzero(held & (terms.cost != before.cost))):
            model.set_costs(self._ticket[changed], terms.cost[changed])
        self._terms = terms
        limits = self._limits_left()
        if len(changed := np.flatnonzero((limits != self._row_limits).any(axis=0))):
            model.highs.changeRowsBounds(len(changed), changed, *limits[:, changed])  # type: ignore[attr-defined]
        self._row_limits = limits

    def read(self, all_values: Floats, row_duals: Floats) -> tuple[Floats, Floats]:
        """The model's solution, as the program's values and duals."""
        values, held, duals = self._shelved_values(), self._ticket != NONE, np.zeros(len(self._waiting))
        values[held], duals[self._rows] = all_values[self.model.positions(self._ticket[held])], row_duals
        return values, duals

    def in_basis(self, basis: Ints) -> tuple[Ints, sparse.sparray]:
        """The rows that bind, and the basic columns' coefficients in them."""
        rows, held = np.delete(self._rows, -1 - basis[basis < 0]), np.flatnonzero(self._ticket != NONE)
        columns = held[np.isin(self.model.positions(self._ticket[held]), basis)]
        return rows, self.program.transposed[columns][:, rows].T

    def regret(self, margin: Floats) -> Floats:
        """What each shelved column would earn by going to its other bound."""
        shelved, terms, regret = np.flatnonzero(self._ticket == NONE), self._terms, np.zeros(len(margin))
        gain = np.where(self._at_upper, -margin, margin)[shelved].clip(min=0)
        regret[shelved] = gain * (terms.upper[shelved] - terms.lower[shelved])
        return regret

    def shelve(self, margin: Floats) -> None:
        """A column with a margin is out of the basis, so the basis survives."""
        leaving = np.flatnonzero(self._is_far(margin) & (self._ticket != NONE))
        if len(leaving) > FEW_COLUMNS:
            self.model.delete_columns(self._ticket[leaving])
            self._ticket[leaving], self._at_upper[leaving] = NONE, margin[leaving] > 0

    def recall(self, margin: Floats, regret: Floats) -> bool:
        """Bring back the columns with regrets, and those that soon may have. False if none has any."""
        if not (wanted := regret > MOVED).any():
            return False
        # The steps of a complex order would otherwise ask to come back one after another.
        rest, owner = self.program.complex.rest, self.program.session.complex.owner
        wanted[rest] = np.isin(owner, owner[wanted[rest]])
        return self._bring_back(wanted | ((abs(margin) < self._far * NEAR) & (self._terms.lower < self._terms.upper)))

    def recall_all(self) -> bool:
        return self._bring_back(self._terms.lower < self._terms.upper)

    def add_broken_rows(self, values: Floats) -> bool:
        program = self.program
        if not self._waiting.any():
            return False
        excess = program.matrix @ values - program.row_upper
        if not len(broken := np.flatnonzero(self._waiting & (excess > BROKEN))):
            return False
        broken = program.most_violated(broken, excess, self._parameters.flow_based_rows_at_a_time)
        held = np.flatnonzero(self._ticket != NONE)
        rows, unlimited = program.matrix[broken][:, held], np.full((2, len(broken)), [[-np.inf], [np.inf]])
        columns = self.model.positions(self._ticket[held])[rows.indices]
        shape = len(broken), self.model.highs.getNumCol()
        self.model.add_rows(sparse.csr_array((rows.data, columns, rows.indptr), shape), *unlimited)
        self._rows, self._row_limits = np.append(self._rows, broken), np.hstack([self._row_limits, unlimited])
        self._waiting[broken] = False
        return True

    def _is_far(self, margin: Floats) -> Bools:
        return np.where(self._stays_if_wanted, -margin, abs(margin)) > self._far + AT_BOUND

    def _limits_left(self) -> Floats:
        """The limits of the model's rows, less what the shelved columns use."""
        limits = np.stack([self._terms.row_lower[self._rows], self.program.row_upper[self._rows]])
        if (self._ticket == NONE).any():
            limits -= (self.program.matrix @ self._shelved_values())[self._rows]
        return limits

    def _bring_back(self, wanted: Bools) -> bool:
        back: Ints = np.flatnonzero(wanted & (self._ticket == NONE))
        terms, columns = self._terms, self.program.transposed[back][:, self._rows].T
        self._ticket[back] = self.model.add_columns(terms.cost[back], terms.lower[back], terms.upper[back], columns)
        return bool(len(back))

    def _shelved_values(self) -> Floats:
        return np.where(self._ticket == NONE, np.where(self._at_upper, self._terms.upper, self._terms.lower), 0)

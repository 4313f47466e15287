"""The rows that splitting works on: the lazy ones only near their limits, and a storage order's summed in stretches."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from coupling.auction import effort
from coupling.auction.incumbent import Incumbent
from coupling.auction.model.splitting.variables import State
from coupling.session import NONE
from coupling.tables import Bools, Ints

NEARLY_BINDING, FAR_FROM_BINDING = 30.0, 100.0  # MW
ROWS_AT_A_TIME = 4  # of a region, in each period
NEARLY_FULL = 0.05  # of a store's capacity; or as nearly empty
VIOLATED, NO_DUAL = 2e-7, 1e-2


@dataclass(frozen=True, eq=False)
class HeldMatrix:
    numbers: Ints  # of the held rows
    sums: sparse.csr_array  # program's row x held row: which each of them sums
    by_row: sparse.csr_array  # held row x variable,
    by_variable: sparse.csr_array  # and the other way round


class HeldRows:
    def __init__(self, state: State, incumbent: Incumbent) -> None:
        self._state, self._incumbent, program = state, incumbent, state.program
        self.is_held: Bools = ~program.is_lazy
        of_allocations = program.network.long_term.rows
        self.is_held[of_allocations[of_allocations != NONE]] = True
        self.is_held[program.storage.rows] = self._has_level = program.storage.is_last.copy()
        # Rows that tie a step to its order never enter, since `Carrying` or the step's bounds do their job.
        self._may_enter = program.is_lazy & ~program.is_implied
        self._flow_based = np.concatenate(
            [np.zeros(0, np.int64), *(rows for _, rows in program.network.flow_based_rows)]
        )
        self._had_floor: Bools | bool = False
        self._matrix: HeldMatrix | None = None

    @property
    def cancelled(self) -> Ints:
        """The levels inside a stretch, which cancel out of its sum."""
        return self._state.program.storage.level[~self._has_level]

    def revise(self) -> bool:
        """Take in the rows and levels that are near their limits, and let others go. False if none was violated."""
        state, program = self._state, self._state.program
        variables = state.variables
        overfull, floors = self._revise_levels(), program.served_rows[program.served_rows != NONE]
        self.is_held[floors] = variables.lower[state.slacks][floors] > 0
        state.duals[floors] *= self.is_held[floors]
        activity = program.matrix @ variables.values[state.columns]
        excess, left_out, flow_based = activity - program.row_upper, self._may_enter & ~self.is_held, self._flow_based
        slacks = variables.values[state.slacks]
        slacks[left_out] = np.minimum(activity, program.row_upper)[left_out]
        slacks[floors] = np.where(self._had_floor, slacks[floors], activity[floors])
        slacks[floors], self._had_floor = (
            slacks[floors].clip(min=variables.lower[state.slacks][floors]),
            self.is_held[floors],
        )
        violated = bool(np.any(excess[left_out] > VIOLATED))

        far = flow_based[(excess[flow_based] < -FAR_FROM_BINDING) & (abs(state.duals[flow_based]) < NO_DUAL)]
        self.is_held[far], state.duals[far] = False, 0
        excess[flow_based] += NEARLY_BINDING
        if len(near := np.flatnonzero(left_out & (excess > VIOLATED))):
            self.is_held[program.most_violated(near, excess, ROWS_AT_A_TIME)] = True
        return violated or overfull

    def matrix(self) -> HeldMatrix:
        """Late in a solve the rows seldom change, and the last matrix serves again."""
        numbers = np.flatnonzero(self.is_held)
        if self._matrix is None or not np.array_equal(numbers, self._matrix.numbers):
            sums = self._sums(len(numbers))
            by_row = sums.T.tocsr() @ self._state.by_row
            self._matrix = HeldMatrix(numbers, sums, by_row, by_row.T.tocsr())
            self._incumbent.effort += effort.of_held_rows(sum(self._state.by_row.shape), by_row.nnz)
        return self._matrix

    def _sums(self, count: int) -> sparse.csr_array:
        summed = self.is_held.copy()
        summed[self._state.program.storage.rows] = True
        # Each order's last row is held, so the next held row after any other is the end of its stretch.
        place = (np.cumsum(self.is_held, dtype=np.int32) - self.is_held)[summed]
        starts = np.append(np.int32(0), np.cumsum(summed, dtype=np.int32))
        return sparse.csr_array((np.ones(len(place)), place, starts), shape=(len(summed), count))

    def _revise_levels(self) -> bool:
        """A level inside a stretch follows from the one before the stretch, and the trades since."""
        variables, storage, had = self._state.variables, self._state.program.storage, self._has_level
        levels, stated = storage.levels(variables.values), variables.values[storage.level]
        before = np.maximum.accumulate(np.where(had, np.arange(len(had)), -1))
        levels += np.where(storage.owner[before] == storage.owner, (stated - levels)[before] * (before >= 0), 0)
        levels[had] = stated[had]
        capacity = variables.upper[storage.level]
        room = np.minimum(levels, capacity - levels)
        near = room < NEARLY_FULL * capacity + 2 * variables.moved[storage.level]
        self.is_held[storage.rows] = self._has_level = storage.is_last | near
        variables.values[storage.level] = levels.clip(0, capacity)
        return bool(np.any(room < -VIOLATED))

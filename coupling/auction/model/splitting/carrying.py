"""A change of variables by which an undecided complex order *carries* its steps: they scale with its `active`.

Each step keeps its present share of the order, and its own column holds only the change from that share. That saves the
rows which tie each step to its order, of which a large day has tens of thousands.
"""

from functools import cached_property

import numpy as np
from scipy import sparse

from coupling.auction.model.splitting.variables import State
from coupling.network.builder import matrix_of
from coupling.tables import Floats

INACTIVE = 1e-6


class Carrying:
    """Restates the state's variables, until `undo`. With every order decided it does nothing."""

    def __init__(self, state: State, reduced_cost: Floats) -> None:
        program, self._variables = state.program, state.variables
        variables, columns, owner = state.variables, program.complex, program.session.complex.owner
        undecided = (variables.lower[columns.active] < variables.upper[columns.active])[owner]
        self._steps, self._orders = steps, orders = columns.rest[undecided], columns.active[owner[undecided]]
        self._most, self._active = most, active = variables.upper[steps], variables.values[orders]
        if_active = most * (reduced_cost[steps] > 0)
        self._share = np.divide(variables.values[steps], active, out=if_active, where=active > INACTIVE).clip(0, most)
        taken = active * self._share
        variables.values[steps], variables.lower[steps], variables.upper[steps] = 0, -taken, active * most - taken

    @cached_property
    def _carried(self) -> sparse.csr_array:
        count = len(self._variables.values)
        return matrix_of(self._orders, self._steps, self._share, (count, count))

    def with_steps(self, figure: Floats) -> Floats:
        """A cost or gain for each variable, in which each order also has that of the steps that it carries."""
        return figure + self._carried @ figure if len(self._steps) else figure

    def coefficients(self, of_all: sparse.csr_array, chosen: np.ndarray) -> sparse.csr_array:
        return of_all[chosen] + self._carried[chosen] @ of_all if len(self._steps) else of_all[chosen]

    def undo(self) -> None:
        variables, steps, active = self._variables, self._steps, self._active
        change = np.divide(variables.values[steps], active, out=np.zeros(len(steps)), where=active > INACTIVE)
        variables.values[steps] = ((self._share + change) * variables.values[self._orders]).clip(0, self._most)
        variables.lower[steps], variables.upper[steps] = 0, self._most

"""The warm linear program, solved again and again as the search settles choices.

A choice is one yes-or-no decision: whether a block is active, or whether a line with losses runs forward in a period.
Blocks are numbered first, then the entries of `Program.lossy`.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from coupling.auction.production import solver
from coupling.auction.production.program import Program
from coupling.session import Floats

OPEN, NO, YES = -1, 0, 1
ZERO = 1e-7  # below this a ratio or a flow is the solver's rounding

Choices = NDArray[np.int8]


@dataclass(frozen=True, eq=False)
class Point:
    """An optimum of the relaxation."""

    welfare: float
    values: Floats
    row_values: Floats
    row_duals: Floats


class Relaxation:
    def __init__(self, program: Program) -> None:
        self.program = program
        self._highs = solver.load(
            program.cost, program.lower, program.upper, program.matrix(), program.row_lower, program.row_upper
        )
        self._settled = self.all_open()

    def all_open(self) -> Choices:
        return np.full(len(self.program.session.blocks) + len(self.program.lossy), OPEN, dtype=np.int8)

    def solve(self, choices: Choices, seconds: float) -> Point | None:
        """The best point that keeps to the choices settled, or None if there is none."""
        self._apply(choices)
        if not solver.run(self._highs, seconds):
            return None
        solution = self._highs.getSolution()
        values = np.asarray(solution.col_value)[:-1]
        return Point(
            welfare=-self.program.session.hours * float(np.sum(self.program.cost * values)),
            values=values,
            row_values=np.asarray(solution.row_value),
            row_duals=np.asarray(solution.row_dual),
        )

    def _apply(self, choices: Choices) -> None:
        program, min_ratio = self.program, self.program.session.blocks.min_ratio
        changed = np.flatnonzero(choices != self._settled)
        block, way = changed[changed < len(min_ratio)], changed[changed >= len(min_ratio)]
        forward = program.lossy[way - len(min_ratio)]
        backward = forward + program.line_periods
        columns = np.concatenate([forward, backward, program.blocks.start + block])
        lower = np.concatenate(
            [program.lower[forward], program.lower[backward], np.where(choices[block] == YES, min_ratio[block], 0)]
        )
        allowed = np.concatenate([choices[way] != NO, choices[way] != YES, choices[block] != NO])
        self._highs.changeColsBounds(len(columns), columns, lower, program.upper[columns] * allowed)
        self._settled = choices.copy()

"""The warm model of a large day, on which a simplex step can touch half the model. It is built to need few of them."""

import numpy as np
from scipy import sparse

from coupling.auction.model.simplex_meter import DEVEX, densities
from coupling.auction.model.solver import Clock, Constraints, Model, Status
from coupling.tables import Floats, Ints

NUDGES = (5e-10, 5e-9)  # EUR/MWh: above the solver's tolerance here, and far below those of the prices and the ties
DUAL_TOLERANCE = 1e-10
RUNS_BEFORE_DEVEX = 2  # steepest edge saves steps, but a short run spends longer setting it up
PROBES, ROWS_PROBED, FEW_STEPS = 6, 16, 100


class NudgedModel(Model):
    """A model with shifted and perturbed costs.

    Each column is charged the estimated duals of the equations that it is in. That changes no optimum, and makes the
    first solve start from those duals and not from zero.

    When columns change, HiGHS forgets at which bound each one stood, unless the sign of its reduced cost shows it. A
    small, fixed perturbation of every cost (the *nudge*) gives it a sign. The nudge also replaces HiGHS's own
    perturbation, which differs from run to run, and takes hundreds of steps to undo.
    """

    def __init__(self, cost: Floats, limits: Constraints, clock: Clock, duals: Floats) -> None:
        self._shift = duals * (limits.row_lower == limits.row_upper)
        self._charges = np.zeros(0)  # by handle
        self._random, self._runs = np.random.default_rng(0), 0
        super().__init__(cost, limits, clock, presolve=False)
        self.highs.setOptionValue("dual_feasibility_tolerance", DUAL_TOLERANCE)
        # After many updates of the factors, the duals' error exceeds the nudges, and tied columns flip without end.
        self.highs.setOptionValue("no_unnecessary_rebuild_refactor", False)

    def add_columns(self, cost: Floats, lower: Floats, upper: Floats, columns: sparse.csc_array) -> Ints:
        charges = columns.T @ self._shift_of(columns.shape[0]) - self._random.uniform(*NUDGES, len(cost))
        self._charges = np.append(self._charges, charges)
        return super().add_columns(cost - charges, lower, upper, columns)

    def set_costs(self, handles: Ints, cost: Floats) -> None:
        super().set_costs(handles, cost - self._charges[handles])

    def perturb(self, on: bool) -> None:
        super().perturb(False)

    def solve(self) -> bool:
        if self._runs == RUNS_BEFORE_DEVEX:
            self.highs.setOptionValue("simplex_dual_edge_weight_strategy", DEVEX)
        self._runs += 1
        return super().solve()

    def solution(self) -> tuple[Floats, Floats]:
        values, duals = super().solution()
        return values, duals + self._shift_of(len(duals))

    def _reach(self, steps: int) -> float:
        """The dense share of the basis's inverse, from a few of its rows.

        It estimates the share of steps that are slow.
        """
        if steps <= FEW_STEPS or self.highs.getModelStatus() != Status.kOptimal:
            return 0
        return float(np.mean(densities(self.highs, PROBES, ROWS_PROBED) ** 2))

    def _shift_of(self, rows: int) -> Floats:
        """Rows that were added later have none."""
        return np.pad(self._shift, (0, max(rows - len(self._shift), 0)))[:rows]

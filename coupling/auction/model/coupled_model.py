"""The warm model of a large day on which storage, long-term allocations or longer time units join many prices.

A simplex step on such a day can touch half the model, so this one is built to need few of them.
"""

import numpy as np
from scipy import sparse

from coupling.auction.model.shifted_model import ShiftedModel
from coupling.auction.model.simplex_meter import DEVEX, densities
from coupling.auction.model.solver import Clock, Constraints, Status
from coupling.session import Session
from coupling.tables import Floats

NUDGES = (5e-10, 5e-9)  # EUR/MWh: above the solver's tolerance here, and far below those of the prices and the ties
DUAL_TOLERANCE = 1e-10
RUNS_BEFORE_DEVEX = 2  # steepest edge saves steps, but a short run spends longer setting it up
PROBES, ROWS_PROBED, FEW_STEPS = 6, 16, 100


def is_coupled(session: Session) -> bool:
    has_allocations = any(len(region.lta) for region in session.regions)
    has_longer_units = np.append(session.zone_units, session.line_units).max() > 1
    return bool(len(session.storage) or has_allocations or has_longer_units)


class CoupledModel(ShiftedModel):
    """When columns change, HiGHS forgets at which bound each one stood, unless its reduced cost tells.

    A small, fixed nudge to every cost makes it tell. That also takes the place of HiGHS's own perturbation, which
    differs from run to run, and takes hundreds of steps to undo.
    """

    def __init__(self, cost: Floats, limits: Constraints, clock: Clock, duals: Floats) -> None:
        self._random, self._runs = np.random.default_rng(0), 0
        super().__init__(cost, limits, clock, duals)
        self.highs.setOptionValue("dual_feasibility_tolerance", DUAL_TOLERANCE)
        # Through worn factors the duals are off by more than the nudges, and tied columns then flip without end.
        self.highs.setOptionValue("no_unnecessary_rebuild_refactor", False)

    def perturb(self, on: bool) -> None:
        super().perturb(False)

    def solve(self) -> bool:
        if self._runs == RUNS_BEFORE_DEVEX:
            self.highs.setOptionValue("simplex_dual_edge_weight_strategy", DEVEX)
        self._runs += 1
        return super().solve()

    def _reach(self, steps: int) -> float:
        """A few rows of the basis's inverse show its dense part. That is also the share of steps that land there."""
        if steps <= FEW_STEPS or self.highs.getModelStatus() != Status.kOptimal:
            return 0
        return float(np.mean(densities(self.highs, PROBES, ROWS_PROBED) ** 2))

    def _charges_of(self, columns: sparse.csc_array) -> Floats:
        return super()._charges_of(columns) - self._random.uniform(*NUDGES, columns.shape[1])

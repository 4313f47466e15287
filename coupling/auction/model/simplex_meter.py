"""What a run of HiGHS has cost. It tells only its steps, and one step can cost thirty times another."""

import highspy
import numpy as np

from coupling.auction.effort import SimplexRun
from coupling.tables import Floats

DEVEX = 1  # HiGHS's number for it
FEW_ROWS, FEW_STEPS = 2_000, 100  # up to here, the last measure of the core will do
PROBES, ROWS_PROBED, DENSEST = 16, 32, 4


def size_of(highs: highspy.Highs) -> int:
    return highs.getNumRow() + highs.getNumCol() + highs.getNumNz()


def densities(highs: highspy.Highs, probes: int, rows_probed: int) -> Floats:
    """For each of some sums of random rows of the basis's inverse, the share of its entries that are not zero."""
    count, solve = highs.getNumRow(), highs.getBasisTransposeSolve  # type: ignore[attr-defined]
    chosen = np.random.default_rng(0).integers(count, size=(probes, rows_probed))
    return np.array([np.mean(solve(np.bincount(rows, minlength=count) * 1.0)[1] != 0) for rows in chosen])


class SimplexMeter:
    """Reads each run of one model in turn, and changes nothing in it."""

    def __init__(self, highs: highspy.Highs) -> None:
        self._highs, self._is_warm, self._core = highs, False, 0.0

    def read(self, steps: int) -> SimplexRun:
        highs, status, was_warm = self._highs, self._highs.getModelStatus(), self._is_warm
        self._is_warm = status in (status.kOptimal, status.kInfeasible)  # otherwise the next run starts from cold
        presolves, filling = highs.getOptionValue("presolve")[1] != "off", 0
        if steps and status == status.kOptimal and not presolves:  # so it has the factors of its basis
            if not was_warm:
                filling = min(steps, int(np.sum(highs.getBasicVariables()[1] >= 0)))  # type: ignore[attr-defined]
            if steps > FEW_STEPS and highs.getNumRow() > FEW_ROWS:
                # A probe may miss the core, so only the densest count.
                self._core = float(np.sort(densities(highs, PROBES, ROWS_PROBED))[-DENSEST:].mean())
        weighs_edges = was_warm and steps > 0 and highs.getOptionValue("simplex_dual_edge_weight_strategy")[1] != DEVEX
        return SimplexRun(highs.getNumRow(), size_of(highs), steps, filling, self._core, presolves, weighs_edges)

"""Days on which a zone's dual lies above the maximum price, or below the minimum. See docs/algorithm.md."""

from dataclasses import replace

import numpy as np

from coupling.auction.model.binaries import Binaries
from coupling.auction.model.program import Point
from coupling.auction.model.relaxation import is_large
from coupling.auction.model.solver import AT_BOUND
from coupling.session import Session
from coupling.tables import Bools

LOSS = 1e-4  # EUR/MWh
# Selections that fail at a price limit, before a search with no solution gives up: there are too many to try all.
FAILURES, FAILURES_ON_A_LARGE_DAY, FAILURES_BEFORE_A_CUT = 64, 16, 8


class Shortage:
    """One search's record of the selections that have no prices within the limits."""

    def __init__(self, binaries: Binaries) -> None:
        self.binaries = binaries
        self.program = program = binaries.program
        self.losing: Bools = np.zeros(len(program.session.curves.price), dtype=np.bool_)
        self._patience = FAILURES_ON_A_LARGE_DAY if is_large(program) else FAILURES
        if program.session.has_curtailment_rule:
            self._patience = FAILURES_BEFORE_A_CUT

    @property
    def is_hopeless(self) -> bool:
        return self._patience <= 0

    def note(self, point: Point) -> None:
        """The point has no valid prices."""
        program, duals = self.program, point.duals[self.program.balance]
        if not program.session.has_curtailment_rule:
            beyond = np.any((duals > program.price_max + LOSS) | (duals < program.price_min - LOSS))
            # While an order loses money, rejecting it may still lead to a solution.
            self._patience -= bool(beyond and self.binaries.least_margin(point) > -LOSS)
        elif (losing := self._losing_segments(point)).any():
            self._patience -= 1
            self.losing = self.losing if self.losing.any() else losing

    def without_losing_segments(self) -> Session:
        """Those of the first selection that had any, which is the one of most welfare."""
        given = self.program.session.curves
        return replace(self.program.session, curves=replace(given, volume=given.volume * ~self.losing))

    def _losing_segments(self, point: Point) -> Bools:
        """A curve of several periods can be in the money at the duals, and out of it at the prices within limits."""
        program, curves, given = self.program, self.program.curves, self.program.session.curves
        duals = point.duals.copy()
        duals[program.balance] = program.prices(point)
        paid = curves.dual_price(duals) + LOSS
        loses = (curves.length > 1) & (point.accepted > curves.volume_at(paid) + AT_BOUND)
        most = np.full(len(given), np.inf)
        most[curves.curve[loses]] = paid[loses]
        return (given.side[given.owner] * given.price_end > most[given.owner]) & (given.volume > 0)

"""Days on which a zone's dual lies above the maximum price, or below the minimum. See docs/algorithm.md."""

from dataclasses import replace

import numpy as np

from coupling.auction.model.binaries import Binaries
from coupling.auction.model.program import Point
from coupling.auction.model.relaxation import is_large
from coupling.auction.model.solver import AT_BOUND
from coupling.journal import Journal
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
        self._losers: tuple[Bools, Bools] | None = None  # segments, and storage orders
        self._patience = FAILURES_ON_A_LARGE_DAY if is_large(program) else FAILURES
        if program.session.has_curtailment_rule:
            self._patience = FAILURES_BEFORE_A_CUT

    @property
    def is_hopeless(self) -> bool:
        return self._patience <= 0

    @property
    def has_losers(self) -> bool:
        return self._losers is not None

    def note(self, point: Point) -> None:
        """The point has no valid prices."""
        program, duals = self.program, point.duals[self.program.balance]
        if not program.session.has_curtailment_rule:
            beyond = np.any((duals > program.price_max + LOSS) | (duals < program.price_min - LOSS))
            # While an order loses money, rejecting it may still lead to a solution.
            self._patience -= bool(beyond and self.binaries.least_margin(point) > -LOSS)
        elif any(map(np.any, losers := (self._losing_segments(point), self._losing_storage(point)))):
            self._patience -= 1
            self._losers = self._losers or losers

    def without_losers(self, journal: Journal) -> Session:
        """Those of the first selection that had any, which is the one of most welfare."""
        assert self._losers
        (segments, idle), session = self._losers, self.program.given
        curves, storage = session.curves, session.storage
        journal.note("long_curve_cut", int(segments.sum()))
        journal.note("storage_cut", int(idle.sum()), storage.where(idle).id)
        return replace(
            session,
            curves=replace(curves, volume=curves.volume * ~segments),
            storage=replace(storage, charge=storage.charge * ~idle, discharge=storage.discharge * ~idle),
        )

    def _losing_storage(self, point: Point) -> Bools:
        """A schedule that is the best at the duals can lose money at the prices within limits."""
        program = self.program
        margins = program.profits(program.prices(point)) + LOSS * program.energy
        return program.storage.by_order(margins) @ point.values < -AT_BOUND

    def _losing_segments(self, point: Point) -> Bools:
        """A curve of several periods can be in the money at the duals, and out of it at the prices within limits."""
        program, curves, given = self.program, self.program.curves, self.program.session.curves
        duals = point.duals.copy()
        duals[program.balance] = program.prices(point)
        paid = curves.dual_price(duals) + LOSS
        loses = curves.is_long & (point.accepted > curves.volume_at(paid) + AT_BOUND)
        most = np.full(len(given), np.inf)
        most[curves.curve[loses]] = paid[loses]
        return (given.side[given.owner] * given.price_end > most[given.owner]) & (given.volume > 0)

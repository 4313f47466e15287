"""Days on which a zone's dual lies above the maximum price, or below the minimum. See docs/internals/algorithm.md."""

from dataclasses import replace

import numpy as np

from coupling.auction.model.binaries import Binaries
from coupling.auction.model.program import Point, Terms
from coupling.auction.model.relaxation import is_large
from coupling.auction.model.solver import AT_BOUND
from coupling.auction.pricing.valid_point import CLEAR_LOSS
from coupling.journal import Journal
from coupling.session import Session
from coupling.tables import Bools, Floats

LOSS = 1e-4  # EUR/MWh
ROUGHLY = 500.0  # MW
# Selections that fail at a price limit, before a search with no solution gives up: there are too many to try all.
FAILURES, FAILURES_BEFORE_A_CUT = (64, 16), (8, 2)  # on a small day, and on a large one


class Shortage:
    """One search's record of the selections that have no prices within the limits."""

    def __init__(self, binaries: Binaries) -> None:
        self.binaries = binaries
        self.program = program = binaries.program
        self._losers: tuple[Bools, Bools] | None = None  # segments, and storage orders
        self.shared: Terms | None = None  # with the floors of the last shared curtailment
        small, large = FAILURES_BEFORE_A_CUT if program.session.has_curtailment_rule else FAILURES
        self._unrelieved = 0
        self._patience = large if is_large(program) else small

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
            return
        if np.any(point.terms.row_lower > program.terms.row_lower):
            self.shared = point.terms
        if is_large(program) and self.binaries.least_margin(point) < CLEAR_LOSS:
            return  # the point is rough, and rejecting the losing orders comes first
        if any(map(np.any, losers := (self._losing_segments(point), self._losing_storage(point)))):
            self._patience -= 1
            self._losers = self._losers or losers

    def is_beyond_relief(self, point: Point) -> bool:
        """Not at first sight: rejecting an order may lift a longer curve's other periods to the limit too."""
        self._unrelieved += self._lacks_relief(point)
        return self._unrelieved > 1

    def _lacks_relief(self, point: Point) -> bool:
        """Whether, in some period, the zones beyond a price limit lack more at that limit than their blocks, complex
        orders and storage could bring, with a reversal of their lines that have losses.

        Their imports are at the network's limit already. That is no proof, since other zones' orders can move a
        flow-based limit or a ramp. But it spares many failures.
        """
        program, periods = self.program, self.program.session.periods
        beyond = point.duals[program.balance] - program.prices(point)
        if program.session.has_curtailment_rule or abs(beyond).max() <= LOSS:
            return False
        orders = [program.blocks.ratio, program.complex.active, program.complex.rest, program.storage.trades]
        columns, excess = np.concatenate([*orders, *program.network.lossy_ways]), self._excess_demand(point)
        taken, left = point.values[columns], (program.terms.upper - point.values)[columns]
        # A rough point does not balance, and may lack that much for no other reason.
        imbalance = abs(
            program.matrix[program.balance] @ point.values + (point.accepted @ program.curves.supply)[program.balance]
        )
        doubt = imbalance.reshape(-1, periods).sum(axis=0) + (AT_BOUND if point.bound < np.inf else ROUGHLY)
        for sign in (1, -1):  # a shortage, and a surplus
            supply = sign * program.supply[columns]
            relief = left @ supply.maximum(0) - taken @ supply.minimum(0)
            lacking = (sign * excess - relief) * (sign * beyond > LOSS)
            if np.any(lacking.reshape(-1, periods).sum(axis=0) > doubt):
                return True
        return False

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

    def _excess_demand(self, point: Point) -> Floats:
        """By zone and period, if the curves and merit orders were in equilibrium at the prices within limits."""
        program, curves, steps = self.program, self.program.curves, self.program.steps
        prices, taken = program.prices(point), point.values[steps.accepted]
        margin = program.profits(prices)[steps.accepted] / steps.length
        of_steps = taken - taken.clip(steps.volume * (margin > LOSS), steps.volume * (margin > -LOSS))
        paid = self._paid(point)
        of_curves = point.accepted - point.accepted.clip(curves.volume_at(paid - LOSS), curves.volume_at(paid + LOSS))
        return of_steps @ program.supply[steps.accepted] + (of_curves @ curves.supply)[program.balance]

    def _paid(self, point: Point) -> Floats:
        """Each curve's mean price within limits, signed by side."""
        duals = point.duals.copy()
        duals[self.program.balance] = self.program.prices(point)
        return self.program.curves.dual_price(duals)

    def _losing_storage(self, point: Point) -> Bools:
        """A schedule that is the best at the duals can lose money at the prices within limits."""
        program = self.program
        margins = program.profits(program.prices(point)) + LOSS * program.energy
        return program.storage.by_order(margins) @ point.values < -AT_BOUND

    def _losing_segments(self, point: Point) -> Bools:
        """A curve of several periods can be in the money at the duals, and out of it at the prices within limits."""
        curves, given, paid = self.program.curves, self.program.session.curves, self._paid(point) + LOSS
        loses = curves.is_long & (point.accepted > curves.volume_at(paid) + AT_BOUND)
        most = np.full(len(given), np.inf)
        most[curves.curve[loses]] = paid[loses]
        return (given.side[given.owner] * given.price_end > most[given.owner]) & (given.volume > 0)

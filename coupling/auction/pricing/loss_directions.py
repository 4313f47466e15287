"""Which directions of lines with losses to branch on, when a selection has no valid prices.

Closing a line's present direction can give the same orders another valid result, of less welfare. But only if the line
would there flow both ways if it could, and for that, the price must be negative at one of its ends. Most of the time
that is too costly or infeasible, which spares the search every pattern of directions.
"""

import math
from functools import cached_property

import numpy as np
from scipy import sparse

from coupling.auction.incumbent import Incumbent
from coupling.auction.model.binaries import FREE, ZERO, Binaries, Fixings, cost_of_moving
from coupling.auction.model.program import Point
from coupling.auction.model.solver import Constraints, Model
from coupling.session import NONE
from coupling.tables import Floats, Ints

MOST_SEGMENTS = 50_000  # beyond this, a program with every segment costs more than the branches that it saves


class LossDirections:
    def __init__(self, binaries: Binaries, incumbent: Incumbent) -> None:
        self.binaries, self.program, self.incumbent = binaries, binaries.program, incumbent
        self._known: dict[tuple[bytes, int], float] = {}

    def worth_reversing(self, fixings: Fixings, point: Point) -> Ints:
        """The free directions whose reversal might beat the incumbent. An idle line restricts nothing."""
        program, count, to_beat = self.program, self.binaries.order_count, self.incumbent.welfare
        flowing = (fixings[count:] == FREE) & (point.values[self.binaries.ways].sum(axis=0) > ZERO)
        if not flowing.any():
            return np.flatnonzero(flowing)
        selection = self.binaries.selection(point)
        cost = cost_of_moving(program, point, np.minimum(point.duals[program.balance], 0))

        def may_be_negative(place: int) -> bool:
            return point.bound - cost[place] > to_beat and self._best_if_negative(selection, place) > to_beat

        for line in np.flatnonzero(flowing & ~self._at_any_price):
            places = np.concatenate([end[[line]].indices for end in program.network.lossy_ends])
            flowing[line] = any(map(may_be_negative, program.unit_start[places].tolist()))
        return count + np.flatnonzero(flowing)

    @cached_property
    def _at_any_price(self) -> np.ndarray:
        """The dual of a net position limit can make power's value to the network negative at any price.

        So can a zone's time unit, for a line with a shorter one. That must happen at both ends, unless a ramp or a line
        set holds the flow against the prices.
        """
        session, network = self.program.session, self.program.network
        lines, line = session.lines, network.lossy_lines
        has_limit = ((network.position_rows != NONE) | (network.position_ramp_rows != NONE)).ravel()
        limited = np.stack([end @ has_limit > 0 for end in network.lossy_ends])
        limited |= (session.zone_units[np.stack([lines.from_zone, lines.to_zone])] > session.line_units)[:, line]
        held = np.isfinite(session.lines.ramp) | session.line_sets.sign.any(axis=0)
        if session.reserves:
            held |= np.array([name in session.reserves.borders.line for name in session.lines.id], dtype=np.bool_)
        return limited.sum(axis=0) + held[line] >= 2

    def _best_if_negative(self, selection: Fixings, place: int) -> float:
        """A bound on the selection's welfare, when this place's own curves act as at a price below zero."""
        curves, key = self.program.curves, (selection.tobytes(), place)
        if len(curves.volume) > MOST_SEGMENTS:
            return math.inf
        if key not in self._known:
            terms, own = self.binaries.terms(selection), ((curves.place == place) & ~curves.is_long)[curves.owner]
            buys = curves.side[curves.owner] < 0
            lower = np.append(terms.lower, curves.volume * (own & buys & (curves.high <= 0)))
            upper = np.append(terms.upper, curves.volume * ~(own & ~buys & (curves.low >= 0)))
            self._model.highs.changeColsBounds(len(lower), np.arange(len(lower)), lower, upper)
            cost = np.sum(self._cost * self._model.solution()[0]) if self._model.solve() else math.inf
            self._known[key] = -self.program.session.hours * float(cost)
        return self._known[key]

    @cached_property
    def _cost(self) -> Floats:
        """A linear segment counts at its first price, which can only raise the bound."""
        curves = self.program.curves
        return np.append(self.program.terms.cost, curves.low * curves.length[curves.owner])

    @cached_property
    def _model(self) -> Model:
        program, zero = self.program, np.zeros(len(self._cost))
        matrix = sparse.hstack([program.matrix, program.curves.supply[program.curves.owner].T], format="csc")
        limits = Constraints(zero, zero, matrix, program.terms.row_lower, program.row_upper)
        return Model(self._cost, limits, self.incumbent, presolve=False)

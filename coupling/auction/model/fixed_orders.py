"""Complex orders that the warm model fixes provisionally, for as long as their reduced costs agree.

A free order needs a row for each of its steps, and those rows join all the periods into one dense basis. A fixed one
needs only bounds. The optimum is the same, because an order is flipped when its reduced cost changes sign.
"""

import numpy as np

from coupling.auction.model.program import Point, Program, Terms
from coupling.tables import Floats

NO_GAP = 1e-7  # EUR an hour
MOST_FLIPS = 3  # an order that has flipped this often is at the money, and is unfixed for good


class FixedOrders:
    def __init__(self, program: Program, guess: Point | None) -> None:
        self._orders, self._columns = program.session.complex, program.complex
        self._active = np.ones(len(self._orders), dtype=np.bool_)
        if guess:
            self._active = guess.terms.lower[program.complex.active] > 0
        self._flips = np.zeros(len(self._orders), dtype=np.int64)

    def applied_to(self, terms: Terms) -> Terms:
        if not (fixed := self._fixed(terms)).any():
            return terms
        columns, terms = self._columns, terms.with_own_limits()
        terms.lower[columns.active[fixed]] = terms.upper[columns.active[fixed]] = self._active[fixed]
        terms.upper[columns.rest[(fixed & ~self._active)[self._orders.owner]]] = 0
        return terms

    def gap(self, terms: Terms, reduced_cost: Floats) -> Floats:
        """Each fixed order's share of the duality gap: the most that it could earn by being flipped."""
        if not (fixed := self._fixed(terms)).any():
            return np.zeros(len(fixed))
        # A scheduled stop needs no term: its rows are always in the model, so the reduced costs include their duals.
        profit, _ = self._columns.best_profits(reduced_cost, terms.upper)
        return fixed * np.where(self._active, -profit, profit).clip(min=0)

    def flip(self, gap: Floats) -> bool:
        """Flip the orders that have a gap. False if none has."""
        flipping = gap > NO_GAP
        self._active ^= flipping
        self._flips += flipping
        return bool(flipping.any())

    def unfix_all(self, terms: Terms) -> bool:
        """False if none was fixed."""
        fixed = self._fixed(terms)
        self._flips[fixed] = MOST_FLIPS
        return bool(fixed.any())

    def _fixed(self, terms: Terms) -> np.ndarray:
        active = self._columns.active
        return (self._flips < MOST_FLIPS) & (terms.lower[active] == 0) & (terms.upper[active] == 1)

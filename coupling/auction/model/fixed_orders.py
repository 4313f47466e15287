"""Complex orders that the warm model holds active or inactive, for as long as the prices agree.

Left open, an order needs a row for each of its steps, and those rows join all the periods into one dense basis. Held,
it needs only bounds. The optimum is the same, because an order is let go as soon as it would rather do otherwise.
"""

import numpy as np

from coupling.auction.model.program import Point, Program, Terms
from coupling.tables import Floats, sum_by

CONTENT = 1e-7  # EUR an hour
TURNS = 3  # an order that has changed its mind this often is at the money, and is left to the solver


class Parking:
    def __init__(self, program: Program, guess: Point | None) -> None:
        self._orders, self._columns = program.session.complex, program.complex
        self._active = np.ones(len(self._orders), dtype=np.bool_)
        if guess:
            self._active = guess.terms.lower[program.complex.active] > 0
        self._turns = np.zeros(len(self._orders), dtype=np.int64)

    def holding(self, terms: Terms) -> Terms:
        if not (parked := self._parked(terms)).any():
            return terms
        columns, terms = self._columns, terms.with_own_limits()
        terms.lower[columns.active[parked]] = terms.upper[columns.active[parked]] = self._active[parked]
        terms.upper[columns.rest[(parked & ~self._active)[self._orders.owner]]] = 0
        return terms

    def regret(self, terms: Terms, margin: Floats) -> Floats:
        """The most that each order could earn by changing its mind, given each column's margin."""
        if not (parked := self._parked(terms)).any():
            return np.zeros(len(parked))
        columns = self._columns
        # A scheduled stop needs no account: its rows are always in the model, so their duals are in the margin.
        best_steps = margin[columns.rest].clip(min=0) * terms.upper[columns.rest]
        worth = margin[columns.active] + sum_by(self._orders.owner, best_steps, len(parked))
        return parked * np.where(self._active, -worth, worth).clip(min=0)

    def turn(self, regret: Floats) -> bool:
        """Give the orders with regrets their way. False if none has any."""
        turning = regret > CONTENT
        self._active ^= turning
        self._turns += turning
        return bool(turning.any())

    def release(self, terms: Terms) -> bool:
        """Let every order go. False if none was held."""
        parked = self._parked(terms)
        self._turns[parked] = TURNS
        return bool(parked.any())

    def _parked(self, terms: Terms) -> np.ndarray:
        active = self._columns.active
        return (self._turns < TURNS) & (terms.lower[active] == 0) & (terms.upper[active] == 1)

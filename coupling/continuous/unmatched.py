"""Feasible trades that are left unmatched, Annex 2, 1.4(a). The engine's own routing has no part in finding them."""

from heapq import merge
from itertools import islice
from typing import NamedTuple

from coupling.continuous.book import BookOrder, bound_for
from coupling.continuous.engine import Engine
from coupling.continuous.events import Event, Modify, Order
from coupling.continuous.feasibility import Feasibility
from coupling.continuous.market import LOTS

MOST_EXAMINED = 5_000  # orders and modifications in a day, since each may take a solver's run
ENTERING = (Order, Modify)
DEPTH = 50  # resting orders that each is tried against


class Unmatched(NamedTuple):
    entered: int = 0  # orders and modifications
    examined: int = 0  # of these: all, or an even sample
    orders: int = 0  # of these: how many could have traded more
    trades: int = 0
    mwh: float = 0


class Audit:
    """Looks at an order just after the engine has done with it."""

    def __init__(self, engine: Engine, entered: int) -> None:
        """`entered` is the number of orders and modifications in the whole stream."""
        self.engine, self.feasibility = engine, Feasibility(engine.allocator)
        self.every = -(-entered // MOST_EXAMINED)
        self.found, self.seen = Unmatched(entered), 0

    def after(self, event: Event) -> None:
        if not isinstance(event, ENTERING):
            return
        self.seen += 1
        if self.seen % self.every:
            return
        order, lots = self.engine.orders.get(event.id), []
        if order and (order.status == "resting" or (order.status == "killed" and isinstance(event, Order))):
            lots = self._missed(order, order.whole or (isinstance(event, Order) and event.execution == "fok"))
        hours = (order.side.book.end - order.side.book.first) * self.engine.market.network.hours if order else 0
        entered, examined, orders, trades, mwh = self.found
        mwh = round(mwh + sum(lots) * hours / LOTS, 6)
        self.found = Unmatched(entered, examined + 1, orders + bool(lots), trades + len(lots), mwh)

    def _missed(self, order: BookOrder, whole: bool) -> list[int]:
        """The lots of each further trade that it could make."""
        other, bound = order.side.opposite, bound_for(order.price)
        if other.front[0] >= bound:
            return []
        zones = self.feasibility.within_reach(order)
        keys = merge(other.divisible_in(zones, bound), other.wholes_in(zones, bound))
        entries = (other.entries[key] for key in keys)
        resting = list(islice((each for each in entries if not each.whole or each.left <= order.left), DEPTH))
        if not resting or (whole and sum(each.shown for each in resting) < order.left):
            return []
        return [lots for lots in self.feasibility.most(order, resting, whole) if lots]

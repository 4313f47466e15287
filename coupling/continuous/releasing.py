"""Taking out of an engine what no later event can change or ask for."""

from collections.abc import Collection
from typing import NamedTuple

from coupling.continuous.book import IN_BOOK, BookOrder
from coupling.continuous.engine import Engine
from coupling.continuous.records import Grant, LocalView, Rejection, Trade

# The least number of events between two releases. A larger book waits longer, so the cost for each event stays low.
ORDERS_EVERY = 4_000
TRACES_EVERY = 50_000


class Past(NamedTuple):
    trades: dict[int, list[Trade]]  # runs of them, by the position of the first among all the day's trades
    orders: list[BookOrder]
    grants: list[Grant]
    rejections: list[Rejection]
    views: list[LocalView]


class Releaser:
    """A cancellation or modification of a finished order has the same effect as that of an unknown one.

    Only the cancellation of a trade needs the past. `cancelled` has the buyer and seller of each in the stream, and
    their orders and trades are held to the end.
    """

    def __init__(self, engine: Engine, cancelled: Collection[tuple[str, str]]) -> None:
        self.engine, self.cancelled = engine, cancelled
        self._named = {order for pair in cancelled for order in pair}
        self._held: dict[int, list[Trade]] = {}
        self._trades, self._orders_due, self._traces_due = 0, ORDERS_EVERY, TRACES_EVERY

    def release(self) -> Past:
        engine, finished = self.engine, []
        if engine.events >= self._orders_due:
            finished = self._finished_orders()
            self._orders_due = engine.events + max(ORDERS_EVERY, 2 * len(engine.orders))
        if engine.events >= self._traces_due:
            engine.drop_traces()
            self._traces_due = engine.events + max(TRACES_EVERY, len(engine.timetable.steps))
        return self._past(self._firm_trades(), finished)

    def release_all(self) -> Past:
        """After the last event."""
        orders, self.engine.orders = list(self.engine.orders.values()), {}
        return self._past(self._firm_trades() | self._held, orders)

    def _past(self, trades: dict[int, list[Trade]], orders: list[BookOrder]) -> Past:
        engine = self.engine
        past = Past(trades, orders, engine.grants, engine.rejections, engine.views)
        engine.grants, engine.rejections, engine.views = [], [], []
        return past

    def _firm_trades(self) -> dict[int, list[Trade]]:
        trades, runs, start = self.engine.take_trades(self.cancelled), {}, 0
        for at, trade in enumerate(trades if self.cancelled else ()):
            if (trade.buy, trade.sell) in self.cancelled:
                runs[self._trades + start], self._held[self._trades + at], start = trades[start:at], [trade], at + 1
        runs[self._trades + start] = trades[start:]
        self._trades += len(trades)
        return {position: run for position, run in runs.items() if run}

    def _finished_orders(self) -> list[BookOrder]:
        orders, named = self.engine.orders, self._named
        finished = [entry for entry in orders.values() if entry.status not in IN_BOOK and entry.id not in named]
        for entry in finished:
            del orders[entry.id]
        return finished

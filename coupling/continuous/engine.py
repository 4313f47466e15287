"""One queue for orders, explicit requests and the TSOs' updates, taken one event at a time: Art. 5(11) and (12)."""

import time
from collections import defaultdict
from collections.abc import Callable, Container
from math import floor
from typing import Any

import numpy as np

from coupling.continuous import events, views
from coupling.continuous.allocation import Allocator
from coupling.continuous.auctions import Auctions
from coupling.continuous.book import IN_BOOK, BookOrder, Status
from coupling.continuous.constraints import PLENTY
from coupling.continuous.gates import Gates
from coupling.continuous.halts import Halts
from coupling.continuous.ledger import Ledger
from coupling.continuous.market import CENTS, LOTS, MarketSetup
from coupling.continuous.matching import Matcher
from coupling.continuous.records import Grant, LocalView, Rejection, Trade
from coupling.continuous.timetable import Timetable, Turn
from coupling.continuous.updates import Updates

Cause = str | None  # why an event is rejected, if it is


class Engine:
    """Call `process` and then `publish` for each event, in the order of the queue."""

    def __init__(self, market: MarketSetup, timed: bool, clock: Callable[[], float] = time.perf_counter) -> None:
        self.market, network = market, market.network
        self.allocator, self.timetable, self.ledger = Allocator(market), Timetable(), Ledger(market)
        self.capacities, self.graph = self.allocator.capacities, self.allocator.graph
        self.matcher = Matcher(market, self.allocator)
        self.halts = Halts(self.matcher)
        self.gates = Gates(self.matcher, self.halts)
        self.auctions = Auctions(market, self.capacities, self.halts, clock)
        self.zone_number = {zone: number for number, zone in enumerate(network.zones.id)}

        self.orders: dict[str, BookOrder] = {}
        self.trades = self.matcher.trades
        self.rejections: list[Rejection] = []
        self.grants: list[Grant] = []
        self.views: list[LocalView] = []
        self.explicit = np.zeros((len(network.lines), network.periods), dtype=np.int64)  # lots
        self.events = 0

        self._entered = self._published = self._indexed = 0
        self._standing: defaultdict[tuple[str, str], list[Trade]] = defaultdict(list)
        self._cancellable: Container[tuple[str, str]] | None = None  # all, unless trades are taken out
        self._updates = Updates(self.capacities)
        self._handlers: dict[type, Callable[[Any], Cause]] = {
            events.Order: self._order,
            events.Linked: self._linked,
            events.Cancel: self._cancel,
            events.Modify: self._modify,
            events.CancelTrade: self._cancel_trade,
            events.Explicit: self._explicit,
            events.Capacity: self._update,
            events.FlowBased: self._update,
            events.Halt: self.halts.halt,
            events.Resume: self.halts.resume,
            events.AuctionOrders: self.auctions.collect,
            events.View: self._view,
            events.Clock: lambda _: None,
        }
        if timed:
            self.gates.plan(self.timetable)
            self.auctions.plan(self.timetable)
        self.matcher.settle()

    @property
    def work(self) -> int:
        """The same on every run: events, steps of the timetable, orders tried, zones searched and flows changed."""
        return self.events + self.matcher.work + self.graph.work

    def process(self, event: events.Event) -> None:
        matcher, now = self.matcher, event.time
        if now is not None:
            while self.timetable.next <= now:
                matcher.now = self.timetable.next
                matcher.work += self.timetable.run_next()
                matcher.settle()
            matcher.now = now
        if cause := self._handlers[type(event)](event):
            self.rejections.append(Rejection(self.events, cause))
        if self.allocator.tentative or matcher.suspect or self.capacities.changed:
            matcher.settle()
        self.events += 1

    def publish(self) -> None:
        """Brings the positions and the statistics up to date with the trades."""
        while self._published < len(self.trades):
            self.ledger.record(self.trades[self._published], 1)
            self._published += 1

    def take_trades(self, cancellable: Container[tuple[str, str]]) -> list[Trade]:
        """Remove and return the trades since the last call.

        Only those of `cancellable` pairs can still be cancelled.
        """
        self._cancellable = cancellable
        if cancellable:
            self._index_trades()
        trades = self.trades.copy()
        self.trades.clear()
        self._published = self._indexed = 0
        return trades

    def drop_traces(self) -> None:
        """Frees what finished orders have left in the books' heaps and in the timetable."""
        returning = {entry.key for entry in self.halts.suspended.values()}
        for book in self.matcher.books.values():
            book.buy.drop_removed(returning)
            book.sell.drop_removed(returning)
        self.timetable.drop(self._expire, lambda entry: entry.status not in IN_BOOK)

    def local_view(self, zone: str, period: int, length: int = 1, depth: int = 50) -> LocalView:
        book, number = self.matcher.book(period, length), self.zone_number[zone]
        buy, sell = (views.offers(self.allocator, side, number, depth) for side in (book.buy, book.sell))
        return LocalView(zone, period, length, buy, sell)

    def _order(self, order: events.Order) -> Cause:
        entry, execution = self._entry(order), order.execution
        if cause := self._obstacle(entry, order.expires):
            return cause
        if execution == "ioc":
            self.matcher.sweep(entry)
            entry.status = "killed" if entry.left else "filled"
        elif execution == "fok":
            entry.status = "filled" if self.matcher.fill_all([entry]) else "killed"
        else:
            if order.peak is not None:
                entry.peak, entry.peak_step = round(order.peak * LOTS), round(order.peak_step * CENTS)
            elif execution == "aon" or (entry.side.book.is_block and execution is None):
                entry.whole = True
            self.matcher.enter(entry)
            if order.expires is not None:
                self._expire_at(entry, order.expires)
        return None

    def _linked(self, linked: events.Linked) -> Cause:
        entries = [self._entry(order) for order in linked.orders]
        for entry in entries:
            if cause := self._obstacle(entry):
                return cause
        status: Status = "filled" if self.matcher.fill_all(entries) else "killed"
        for entry in entries:
            entry.status = status
        return None

    def _cancel(self, cancel: events.Cancel) -> None:
        if entry := self.orders.get(cancel.id):
            self.halts.withdraw(entry, "cancelled")

    def _modify(self, change: events.Modify) -> Cause:
        """Only a new price or more volume costs an order its place."""
        entry = self.orders.get(change.id)
        if entry is None or entry.status not in IN_BOOK:
            return "the order is not in the book"
        if cause := self._obstacle(entry, change.expires):
            return cause
        price = entry.price if change.price is None else round(change.price * CENTS) * (1 if entry.side.sells else -1)
        left = entry.left if change.volume is None else round(change.volume * LOTS)
        if price != entry.price or left > entry.left:
            entry.side.remove(entry)
            entry.price, entry.left = price, left
            self.matcher.enter(entry)
        else:
            entry.left, entry.shown = left, min(entry.shown, left)
            if entry.whole:
                self.matcher.review(entry)
        if change.expires is not None:
            self._expire_at(entry, change.expires)
        return None

    def _cancel_trade(self, request: events.CancelTrade) -> Cause:
        """Annex 2, 1.1(n): allocated capacity is firm, so the cancellation needs capacity the other way."""
        self._index_trades()  # few streams cancel trades, so the index waits until one does
        if not (standing := self._standing.get((request.buy, request.sell))):
            return "no trade stands between these orders"
        trade, minutes = standing[-1], self.market.trade_cancellation_minutes
        if minutes is not None and (request.time or 0) > (trade.time or 0) + 60 * minutes:
            return "the time for cancelling the trade is over"
        buyer, seller, lots = self.orders[trade.buy], self.orders[trade.sell], round(trade.volume * LOTS)
        if cause := self._obstacle(buyer) or self._obstacle(seller):
            return cause
        book, mark = buyer.side.book, len(self.allocator.tentative)
        if not self.allocator.send(buyer.zone, seller.zone, book.first, book.end, lots, 0, PLENTY, whole=True)[0]:
            return "there is no capacity to send the energy back"
        if shipping := self.matcher.shipping:
            trade.shipments += shipping.shipments(buyer, seller, lots, mark)
        standing.pop().cancelled = True
        buyer.traded, seller.traded = buyer.traded - lots, seller.traded - lots
        self.ledger.record(trade, -1)
        return None

    def _index_trades(self) -> None:
        for trade in self.trades[self._indexed :]:
            if self._cancellable is None or (trade.buy, trade.sell) in self._cancellable:
                self._standing[trade.buy, trade.sell].append(trade)
        self._indexed = len(self.trades)

    def _explicit(self, request: events.Explicit) -> None:
        line, backward = self.market.network.lines.id.index(request.line), request.direction == "backward"
        first, end, wanted = request.period - 1, request.period - 1 + request.length, round(request.volume * LOTS)
        lots = self.allocator.send_on_leg(2 * line + backward, first, end, wanted)
        if request.execution == "fok" and lots < wanted:
            self.allocator.undo()
            lots = 0
        self.explicit[line, first:end] += -lots if backward else lots
        self.grants.append(Grant(request.id, lots / LOTS))

    def _update(self, update: events.Capacity | events.FlowBased) -> None:
        if update.effective is not None and update.effective > (update.time or 0):
            self.timetable.add(update.effective, Turn.UPDATES, self._apply, update, self.events)
        else:
            self._apply(update, self.events)

    def _apply(self, update: events.Capacity | events.FlowBased, event: int) -> None:
        if not self._updates.apply(update):
            self.rejections.append(Rejection(event, "values from a sender of higher priority stay in force"))

    def _view(self, view: events.View) -> None:
        self.views.append(self.local_view(view.zone, view.period, view.length, view.depth))

    def _entry(self, order: events.Order) -> BookOrder:
        book = self.matcher.books.get((order.period, order.length)) or self.matcher.book(order.period, order.length)
        side, price = (book.sell, order.price) if order.side == "sell" else (book.buy, -order.price)
        # Prices and volumes are whole cents and lots, apart from float error. `round` would take several times as long.
        price, lots = floor(price * CENTS + 0.5), floor(order.volume * LOTS + 0.5)
        self._entered = number = self._entered + 1
        entry = BookOrder(order.id, number, side, self.zone_number[order.zone], order.hub or order.zone, price, lots)
        self.orders[order.id] = entry
        return entry

    def _obstacle(self, entry: BookOrder, expires: float | None = None) -> Cause:
        if not self.gates.is_open[entry.zone][entry.side.book.first]:
            return "the zone's gate is closed for this contract"
        if expires is not None and expires <= (self.matcher.now or 0):
            return "its validity has already ended"
        return self.halts.cause(entry) if self.halts.stops else None

    def _expire_at(self, entry: BookOrder, expires: float) -> None:
        entry.expires = expires
        self.timetable.add(expires, Turn.GATES, self._expire, entry)

    def _expire(self, entry: BookOrder) -> None:
        if entry.expires == self.matcher.now:
            self.halts.withdraw(entry, "expired")

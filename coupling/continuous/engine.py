"""One queue for orders, explicit requests and the TSOs' updates, taken one event at a time: Art. 5(11) and (12)."""

import math
import time
from collections import defaultdict
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np

from coupling.continuous import auctions, events, halts, views
from coupling.continuous.allocation import Allocator
from coupling.continuous.book import Entry, Status
from coupling.continuous.constraints import PLENTY
from coupling.continuous.graph import legs_of, set_of
from coupling.continuous.ledger import Ledger
from coupling.continuous.market import CENTS, LOTS, Auction, Market
from coupling.continuous.matching import Matcher
from coupling.continuous.records import Execution, Grant, HeldAuction, LocalView, Rejection, Trade
from coupling.continuous.timetable import Timetable, Turn


class Engine:
    """Call `process` and then `publish` for each event, in the order of the queue."""

    def __init__(self, market: Market, timed: bool, clock: Callable[[], float] = time.perf_counter) -> None:
        self.market, self.clock, network = market, clock, market.network
        self.allocator = Allocator(market)
        self.capacities, self.graph = self.allocator.capacities, self.allocator.graph
        self.matcher, self.timetable, self.ledger = Matcher(market, self.allocator), Timetable(), Ledger(market)
        self.zone_number = {zone: number for number, zone in enumerate(network.zones.id)}
        self.line_number = {line: number for number, line in enumerate(network.lines.id)}
        self.region_number = {region.id: number for number, region in enumerate(network.regions)}

        self.orders: dict[str, Entry] = {}
        self.trades = self.matcher.trades
        self.rejections: list[Rejection] = []
        self.grants: list[Grant] = []
        self.views: list[LocalView] = []
        self.auctions: list[HeldAuction] = []
        self.explicit = np.zeros((len(network.lines), network.periods), dtype=np.int64)  # lots
        self.auction_seconds = 0.0
        self.events = 0

        self._published = self._indexed = 0
        self._standing: defaultdict[tuple[str, str], list[Trade]] = defaultdict(list)
        self._stops: dict[Hashable, halts.Stop] = {}
        self._suspended: dict[str, Entry] = {}
        self._priorities: dict[Hashable, int] = {}
        self._auction_orders: dict[str, list[events.AuctionOrders]] = {auction.id: [] for auction in market.auctions}
        self._gate_open = [[True] * network.periods for _ in network.zones.id]
        self._handlers: dict[type, Callable[[Any], None]] = {
            events.Order: self._order,
            events.Linked: self._linked,
            events.Cancel: self._cancel,
            events.Modify: self._modify,
            events.CancelTrade: self._cancel_trade,
            events.Explicit: self._explicit,
            events.Capacity: self._update,
            events.FlowBased: self._update,
            events.Halt: self._halt,
            events.Resume: self._resume,
            events.AuctionOrders: self._collect,
            events.View: self._view,
            events.Clock: lambda _: None,
        }
        if timed:
            self._plan_gates()
            self._plan_auctions()
        self.matcher.settle()

    @property
    def work(self) -> int:
        """Counted without a clock: events, steps of the timetable, orders tried, zones searched and flows changed."""
        return self.events + self.matcher.work + self.graph.work

    def process(self, event: events.Event) -> None:
        matcher, now = self.matcher, event.time
        if now is not None:
            while self.timetable.next <= now:
                matcher.now = self.timetable.next
                matcher.work += self.timetable.run_next()
                matcher.settle()
            matcher.now = now
        self._handlers[type(event)](event)
        if self.allocator.trial or matcher.suspect or self.capacities.changed:
            matcher.settle()
        self.events += 1

    def publish(self) -> None:
        """Brings the positions and the statistics up to date with the trades."""
        if self._published < len(self.trades):
            for trade in self.trades[self._published :]:
                self.ledger.record(trade, 1)
            self._published = len(self.trades)

    def execution(self, order: str) -> Execution:
        entry = self.orders[order]
        return Execution(entry.status, entry.traded / LOTS, entry.left / LOTS)

    def local_view(self, zone: str, period: int, length: int = 1, depth: int = 50) -> LocalView:
        book = self.matcher.book(period, length)
        buy, sell = (
            views.offers(self.allocator, side, self.zone_number[zone], depth) for side in (book.buy, book.sell)
        )
        return LocalView(zone, period, length, buy, sell)

    # Orders

    def _order(self, order: events.Order) -> None:
        entry = self._entry(order)
        if cause := self._obstacle(entry, order.expires):
            self._reject(cause)
        elif order.execution == "ioc":
            self.matcher.sweep(entry)
            entry.status = "killed" if entry.left else "filled"
        elif order.execution == "fok":
            entry.status = "filled" if self.matcher.fill_all([entry]) else "killed"
        else:
            if order.peak is not None:
                entry.peak, entry.peak_step = round(order.peak * LOTS), round(order.peak_step * CENTS)
            else:
                entry.whole = order.execution == "aon" or (entry.side.book.is_block and order.execution is None)
            self.matcher.enter(entry)
            if order.expires is not None and entry.left:
                self._expire_at(entry, order.expires)

    def _linked(self, linked: events.Linked) -> None:
        entries = [self._entry(order) for order in linked.orders]
        if cause := next(filter(None, (self._obstacle(entry, None) for entry in entries)), ""):
            return self._reject(cause)
        status: Status = "filled" if self.matcher.fill_all(entries) else "killed"
        for entry in entries:
            entry.status = status
        return None

    def _cancel(self, cancel: events.Cancel) -> None:
        if entry := self.orders.get(cancel.id):
            self._withdraw(entry, "cancelled")

    def _modify(self, change: events.Modify) -> None:
        """Only a new price or more volume costs an order its place."""
        entry = self.orders.get(change.id)
        if entry is None or entry.status not in ("resting", "suspended"):
            return self._reject("the order is not in the book")
        if cause := self._obstacle(entry, change.expires):
            return self._reject(cause)
        price = entry.price if change.price is None else round(change.price * CENTS) * (1 if entry.side.sells else -1)
        left = entry.left if change.volume is None else round(change.volume * LOTS)
        if price != entry.price or left > entry.left:
            entry.side.remove(entry)
            entry.price, entry.left = price, left
            self.matcher.enter(entry)
        else:
            entry.left, entry.shown = left, min(entry.shown, left)
            if entry.whole:
                self.matcher.suspect[entry.side.book] = None
        if change.expires is not None:
            self._expire_at(entry, change.expires)
        return None

    def _entry(self, order: events.Order) -> Entry:
        book, price = self.matcher.book(order.period, order.length), round(order.price * CENTS)
        side, price = (book.sell, price) if order.side == "sell" else (book.buy, -price)
        zone, lots = self.zone_number[order.zone], round(order.volume * LOTS)
        entry = self.orders[order.id] = Entry(order.id, side, zone, order.hub or order.zone, price, lots)
        return entry

    def _obstacle(self, entry: Entry, expires: float | None) -> str:
        if not self._gate_open[entry.zone][entry.side.book.first]:
            return "the zone's gate is closed for this contract"
        if expires is not None and expires <= (self.matcher.now or 0):
            return "its validity has already ended"
        for stop in self._stops.values():
            if stop.covers(entry):
                return stop.cause
        return ""

    def _withdraw(self, entry: Entry, status: Status) -> None:
        if entry.status == "resting":
            entry.side.remove(entry)
            entry.status = status
        elif self._suspended.pop(entry.id, None):
            entry.status = status

    def _expire_at(self, entry: Entry, expires: float) -> None:
        entry.expires = expires
        self.timetable.add(expires, Turn.GATES, self._expire, entry)

    def _expire(self, entry: Entry) -> None:
        if entry.expires == self.matcher.now:
            self._withdraw(entry, "expired")

    def _reject(self, cause: str) -> None:
        self.rejections.append(Rejection(self.events, cause))

    def _cancel_trade(self, request: events.CancelTrade) -> None:
        """Annex 2, 1.1(n): allocated capacity is firm, so the cancellation needs capacity the other way."""
        self.publish()
        for trade in self.trades[self._indexed :]:
            self._standing[trade.buy, trade.sell].append(trade)
        self._indexed = len(self.trades)
        if not (standing := self._standing.get((request.buy, request.sell))):
            return self._reject("no trade stands between these orders")
        trade, minutes = standing[-1], self.market.trade_cancellation_minutes
        if minutes is not None and (request.time or 0) > (trade.time or 0) + 60 * minutes:
            return self._reject("the time for cancelling the trade is over")
        buyer, seller, lots = self.orders[trade.buy], self.orders[trade.sell], round(trade.volume * LOTS)
        if cause := self._obstacle(buyer, None) or self._obstacle(seller, None):
            return self._reject(cause)
        book = buyer.side.book
        if buyer.zone != seller.zone:
            sent, _ = self.allocator.send(buyer.zone, seller.zone, book.first, book.end, lots, 0, PLENTY)
            if sent < lots:
                self.allocator.undo()
                return self._reject("there is no capacity to send the energy back")
        standing.pop().cancelled = True
        buyer.traded, seller.traded = buyer.traded - lots, seller.traded - lots
        return self.ledger.record(trade, -1)

    def _view(self, view: events.View) -> None:
        self.views.append(self.local_view(view.zone, view.period, view.length, view.depth))

    # Capacity

    def _explicit(self, request: events.Explicit) -> None:
        line, backward = self.line_number[request.line], request.direction == "backward"
        first, end, wanted = request.period - 1, request.period - 1 + request.length, round(request.volume * LOTS)
        lots = self.allocator.send_on_leg(2 * line + backward, first, end, wanted)
        if request.execution == "fok" and lots < wanted:
            self.allocator.undo()
            lots = 0
        self.explicit[line, first:end] += -lots if backward else lots
        self.grants.append(Grant(request.id, lots / LOTS))

    def _update(self, update: events.Capacity | events.FlowBased) -> None:
        if update.effective is not None and update.effective > (self.matcher.now or 0):
            self.timetable.add(update.effective, Turn.UPDATES, self._update, update)
        elif isinstance(update, events.FlowBased):
            region, period = self.region_number[update.region], update.period - 1
            if self._prevails(("flow_based", region, period), update.priority):
                ptdf = np.array(update.ptdf, dtype=float).reshape(-1, len(self.market.network.regions[region].zones))
                self.capacities.set_constraints(region, period, np.array(update.ram, dtype=float), ptdf)
        else:
            line = self.line_number[update.line]
            for name in ("forward", "backward", "nominated"):
                for period, megawatts in enumerate(getattr(update, name) or (), update.period - 1):
                    if self._prevails((name, line, period), update.priority):
                        self.capacities.set_value(name, line, period, megawatts)

    def _prevails(self, value: Hashable, priority: int) -> bool:
        self._priorities[value] = max(priority, self._priorities.get(value, 0))
        return self._priorities[value] == priority

    # Halts

    def _halt(self, halt: events.Halt) -> None:
        stop = halts.stop_for(halt, self.market, self.graph)
        self.capacities.close(halts.subject(halt), stop.legs, self.capacities.periods)
        self._suspend(halts.subject(halt), stop)

    def _resume(self, resume: events.Resume) -> None:
        self.capacities.close(halts.subject(resume), 0, self.capacities.periods)
        self._restore(halts.subject(resume))

    def _suspend(self, reason: Hashable, stop: halts.Stop) -> None:
        if not stop.hubs:
            return
        self._stops[reason] = stop
        for book in self.matcher.books.values():
            for entry in filter(stop.covers, book.entries()):
                self._withdraw(entry, "suspended")
                self._suspended[entry.id] = entry
                self.matcher.work += 1

    def _restore(self, reason: Hashable) -> None:
        """Orders come back with the timestamps that they had."""
        self._stops.pop(reason, None)
        for entry in list(self._suspended.values()):
            if not any(stop.covers(entry) for stop in self._stops.values()):
                self._suspended.pop(entry.id).status = "resting"
                entry.side.add(entry)
                self.matcher.suspect[entry.side.book] = None
                self.matcher.work += 1

    # Gates and auctions

    def _plan_gates(self) -> None:
        market, periods, close = self.market, self.capacities.periods, self.capacities.close
        borders = [(market.of_line(line), legs_of([number])) for line, number in self.line_number.items()]
        borders += [(market.of_region(name), set_of(self.graph.hops[n])) for name, n in self.region_number.items()]
        opening: defaultdict[float, int] = defaultdict(int)
        closing: defaultdict[tuple[float, int], int] = defaultdict(int)
        for rules, legs in borders:
            opening[-math.inf if rules.gate_open is None else rules.gate_open] |= legs
            for period in periods:
                closing[market.gate_closure(rules, period + 1), period] |= legs
        opening.pop(-math.inf, None)
        for at, legs in opening.items():
            close(("opening", at), legs, periods)
            self.timetable.add(at, Turn.GATES, close, ("opening", at), 0, periods)
        for (at, period), legs in closing.items():
            self.timetable.add(at, Turn.GATES, close, ("closing", at), legs, range(period, period + 1))

        for name, zone in self.zone_number.items():
            own = market.of_zone(name)
            closures = [market.gate_closure(own, period + 1) for period in periods]
            if own.gate_open is not None:
                self._gate_open[zone] = [False for _ in periods]
                still_open = [at > own.gate_open for at in closures]
                self.timetable.add(own.gate_open, Turn.GATES, self._gate_open.__setitem__, zone, still_open)
            for period, at in enumerate(closures):
                self.timetable.add(at, Turn.GATES, self._close_gate, zone, period)

    def _close_gate(self, zone: int, period: int) -> None:
        self._gate_open[zone][period] = False
        closing = [
            entry for entry in self._suspended.values() if entry.zone == zone and entry.side.book.first == period
        ]
        for book in self.matcher.books_in[period]:
            if book.first == period:
                closing += book.buy.of_zone(zone) + book.sell.of_zone(zone)
        for entry in closing:
            self._withdraw(entry, "expired")
        self.matcher.work += len(closing)

    def _plan_auctions(self) -> None:
        for auction in self.market.auctions:
            (start, end), plan = auction.suspension, self.timetable.add
            periods = range(int(auction.first_period) - 1, self.market.network.periods)
            legs = auctions.auctioned_legs(auction, self.market.network, self.graph)
            plan(start, Turn.SUSPENSION, self.capacities.close, auction, legs, periods)
            plan(auction.deadline, Turn.AUCTION, self._hold, auction)
            plan(end, Turn.REOPENING, self.capacities.close, auction, 0, periods)
            if not auction.local_trading:
                plan(start, Turn.SUSPENSION, self._suspend, auction, halts.stop_during(auction, self.market))
                plan(end, Turn.REOPENING, self._restore, auction)

    def _collect(self, orders: events.AuctionOrders) -> None:
        if orders.auction in self._auction_orders:
            self._auction_orders[orders.auction].append(orders)
        else:
            self._reject("the auction's deadline has passed")

    def _hold(self, auction: Auction) -> None:
        started = self.clock()
        self.auctions.append(auctions.hold(auction, self._auction_orders.pop(auction.id), self.capacities))
        self.auction_seconds += self.clock() - started

"""The book is a list for each contract. It is sorted for every trade, and every pair in it is tried for a cross."""

import copy
import math
from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from coupling.continuous import events
from tests.coupling.continuous.plain.network import PlainNetwork


@dataclass(eq=False)
class PlainOrder:
    id: str
    zone: int
    hub: object
    buys: bool
    periods: range
    cents: int
    lots: int
    all_or_none: bool
    peak: float
    peak_step: int
    expires: float
    stamp: int = 0
    visible: int = 0


def crosses(one, other):
    return one.buys != other.buys and (one.cents >= other.cents if one.buys else one.cents <= other.cents)


class PlainMatcher:
    """`auctions` gives, by id, what each auction allocated: MW by the keys of `PlainNetwork.auctioned`."""

    def __init__(self, market, auctions=None):
        self.market, self.zones, self.auctions = market, market.network.zones, dict(auctions or {})
        self.network = PlainNetwork(market, self.is_closed)
        self.books = defaultdict(list)
        self.orders, self.trades, self.grants, self.priorities = {}, [], [], {}
        self.halts, self.updates = [], []
        self.now, self.stamp = None, 0
        self.instants = set(self.fixed_instants())

    def run(self, stream_events):
        for event in stream_events:
            self.process(event)
        return self

    def process(self, event):
        if event.time is not None:
            while self.instants and min(self.instants) <= event.time:
                self.now = min(self.instants)
                self.instants.remove(self.now)
                self.pass_time()
                self.uncross(list(self.books))
            self.now = event.time
        flows = self.network.lots.copy()
        getattr(self, f"on_{event.__struct_config__.tag}")(event)
        if isinstance(event, events.Order | events.Modify | events.Cancel) and dict(flows) == dict(self.network.lots):
            self.uncross([self.orders[event.id].periods] if event.id in self.orders else [])
        else:
            self.uncross(list(self.books))

    # Time

    def fixed_instants(self):
        market = self.market
        for rules in (*map(market.of_zone, self.zones.id), *(leg.rules for leg in self.network.legs)):
            yield from (self.closure(rules, period) for period in range(market.network.periods))
            yield from () if rules.gate_open is None else (rules.gate_open,)
        for auction in market.auctions:
            yield from (auction.deadline, *auction.suspension)

    def closure(self, rules, period):
        return 60 * (period * self.market.network.mtu_minutes - rules.gate_close_minutes)

    def gate_is_open(self, rules, period):
        if self.now is None:
            return True
        return (rules.gate_open is None or rules.gate_open <= self.now) and self.now < self.closure(rules, period)

    def in_time(self, order):
        return self.gate_is_open(self.market.of_zone(order.hub.zone), order.periods.start)

    def pass_time(self):
        for book in self.books.values():
            book[:] = [order for order in book if order.expires > self.now and self.in_time(order)]
        for update in self.updates:
            if update.effective == self.now:
                self.apply(update)
        for auction in self.market.auctions:
            if auction.deadline == self.now:
                self.network.auctioned.update(self.auctions.get(auction.id, {}))

    def suspensions(self, period, *zones):
        return [
            auction
            for auction in self.market.auctions
            if auction.suspension[0] <= self.now < auction.suspension[1]
            and period + 1 >= auction.first_period
            and set(zones) <= set(auction.zones or zones)
        ]

    # Halts

    def is_closed(self, leg, period):
        lines, ends = self.market.network.lines, {self.zones.id[leg.start], self.zones.id[leg.end]}
        if not self.gate_is_open(leg.rules, period) or self.suspensions(period, *ends):
            return True
        if self.zones.decoupled[leg.start] or self.zones.decoupled[leg.end]:
            return True
        for halt in self.halts:
            areas = [{hub.area for hub in self.market.hubs.values() if hub.zone == zone} for zone in ends]
            if halt.zone in ends or {halt.area} in areas:
                return True
            if leg.line is None:
                if halt.region == self.market.network.regions[leg.region].id:
                    return True
            elif (
                halt.line == lines.id[leg.line]
                or set(halt.border or ()) == ends
                or (halt.area and halt.area in (lines.from_area[leg.line], lines.to_area[leg.line]))
            ):
                return True
        return leg.line is not None and lines.decoupled[leg.line]

    def is_halted(self, order):
        hub, contract = order.hub, (order.periods.start + 1, len(order.periods))
        return any(
            hub.zone == halt.zone
            or hub.area == halt.area
            or hub.nemo == halt.nemo
            or contract == (halt.period, halt.length)
            for halt in self.halts
        ) or any(not auction.local_trading for auction in self.suspensions(order.periods[-1], hub.zone))

    def on_halt(self, halt):
        self.halts.append(halt)

    def on_resume(self, resume):
        def named(switch):
            others = switch.line, switch.region, switch.zone, switch.area, switch.nemo, switch.period, switch.length
            return set(switch.border or ()), others

        self.halts = [halt for halt in self.halts if named(halt) != named(resume)]

    # Matching

    def carry(self, one, other, lots, all_or_none):
        buyer, seller = (one, other) if one.buys else (other, one)
        before = self.network.lots.copy() if all_or_none else None
        sent, paid = self.network.send(
            seller.zone, buyer.zone, one.periods, lots, seller.cents, buyer.cents - seller.cents
        )
        if all_or_none and sent < lots:
            self.network.lots = before
            return 0, 0
        return sent, paid

    def record(self, later, earlier, lots, paid):
        buyer, seller = (later, earlier) if later.buys else (earlier, later)
        trade = {"buy": buyer.id, "sell": seller.id, "price": earlier.cents / 100, "volume": lots / 10}
        self.trades.append(trade | {"charge": round(paid / lots / 100, 4), "time": self.now, "cancelled": False})
        self.trades[-1]["shipped"] = self.shipped(seller, buyer)

    def shipped(self, sender, receiver):
        """The lots of the latest trade, by shipper, leg and period."""
        found, preferred, session = Counter(), self.market.preferred_shippers, self.market.network
        if not preferred and not any(leg.rules.shippers for leg in self.network.legs):
            return found
        wishes = [name for order in (sender, receiver) for name in preferred.get(order.hub.nemo) or [order.hub.nemo]]
        for route, periods, lots in self.network.routes:
            for leg in (self.network.legs[number] for number in route):
                admitted = leg.rules.shippers or wishes
                shipper = min(admitted, key=lambda name: [*wishes, name].index(name))
                link = session.regions[leg.region].id if leg.line is None else session.lines.id[leg.line]
                for period in periods:
                    found[shipper, link, self.zones.id[leg.start], self.zones.id[leg.end], period] += lots
        return found

    def show(self, order):
        self.stamp += 1
        order.stamp, order.visible = self.stamp, min(order.lots, order.peak)

    def take_from(self, order, lots):
        order.lots -= lots
        order.visible -= lots
        if not order.lots:
            self.books[order.periods].remove(order)
        elif not order.visible:
            low, high = (round(100 * limit[order.zone]) for limit in (self.zones.price_min, self.zones.price_max))
            order.cents = (
                max(order.cents - order.peak_step, low) if order.buys else min(order.cents + order.peak_step, high)
            )
            self.show(order)

    def trade_once(self, order):
        others = [other for other in self.books[order.periods] if crosses(order, other) and not self.is_halted(other)]
        for other in sorted(others, key=lambda other: (-other.cents if other.buys else other.cents, other.stamp)):
            if other.all_or_none and other.lots > order.lots:
                continue
            lots, paid = self.carry(order, other, min(order.lots, other.visible), other.all_or_none)
            if lots:
                self.record(order, other, lots, paid)
                order.lots -= lots
                self.take_from(other, lots)
                return True
        return False

    def trade(self, order):
        while order.lots and self.trade_once(order):
            pass

    def trade_all_or_none(self, orders):
        books = {order.periods: list(self.books[order.periods]) for order in orders}
        states = [(order, copy.copy(order)) for book in (orders, *books.values()) for order in book]
        flows, trades = self.network.lots.copy(), list(self.trades)
        for order in orders:
            self.trade(order)
        if any(order.lots for order in orders):
            for order, state in states:
                vars(order).update(vars(state))
            self.books.update(books)
            self.network.lots, self.trades = flows, trades

    def enter(self, order):
        if order.all_or_none:
            self.trade_all_or_none([order])
        else:
            self.trade(order)
        if order.lots:
            self.show(order)
            self.books[order.periods].append(order)

    def crossed_pairs(self, contracts):
        pairs = [
            (later, earlier)
            for contract in contracts
            for later in self.books[contract]
            for earlier in self.books[contract]
            if earlier.stamp < later.stamp and crosses(later, earlier)
            if not self.is_halted(later) and not self.is_halted(earlier)
        ]
        return sorted(pairs, key=lambda pair: (-abs(pair[0].cents - pair[1].cents), pair[0].stamp, pair[1].stamp))

    def uncross(self, contracts):
        while self.resolve_one(contracts):
            contracts = list(self.books)

    def resolve_one(self, contracts):
        for later, earlier in self.crossed_pairs(contracts):
            lots = min(later.visible, earlier.visible)
            if any(order.all_or_none and order.lots > lots for order in (later, earlier)):
                continue
            lots, paid = self.carry(later, earlier, lots, later.all_or_none or earlier.all_or_none)
            if lots:
                self.record(later, earlier, lots, paid)
                self.take_from(earlier, lots)
                self.take_from(later, lots)
                return True
        return False

    # Events

    def admit(self, event):
        is_block = self.market.product(event.period, event.length) == "block"
        order = self.orders[event.id] = PlainOrder(
            id=event.id,
            zone=self.zones.id.index(event.zone),
            hub=self.market.hubs[event.hub or event.zone],
            buys=event.side == "buy",
            periods=range(event.period - 1, event.period - 1 + event.length),
            cents=round(event.price * 100),
            lots=round(event.volume * 10),
            all_or_none=event.execution == "aon" or (is_block and not event.execution and not event.peak),
            peak=round(event.peak * 10) if event.peak else math.inf,
            peak_step=round(event.peak_step * 100),
            expires=math.inf,
        )
        return order if self.may_trade(order, event.expires) else None

    def may_trade(self, order, expires=None):
        if not self.in_time(order) or self.is_halted(order) or (expires is not None and expires <= self.now):
            return False
        if expires is not None:
            order.expires = expires
            self.instants.add(expires)
        return True

    def on_order(self, event):
        if order := self.admit(event):
            if event.execution == "ioc":
                self.trade(order)
            elif event.execution == "fok":
                self.trade_all_or_none([order])
            else:
                self.enter(order)

    def on_linked(self, event):
        orders = [self.admit(order) for order in event.orders]
        if all(orders):
            self.trade_all_or_none(orders)

    def resting(self, name):
        order = self.orders.get(name)
        return order if order and order in self.books[order.periods] else None

    def on_cancel(self, event):
        if order := self.resting(event.id):
            self.books[order.periods].remove(order)

    def on_modify(self, event):
        order = self.resting(event.id)
        if not order or not self.may_trade(order, event.expires):
            return
        cents = order.cents if event.price is None else round(event.price * 100)
        lots = order.lots if event.volume is None else round(event.volume * 10)
        keeps_place = cents == order.cents and lots <= order.lots
        order.cents, order.lots, order.visible = cents, lots, min(order.visible, lots)
        if not keeps_place:
            self.books[order.periods].remove(order)
            self.enter(order)

    def on_cancel_trade(self, event):
        trades = [t for t in self.trades if (t["buy"], t["sell"]) == (event.buy, event.sell) and not t["cancelled"]]
        if not trades:
            return
        trade, minutes = trades[-1], self.market.trade_cancellation_minutes
        buyer, seller, lots = self.orders[event.buy], self.orders[event.sell], round(trade["volume"] * 10)
        late = self.now is not None and minutes is not None and self.now - trade["time"] > 60 * minutes
        if not late and self.may_trade(buyer) and self.may_trade(seller):
            before = self.network.lots.copy()
            trade["cancelled"] = self.network.send(buyer.zone, seller.zone, buyer.periods, lots, 0, math.inf)[0] == lots
            if not trade["cancelled"]:
                self.network.lots = before
            else:
                trade["shipped"] = trade["shipped"] + self.shipped(buyer, seller)

    def on_explicit(self, event):
        network, periods = self.network, range(event.period - 1, event.period - 1 + event.length)
        leg = 2 * network.lines.id.index(event.line) + (event.direction == "backward")
        wanted, lots = round(event.volume * 10), 0
        if network.is_open(network.legs[leg], periods):
            lots = min(wanted, *(lots for lots, _ in network.limits_on([leg], periods)))
            lots, _ = network.stable_on([leg], periods, lots)
        if event.execution == "fok" and lots < wanted:
            lots = 0
        network.book([leg], periods, lots)
        self.grants.append((event.id, lots / 10))

    def on_capacity(self, event):
        if event.effective is not None and event.effective > self.now:
            self.updates.append(event)
            self.instants.add(event.effective)
        else:
            self.apply(event)

    on_flow_based = on_capacity

    def apply(self, update):
        def outranks(*value):
            if update.priority < self.priorities.get(value, 0):
                return False
            self.priorities[value] = update.priority
            return True

        if isinstance(update, events.FlowBased):
            regions = self.market.network.regions
            number = [region.id for region in regions].index(update.region)
            if outranks(number, update.period):
                ptdf = np.reshape(update.ptdf, (-1, len(regions[number].zones)))
                self.network.constraints[number, update.period - 1] = np.array(update.ram), ptdf
            return
        for name, values in self.network.values.items():
            for offset, value in enumerate(getattr(update, name) or ()):
                if outranks(name, update.line, update.period + offset):
                    values[self.network.lines.id.index(update.line)][update.period - 1 + offset] = value

    def on_clock(self, event):
        pass

    on_view = on_auction_orders = on_clock

"""Whether each event makes sense in its market. What depends on the state of trading is the engine's to reject."""

import math
from collections.abc import Callable, Container
from functools import cached_property
from typing import Any

from coupling.continuous import events
from coupling.continuous.events import Event, Order
from coupling.continuous.market import LOTS, MarketSetup
from coupling.continuous.market_file import market_to_data
from coupling.continuous.order_checking import OrderChecker, check_span, check_tick
from coupling.errors import InputError
from coupling.files import session_schema
from coupling.files.session_reader import session_from_data
from coupling.wording import counted


class Checker:
    """Takes a stream's events in order."""

    def __init__(self, market: MarketSetup) -> None:
        self.market, self.network = market, market.network
        self.orders = OrderChecker(market)
        self.zones = self.orders.zones
        self.lines = set(self.network.lines.id)
        self.regions = {region.id: region for region in self.network.regions}
        self.auction_ids: set[tuple[str, str, str]] = set()
        self.number = 0
        self.now: float | None = math.inf  # until the first event
        self.checks: dict[type, Callable[[Any], None]] = {
            events.Linked: self._linked,
            events.Modify: self._modify,
            events.Explicit: self._explicit,
            events.Capacity: self._capacity,
            events.FlowBased: self._flow_based,
            events.Halt: self._switch,
            events.Resume: self._switch,
            events.AuctionOrders: self._auction_orders,
            events.View: self._view,
        }

    def check(self, event: Event, number: int) -> None:
        time, now = event.time, self.now
        if time is not now and (time is None or now is None or time < now):
            self._out_of_turn(time)
        self.now = time
        if type(event) is Order:
            self.orders.order(event, number)
            if event.expires is not None:
                self._needs_times("expires")
        elif check := self.checks.get(type(event)):
            self.number = number
            check(event)

    def _out_of_turn(self, time: float | None) -> None:
        """Refuse an event whose time does not follow the time before it. The first event has none to follow."""
        if self.now == math.inf:
            if time is None and self.market.auctions:
                raise InputError("is missing, and a stream with auctions needs times", field="time")
        elif time is None or self.now is None:
            raise InputError("every event must have a time, or none", field="time")
        else:
            raise InputError(f"is {self.now - time:g} seconds earlier than the event before", field="time")

    def _linked(self, linked: events.Linked) -> None:
        for number, order in enumerate(linked.orders):
            try:
                if order.execution not in (None, "fok") or order.peak is not None or order.expires is not None:
                    raise InputError("a linked order is fill-or-kill, with no peak or expiry", field="execution")
                if order.time not in (None, linked.time):
                    raise InputError("differs from the time of the event", field="time")
                self.orders.order(order, self.number)
            except InputError as error:
                raise InputError(error.cause, field=f"orders[{number}].{error.field}") from None

    def _modify(self, change: events.Modify) -> None:
        if change.price is None and change.volume is None and change.expires is None:
            raise InputError("expected a new price, volume or expires")
        if change.expires is not None:
            self._needs_times("expires")
        self.orders.modify(change)

    def _explicit(self, request: events.Explicit) -> None:
        _require(request.line, self.lines, "line")
        if not self.orders.ids.add(request.id, self.number, ""):
            raise self.orders.used_again(request.id)
        self._span(request.period, request.length)
        check_tick(request.volume, 1 / LOTS, "volume")

    def _capacity(self, update: events.Capacity) -> None:
        _require(update.line, self.lines, "line")
        given = {name: values for name in ("forward", "backward", "nominated") if (values := getattr(update, name))}
        if not given:
            raise InputError("expected forward, backward or nominated")
        for name, values in given.items():
            self._span(update.period, len(values), name)
        if update.effective is not None:
            self._needs_times("effective")

    def _flow_based(self, update: events.FlowBased) -> None:
        _require(update.region, self.regions, "region")
        self._span(update.period, 1)
        if len(update.ptdf) != len(update.ram):
            raise InputError(f"has {counted(len(update.ptdf), 'row')}, but ram has {len(update.ram)}", field="ptdf")
        zones = len(self.regions[update.region].zones)
        for number, row in enumerate(update.ptdf):
            if len(row) != zones:
                raise InputError(
                    f"must have one entry for each of the region's {counted(zones, 'zone')}", field=f"ptdf[{number}]"
                )
        if update.effective is not None:
            self._needs_times("effective")

    def _switch(self, switch: events.Switch) -> None:
        if sum(getattr(switch, name) is not None for name in events.SWITCHES) != 1:
            raise InputError(f"expected exactly one of {', '.join(events.SWITCHES)}")
        hubs = self.market.hubs.values()
        known: dict[str, Container[str]] = {"line": self.lines, "region": self.regions, "zone": self.zones}
        known |= {"area": {hub.area for hub in hubs}, "nemo": {hub.nemo for hub in hubs}}
        for kind, names in known.items():
            if (name := getattr(switch, kind)) is not None:
                _require(name, names, kind)
        if switch.period is not None:
            self._span(switch.period, switch.length)
        elif switch.length != 1:
            raise InputError("needs a period", field="length")
        if switch.border is not None and not self.market.lines_between(*switch.border):
            start, end = switch.border
            cause = f"no line joins {start!r:.60} and {end!r:.60}; where trade is flow-based, halt a zone or the region"
            raise InputError(cause, field="border")

    def _auction_orders(self, orders: events.AuctionOrders) -> None:
        auctions = {auction.id: auction for auction in self.market.auctions}
        _require(orders.auction, auctions, "auction")
        auction, market = auctions[orders.auction], self._auction_market
        session = session_from_data(market | orders.lists)
        for name, start in (("curves", "period"), ("blocks", "first_period"), ("storage", "")):
            for number, entry in enumerate(getattr(orders, name)):
                if start and entry[start] < auction.first_period:
                    cause = f"the auction starts with period {auction.first_period:g}"
                    raise InputError(cause, field=f"{name}[{number}].{start}")
                if auction.zones is not None and entry["zone"] not in auction.zones:
                    raise InputError("takes no part in this auction", field=f"{name}[{number}].zone")
        for name, noun, ids in (
            ("blocks", "block", session.blocks.id),
            ("storage", "storage order", session.storage.id),
        ):
            for number, each in enumerate(ids):
                if (auction.id, name, each) in self.auction_ids:
                    raise InputError(f"'{each}' is already a {noun} of this auction", field=f"{name}[{number}].id")
                self.auction_ids.add((auction.id, name, each))

    @cached_property
    def _auction_market(self) -> dict[str, Any]:
        bare = market_to_data(MarketSetup(self.network))
        kept = {key: bare[key] for key in ("delivery_day", "mtu_minutes", "periods", "zones")}
        return kept | {"format": session_schema.FORMAT}

    def _view(self, view: events.View) -> None:
        _require(view.zone, self.zones, "zone")
        self._span(view.period, view.length)

    def _span(self, period: int, length: int, field: str = "length") -> None:
        check_span(period, length, self.network.periods, field)

    def _needs_times(self, field: str) -> None:
        if self.now is None:
            raise InputError("has no meaning unless the events have times", field=field)


def _require(name: str, known: Container[str], kind: str) -> None:
    if name not in known:
        raise InputError(f"unknown {kind} {name!r:.60}", field=kind)

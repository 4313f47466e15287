"""Whether each event makes sense in its market. What depends on the state of trading is the engine's to reject."""

from collections.abc import Callable, Container
from functools import cached_property
from typing import Any, NamedTuple

from coupling import limits
from coupling.continuous import events
from coupling.continuous.events import Event
from coupling.continuous.market import LOTS, MarketSetup
from coupling.continuous.market_file import is_multiple, market_to_data
from coupling.errors import InputError
from coupling.files import session_schema
from coupling.files.session_reader import session_from_data


class _Zone(NamedTuple):
    id: str
    price_min: float
    price_max: float
    price_tick: float
    volume_tick: float
    step: int
    virtual: bool


class Checker:
    """Takes a stream's events in order."""

    def __init__(self, market: MarketSetup) -> None:
        self.market, self.network = market, market.network
        zones = self.network.zones
        figures = (each.tolist() for each in (zones.price_min, zones.price_max, zones.price_tick, zones.volume_tick))
        steps = [market.step(market.of_zone(zone)) for zone in zones.id]
        self.zones = {
            row[0]: _Zone(*row) for row in zip(zones.id, *figures, steps, zones.virtual.tolist(), strict=True)
        }
        self.lines = set(self.network.lines.id)
        self.regions = {region.id: region for region in self.network.regions}
        self.orders: dict[str, events.Order] = {}
        self.first_use: dict[str, int] = {}
        self.auction_ids: set[tuple[str, str, str]] = set()
        self.number, self.started = 0, False
        self.now: float | None = None
        self.checks: dict[type, Callable[[Any], None]] = {
            events.Order: self._order,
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
        self.number = number
        if not self.started:
            self.started, self.now = True, event.time
            if event.time is None and self.market.auctions:
                raise InputError("is missing, and a stream with auctions needs times", field="time")
        if (event.time is None) != (self.now is None):
            raise InputError("every event must have a time, or none", field="time")
        if event.time is not None and self.now is not None and event.time < self.now:
            raise InputError(f"is {self.now - event.time:g} seconds earlier than the event before", field="time")
        self.now = event.time
        if check := self.checks.get(type(event)):
            check(event)

    def _order(self, order: events.Order) -> None:
        zone = self.zones.get(order.zone)
        if zone is None:
            raise InputError(f"unknown zone {order.zone!r:.60}", field="zone")
        if zone.virtual:
            raise InputError(f"'{zone.id}' is virtual, and takes no orders", field="zone")
        hub = self.market.hubs.get(zone.id if order.hub is None else order.hub)
        if hub is None or hub.zone != zone.id:
            hubs = ", ".join(hub.id for hub in self.market.hubs.values() if hub.zone == zone.id)
            raise InputError(f"expected one of the zone's hubs: {hubs}", field="hub")
        self._new_id(order.id)
        self._span(order.period, order.length)
        if (order.period - 1) % zone.step or order.length % zone.step:
            minutes = zone.step * self.network.mtu_minutes
            raise InputError(f"'{zone.id}' trades only whole units of {minutes} minutes", field="period")
        _check_price(order.price, zone)
        _check_tick(order.volume, zone.volume_tick, "volume")
        if order.peak is not None or order.peak_step:
            self._iceberg(order, zone)
        if order.expires is not None:
            self._needs_times("expires")
        self.orders[order.id] = order

    def _iceberg(self, order: events.Order, zone: _Zone) -> None:
        if order.peak is None:
            raise InputError("needs a peak", field="peak_step")
        if order.execution not in (None, "limit"):
            raise InputError("only a limit order can be an iceberg", field="peak")
        _check_tick(order.peak, zone.volume_tick, "peak")
        if order.peak_step:
            _check_tick(order.peak_step, zone.price_tick, "peak_step")
        _check_slices(order.volume, order.peak)

    def _linked(self, linked: events.Linked) -> None:
        for number, order in enumerate(linked.orders):
            try:
                if order.execution not in (None, "fok") or order.peak is not None or order.expires is not None:
                    raise InputError("a linked order is fill-or-kill, with no peak or expiry", field="execution")
                if order.time not in (None, linked.time):
                    raise InputError("differs from the time of the event", field="time")
                self._order(order)
            except InputError as error:
                raise InputError(error.cause, field=f"orders[{number}].{error.field}") from None

    def _modify(self, change: events.Modify) -> None:
        if change.price is None and change.volume is None and change.expires is None:
            raise InputError("expected a new price, volume or expires")
        if change.expires is not None:
            self._needs_times("expires")
        if order := self.orders.get(change.id):
            zone = self.zones[order.zone]
            if change.price is not None:
                _check_price(change.price, zone)
            if change.volume is not None:
                _check_tick(change.volume, zone.volume_tick, "volume")
                _check_slices(change.volume, order.peak or change.volume)

    def _explicit(self, request: events.Explicit) -> None:
        _require(request.line, self.lines, "line")
        self._new_id(request.id)
        self._span(request.period, request.length)
        _check_tick(request.volume, 1 / LOTS, "volume")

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
            raise InputError(f"has {len(update.ptdf)} rows, but ram has {len(update.ram)}", field="ptdf")
        zones = len(self.regions[update.region].zones)
        for number, row in enumerate(update.ptdf):
            if len(row) != zones:
                raise InputError(f"must have one entry for each of the region's {zones} zones", field=f"ptdf[{number}]")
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

    def _new_id(self, name: str) -> None:
        if name in self.first_use:
            raise InputError(f"'{name}' is already used on line {self.first_use[name]}", field="id")
        self.first_use[name] = self.number

    def _span(self, period: int, length: int, field: str = "length") -> None:
        periods = self.network.periods
        if period > periods:
            raise InputError(f"there are only {periods} periods", field="period")
        if period + length - 1 > periods:
            raise InputError(f"would end in period {period + length - 1}, but there are only {periods}", field=field)

    def _needs_times(self, field: str) -> None:
        if self.now is None:
            raise InputError("has no meaning unless the events have times", field=field)


def _require(name: str, known: Container[str], kind: str) -> None:
    if name not in known:
        raise InputError(f"unknown {kind} {name!r:.60}", field=kind)


def _check_price(price: float, zone: _Zone) -> None:
    if not zone.price_min <= price <= zone.price_max:
        cause = f"{price} is outside the limits of '{zone.id}', {zone.price_min:g} to {zone.price_max:g}"
        raise InputError(cause, field="price")
    if not is_multiple(price, zone.price_tick):
        raise InputError(f"{price} is not a multiple of {zone.price_tick:g}", field="price")


def _check_tick(value: float, tick: float, field: str) -> None:
    if value < tick / 2 or not is_multiple(value, tick):
        raise InputError(f"{value} is not a multiple of {tick:g}", field=field)


def _check_slices(volume: float, peak: float) -> None:
    if volume > peak * limits.ICEBERG_SLICES:
        raise InputError(f"is more than the limit of {limits.ICEBERG_SLICES:,} times the peak", field="volume")

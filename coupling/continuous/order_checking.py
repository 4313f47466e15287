"""Whether an order, or a change to one, keeps to the rules of its zone."""

from dataclasses import dataclass

from coupling import limits
from coupling.continuous.events import Modify, Order
from coupling.continuous.market import MarketSetup
from coupling.continuous.market_file import is_multiple
from coupling.continuous.used_ids import UsedIds
from coupling.errors import InputError
from coupling.wording import counted

REMEMBERED = 50_000  # prices, volumes or places that have passed


class Terms:
    """The prices and volumes that some zones allow. Orders repeat them, so those that have passed are kept."""

    def __init__(self, price_min: float, price_max: float, price_tick: float, volume_tick: float) -> None:
        self.price_min, self.price_max, self.price_tick = price_min, price_max, price_tick
        self.volume_tick = volume_tick
        self.prices: set[float] = set()
        self.volumes: set[float] = set()

    def check_price(self, price: float, zone: str) -> None:
        if not self.price_min <= price <= self.price_max:
            cause = f"{price} is outside the limits of '{zone}', {self.price_min:g} to {self.price_max:g}"
            raise InputError(cause, field="price")
        if not is_multiple(price, self.price_tick):
            raise InputError(f"{price} is not a multiple of {self.price_tick:g}", field="price")
        if len(self.prices) < REMEMBERED:
            self.prices.add(price)

    def check_volume(self, volume: float) -> None:
        check_tick(volume, self.volume_tick, "volume")
        if len(self.volumes) < REMEMBERED:
            self.volumes.add(volume)


@dataclass(frozen=True, slots=True)
class Zone:
    id: str
    number: str  # as it is noted with an order's id
    step: int
    virtual: bool
    terms: Terms


class OrderChecker:
    def __init__(self, market: MarketSetup) -> None:
        self.market, zones = market, market.network.zones
        figures = (each.tolist() for each in (zones.price_min, zones.price_max, zones.price_tick, zones.volume_tick))
        rows = list(zip(*figures, strict=True))
        terms = {row: Terms(*row) for row in rows}
        self.numbered = [
            Zone(zone, str(number), market.step(market.of_zone(zone)), bool(zones.virtual[number]), terms[rows[number]])
            for number, zone in enumerate(zones.id)
        ]
        self.zones = {zone.id: zone for zone in self.numbered}
        self.ids = UsedIds()
        self.places: dict[tuple[str, str | None, int, int], Zone] = {}  # zone, hub and contract that have passed

    def order(self, order: Order, line: int) -> None:
        place = order.zone, order.hub, order.period, order.length
        zone = (passed := self.places.get(place)) or self._zone_of(order)
        # A modification is checked against its order's zone and peak, even after the order has left the book.
        if not self.ids.add(order.id, line, zone.number if order.peak is None else f"{zone.number} {order.peak}"):
            raise self.used_again(order.id)
        if not passed:
            self._contract(order, zone)
            if len(self.places) < REMEMBERED:
                self.places[place] = zone
        terms = zone.terms
        if order.price not in terms.prices:
            terms.check_price(order.price, zone.id)
        if order.volume not in terms.volumes:
            terms.check_volume(order.volume)
        if order.peak is not None or order.peak_step:
            _check_iceberg(order, terms)

    def modify(self, change: Modify) -> None:
        number, _, peak = self.ids.note(change.id).partition(" ")
        if not number:
            return
        zone = self.numbered[int(number)]
        if change.price is not None and change.price not in zone.terms.prices:
            zone.terms.check_price(change.price, zone.id)
        if change.volume is not None:
            zone.terms.check_volume(change.volume)
            if peak:
                _check_slices(change.volume, float(peak))

    def used_again(self, name: str) -> InputError:
        return InputError(f"'{name}' is already used on line {self.ids.line(name)}", field="id")

    def _zone_of(self, order: Order) -> Zone:
        zone = self.zones.get(order.zone)
        if zone is None:
            raise InputError(f"unknown zone {order.zone!r:.60}", field="zone")
        if zone.virtual:
            raise InputError(f"'{zone.id}' is virtual, and takes no orders", field="zone")
        hub = self.market.hubs.get(zone.id if order.hub is None else order.hub)
        if hub is None or hub.zone != zone.id:
            hubs = ", ".join(hub.id for hub in self.market.hubs.values() if hub.zone == zone.id)
            raise InputError(f"expected one of the zone's hubs: {hubs}", field="hub")
        return zone

    def _contract(self, order: Order, zone: Zone) -> None:
        network = self.market.network
        check_span(order.period, order.length, network.periods)
        if (order.period - 1) % zone.step or order.length % zone.step:
            minutes = zone.step * network.mtu_minutes
            raise InputError(f"'{zone.id}' trades only whole units of {minutes} minutes", field="period")


def check_span(period: int, length: int, periods: int, field: str = "length") -> None:
    if period > periods:
        raise InputError(f"there are only {counted(periods, 'period')}", field="period")
    if period + length - 1 > periods:
        raise InputError(f"would end in period {period + length - 1}, but there are only {periods}", field=field)


def check_tick(value: float, tick: float, field: str) -> None:
    if value < tick / 2 or not is_multiple(value, tick):
        raise InputError(f"{value} is not a multiple of {tick:g}", field=field)


def _check_iceberg(order: Order, terms: Terms) -> None:
    if order.peak is None:
        raise InputError("needs a peak", field="peak_step")
    if order.execution not in (None, "limit"):
        raise InputError("only a limit order can be an iceberg", field="peak")
    check_tick(order.peak, terms.volume_tick, "peak")
    if order.peak_step:
        check_tick(order.peak_step, terms.price_tick, "peak_step")
    _check_slices(order.volume, order.peak)


def _check_slices(volume: float, peak: float) -> None:
    if volume > peak * limits.ICEBERG_SLICES:
        raise InputError(f"is more than the limit of {limits.ICEBERG_SLICES:,} times the peak", field="volume")

"""A stream of made-up orders with a real one's counts, so that its totals reveal no real order."""

from collections.abc import Iterator, Mapping
from itertools import chain, repeat

from msgspec.structs import replace

from coupling.continuous.events import Event, Linked, Order, Stream
from coupling.continuous.generator import OPENING
from coupling.continuous.market import MarketSetup

# Both lists begin with what a block usually is, so that the two are paired alike.
MINUTES = {"block": 120, "60min": 60, "30min": 30, "15min": 15}
KINDS = ("aon", "limit", "iceberg", "ioc", "fok", "linked")


def stand_in_stream(market: MarketSetup, counts: Mapping[str, Mapping[str, int]]) -> Stream:
    """`counts` are by usage key and then by zone."""
    hub_of = {hub.zone: hub.id for hub in market.hubs.values()}
    events = (each for zone in counts["orders"] for each in _orders(market, zone, hub_of[zone], counts))
    return Stream(market, [replace(each, time=OPENING) for each in events])


def _orders(market: MarketSetup, zone: str, hub: str, counts: Mapping[str, Mapping[str, int]]) -> Iterator[Event]:
    products, kinds = (
        chain.from_iterable(repeat(key, counts[key].get(zone, 0)) for key in keys) for keys in (MINUTES, KINDS)
    )
    for number, (product, kind) in enumerate(zip(products, kinds, strict=True)):
        length = MINUTES[product] // market.network.mtu_minutes
        period = number % max(market.network.periods // length, 1) * length + 1
        order = Order(
            id=f"{zone} {number}", zone=zone, hub=hub, side="buy", period=period, length=length, price=0, volume=10
        )
        if kind == "linked":
            yield Linked(orders=(order,))
        else:
            yield replace(order, peak=1) if kind == "iceberg" else replace(order, execution=kind)

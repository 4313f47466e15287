"""What a stream uses of each functionality, Art. 7(2). These are counts, which say nothing of any one order."""

from collections import Counter
from dataclasses import dataclass
from datetime import date

from coupling.continuous import events
from coupling.continuous.events import Order, Stream
from coupling.continuous.market import MarketSetup

# Every order is counted under one product, and under one kind.
PRODUCTS = {
    "15min": "15-minute orders",
    "30min": "30-minute orders",
    "60min": "hourly orders",
    "block": "user-defined blocks",
}
KINDS = {
    "limit": "limit orders",
    "ioc": "immediate-or-cancel orders",
    "fok": "fill-or-kill orders",
    "aon": "all-or-none orders",
    "iceberg": "iceberg orders",
    "linked": "linked orders",
}
FOLLOW_UPS = {"modify": "modifications", "cancel": "cancellations"}
USAGE_NAMES = {"orders": "orders"} | PRODUCTS | KINDS | FOLLOW_UPS


@dataclass(frozen=True)
class Summary:
    delivery_day: date
    mtu_minutes: int
    zones: int
    lines: int
    flow_based_rows: int
    events: int
    by_type: dict[str, int]
    by_zone: dict[str, dict[str, int]]  # every key of USAGE_NAMES, and under it the zones that use it
    by_nemo: dict[str, dict[str, int]]
    peak_per_second: int | None  # events in the busiest second of the clock; None without times
    peak_per_minute: int | None


def kind_of(order: Order, market: MarketSetup) -> str:
    """Of an order that is not linked."""
    if order.peak is not None:
        return "iceberg"
    return order.execution or ("aon" if market.product(order.period, order.length) == "block" else "limit")


def summarise(stream: Stream) -> Summary:
    market, network = stream.market, stream.market.network
    by_zone: dict[str, Counter[str]] = {key: Counter() for key in USAGE_NAMES}
    by_nemo: dict[str, Counter[str]] = {key: Counter() for key in USAGE_NAMES}
    for (key, hub), count in _count_by_hub(stream).items():
        by_zone[key][market.hubs[hub].zone] += count
        by_nemo[key][market.hubs[hub].nemo] += count
    times = [event.time for event in stream.events if event.time is not None]
    per_second, per_minute = (max(Counter(time // span for time in times).values(), default=None) for span in (1, 60))
    return Summary(
        delivery_day=network.delivery_day,
        mtu_minutes=network.mtu_minutes,
        zones=len(network.zones),
        lines=len(network.lines),
        flow_based_rows=sum(len(region.ram) for region in network.regions),
        events=len(stream.events),
        by_type=dict(Counter(str(event.__struct_config__.tag) for event in stream.events)),
        by_zone={key: dict(counts) for key, counts in by_zone.items()},
        by_nemo={key: dict(counts) for key, counts in by_nemo.items()},
        peak_per_second=per_second,
        peak_per_minute=per_minute,
    )


def _count_by_hub(stream: Stream) -> Counter[tuple[str, str]]:
    counts: Counter[tuple[str, str]] = Counter()
    hub_of: dict[str, str] = {}

    def count(order: Order, kind: str) -> None:
        hub_of[order.id] = hub = order.hub or order.zone
        for key in ("orders", stream.market.product(order.period, order.length), kind):
            counts[key, hub] += 1

    for event in stream.events:
        if isinstance(event, Order):
            count(event, kind_of(event, stream.market))
        elif isinstance(event, events.Linked):
            for order in event.orders:
                count(order, "linked")
        elif isinstance(event, events.Modify | events.Cancel) and event.id in hub_of:
            counts[str(event.__struct_config__.tag), hub_of[event.id]] += 1
    return counts

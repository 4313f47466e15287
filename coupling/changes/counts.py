"""What is known of a day without reading its orders: its totals, and what operations would make of them.

Where that depends on single orders, a count is the least that it can be. So what is refused here would be refused
by the operations themselves, after far more work.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from coupling import limits
from coupling.changes.room import MOST, require_within
from coupling.usage import FUNCTIONALITY_OF, USAGE_NAMES

if TYPE_CHECKING:
    from coupling.changes.base import BaseOperation

ROWS = "flow_based_rows"
EVENTS = ("orders", "modify", "cancel")
LEAVES_ITS_TABLE = ("mic", "scalable", "afrr", "mfrr")  # the other kinds, when capped, only lose a feature

Zones = Sequence[str] | None


@dataclass(frozen=True)
class Usage:
    by_product: dict[str, dict[str, int]]  # then by zone
    longest_minutes: int  # of any curve or period
    mtu_minutes: int
    lines: Sequence[tuple[str, str, str, bool]]  # id, both zones, and whether it can become flow-based
    hubs: Sequence[tuple[str, str, str]]  # id, zone and scheduling area
    regions: dict[str, list[str]]  # the zones of each
    zones: Sequence[str]
    zone_minutes: dict[str, int] = field(default_factory=dict)  # of those whose time unit is longer than a period
    curve_minutes: dict[str, int] = field(default_factory=dict)  # each zone's longest, where longer than a period
    line_minutes: dict[str, int] = field(default_factory=dict)  # of those with a time unit of their own
    landings: dict[str, str] = field(default_factory=dict)  # each virtual zone, with the bidding zone that it lies in
    line_sets: Sequence[str] | None = None  # None if it was stored before they were recorded
    allocations: dict[str, int] = field(default_factory=dict)  # long-term, by region
    # These are None for an auction, and for a stream that was stored before they were recorded.
    timed: bool | None = None  # whether its events have times
    auctions: Sequence[str] | None = None
    nemos: Sequence[str] | None = None
    rules: Mapping[str, int] | None = None  # by the keys of `MARKET_TOTAL_NAMES`

    def count(self, product: str, zones: Iterable[str] | None = None) -> int:
        """Flow-based constraints count wherever one of their region's zones is named."""
        by_zone = self.by_product.get(product, {})
        if not zones:
            return sum(by_zone.values())
        places = set(zones)
        if product == ROWS:
            places |= {name for name, members in self.regions.items() if places.intersection(members)}
        return sum(by_zone.get(place, 0) for place in places)


class Counts:
    """By product and zone, as operations would leave them."""

    def __init__(
        self, by_product: Mapping[str, Mapping[str, int]], mtu_minutes: int, regions: Mapping[str, Sequence[str]]
    ) -> None:
        self.of: defaultdict[str, dict[str, float]] = defaultdict(dict)
        self.of.update((product, dict(by_zone)) for product, by_zone in by_product.items())
        self.mtu_minutes, self.regions = mtu_minutes, regions
        self.zone_minutes: dict[str, int] = {}  # any other zone has a period as its time unit

    def total(self, product: str, zones: Zones = None) -> float:
        return sum(self.of[product][place] for place in self.places(product, zones))

    def places(self, product: str, zones: Zones) -> list[str]:
        """A region stands for its zones, and its constraints count wherever one of them is named."""
        named = {member for name in zones or () for member in (name, *self.regions.get(name, ()))}
        if product == ROWS:
            named |= {region for region, members in self.regions.items() if named.intersection(members)}
        return [place for place in self.of[product] if not zones or place in named]

    def scale(self, product: str, zones: Zones, factor: float) -> None:
        kinds = [kind for kind, whole in FUNCTIONALITY_OF.items() if whole == product]
        for key in EVENTS if product in EVENTS else (product, *kinds):
            for place in self.places(key, zones):
                self.of[key][place] *= factor

    def cap(self, product: str, zones: Zones, most: int) -> None:
        if (count := self.total(product, zones)) <= most:
            return
        if product in LEAVES_ITS_TABLE:
            for zone in self.places(product, zones):
                self.add(FUNCTIONALITY_OF[product], zone, self.of[product][zone] * (most / count - 1))
        self.scale(product, zones, most / count)

    def move(self, zone: str, to_zone: str, *, staying: float, going: float) -> None:
        if zone in self.zone_minutes:
            self.zone_minutes.setdefault(to_zone, self.zone_minutes[zone])
        for product, by_zone in self.of.items():
            if product != ROWS and (count := by_zone.get(zone)):
                by_zone[zone] = count * staying
                self.add(product, to_zone, count * going)

    def add(self, product: str, zone: str, count: float) -> None:
        self.of[product][zone] = self.of[product].get(zone, 0) + count


def require_room(
    by_product: Mapping[str, Mapping[str, int]],
    operations: Iterable["BaseOperation"],
    *,
    mtu_minutes: int,
    regions: Mapping[str, Sequence[str]] | None = None,
    zone_minutes: Mapping[str, int] | None = None,
) -> None:
    """Raises `InputError` if a session or stream with these counts, by product and zone, would pass a limit."""
    counts = Counts(by_product, mtu_minutes, regions or {})
    counts.zone_minutes.update(zone_minutes or {})
    for operation in (each for each in operations if each.acts_on(continuous="orders" in by_product)):
        operation.project(counts)
        for product, most in MOST.items():
            require_within(round(counts.total(product)), most, USAGE_NAMES[product])
        require_within(round(sum(map(counts.total, EVENTS))), limits.STREAM_EVENTS, "events")
        for region, rows in counts.of[ROWS].items():
            factors = round(rows) * len(counts.regions.get(region, ()))
            require_within(factors, limits.FLOW_BASED_FACTORS, "flow-based factors in a region")

"""What a stream's first line says: the network, and the rules of trading on it."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Annotated, Literal, NamedTuple

import numpy as np
from msgspec import Meta, Struct

from coupling import limits
from coupling.fields import Count, Name, Volume
from coupling.session import Session

LOTS = 10  # in a MW. The engine counts volumes in lots and prices in cents, so that it adds them exactly
CENTS = 100
HARMONISED_PRICES = (-9_999.0, 9_999.0)
PRODUCT_MINUTES = (15, 30, 60)
MOST_SHIPPERS = 20  # that a NEMO prefers, or a border admits

# Seconds from the start of the delivery day: 15:00 on the day before is -32400.
Time = Annotated[float, Meta(ge=-limits.STREAM_DAYS * 86_400, le=limits.STREAM_DAYS * 86_400)]
Minutes = Annotated[float, Meta(ge=0, le=1_440)]
Shippers = Annotated[tuple[Name, ...], Meta(max_length=MOST_SHIPPERS)]


class ZoneRules(Struct, frozen=True, kw_only=True, omit_defaults=True):
    gate_open: Time | None = None
    gate_close_minutes: Minutes = 0  # before a contract's delivery starts
    mtu_minutes: Literal[15, 30, 60] | None = None  # the shortest contract, if longer than the stream's periods
    min_stable_flow: Volume = 0  # of its net position


class BorderRules(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """Of a line, or of all borders within a flow-based region."""

    gate_open: Time | None = None
    gate_close_minutes: Minutes = 60
    mtu_minutes: Literal[15, 30, 60] | None = None  # by default the longer of its two zones'
    cost: Annotated[int, Meta(ge=1, le=1_000)] = 1  # routes of least cost are used first
    min_stable_flow: Volume = 0  # only of a line
    shippers: Shippers = ()  # the only ones that it admits, if it names any


class SetRules(Struct, frozen=True, kw_only=True, omit_defaults=True):
    min_stable_flow: Volume = 0


class Auction(Struct, frozen=True, kw_only=True, omit_defaults=True, forbid_unknown_fields=True):
    """An intraday auction, and the suspension around it, Art. 5(19)."""

    id: Name
    deadline: Time
    minutes_before: Minutes = 20
    minutes_after: Minutes = 20
    first_period: Count = 1
    zones: tuple[Name, ...] | None = None  # of a regional auction
    local_trading: bool = True  # whether orders of one zone are still matched meanwhile
    work_limit: Annotated[int, Meta(ge=1, le=1_000_000)] = (
        200  # solver runs, so that the result is the same on every machine
    )

    @property
    def suspension(self) -> tuple[float, float]:
        return self.deadline - 60 * self.minutes_before, self.deadline + 60 * self.minutes_after


class Hub(NamedTuple):
    id: str
    nemo: str
    area: str
    zone: str


@dataclass(frozen=True, eq=False)
class MarketSetup:
    """`network` is an auction session without orders. What the rules leave out has the defaults."""

    network: Session
    zone_rules: dict[str, ZoneRules] = field(default_factory=dict)
    line_rules: dict[str, BorderRules] = field(default_factory=dict)
    region_rules: dict[str, BorderRules] = field(default_factory=dict)
    auctions: tuple[Auction, ...] = ()
    trade_cancellation_minutes: float | None = None
    set_rules: dict[str, SetRules] = field(default_factory=dict)
    preferred_shippers: dict[str, tuple[str, ...]] = field(default_factory=dict)  # by NEMO, the best first

    def of_zone(self, zone: str) -> ZoneRules:
        return self.zone_rules.get(zone) or ZoneRules()

    def of_line(self, line: str) -> BorderRules:
        return self.line_rules.get(line) or BorderRules()

    def of_region(self, region: str) -> BorderRules:
        return self.region_rules.get(region) or BorderRules()

    def of_set(self, line_set: str) -> SetRules:
        return self.set_rules.get(line_set) or SetRules()

    @cached_property
    def hubs(self) -> dict[str, Hub]:
        """A zone that lists no hubs is its own hub, NEMO and scheduling area."""
        hubs, zones = self.network.hubs, self.network.zones.id
        listed = list(map(Hub, hubs.id, hubs.nemo, hubs.area, (zones[zone] for zone in hubs.zone)))
        divided = {hub.zone for hub in listed}
        return {hub.id: hub for hub in listed + [Hub(zone, zone, zone, zone) for zone in zones if zone not in divided]}

    @property
    def nemos(self) -> set[str]:
        return {hub.nemo for hub in self.hubs.values()}

    @property
    def legs(self) -> int:
        """Each way of each line, and of each pair of zones in a flow-based region."""
        sizes = (len(region.zones) for region in self.network.regions)
        return 2 * len(self.network.lines) + sum(size * (size - 1) for size in sizes)

    def lines_between(self, start: str, end: str) -> list[int]:
        """The positions of the lines on a border."""
        zones, lines = self.network.zones.id, self.network.lines
        ends = enumerate(zip(lines.from_zone, lines.to_zone, strict=True))
        return [line for line, (one, other) in ends if {zones[one], zones[other]} == {start, end}]

    def delivery_start(self, period: int) -> float:
        """Periods count from 1, as they do in events."""
        return 60.0 * self.network.mtu_minutes * (period - 1)

    def gate_closure(self, rules: ZoneRules | BorderRules, period: int) -> float:
        return self.delivery_start(period) - 60 * rules.gate_close_minutes

    def step(self, rules: ZoneRules | BorderRules) -> int:
        """How many periods make one market time unit by these rules alone."""
        return max((rules.mtu_minutes or 0) // self.network.mtu_minutes, 1)

    def border_step(self, rules: BorderRules, *ends: int) -> int:
        """The same of a border between these zones, given by position."""
        zones = self.network.zones.id
        return self.step(rules) if rules.mtu_minutes else max(self.step(self.of_zone(zones[end])) for end in ends)

    @cached_property
    def network_in_units(self) -> Session:
        """With the time units that the rules give. A line with the longer of its zones' follows them."""
        network, zones, lines = self.network, self.network.zones, self.network.lines
        steps = np.array([self.step(self.of_zone(zone)) for zone in zones.id], np.int64)
        own = np.fromiter(map(self.border_step, map(self.of_line, lines.id), lines.from_zone, lines.to_zone), np.int64)
        own *= own != np.maximum(steps[lines.from_zone], steps[lines.to_zone])
        unit = network.mtu_minutes
        return replace(
            network, zones=replace(zones, mtu_minutes=steps * unit), lines=replace(lines, mtu_minutes=own * unit)
        )

    def product(self, period: int, length: int) -> str:
        """`15min`, `30min` or `60min` for a quarter, half or whole of a clock hour; anything else is a `block`."""
        minutes = length * self.network.mtu_minutes
        return f"{minutes}min" if minutes in PRODUCT_MINUTES and (period - 1) % length == 0 else "block"

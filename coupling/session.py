"""One auction, held as arrays. Zones, periods, hubs and blocks are referred to by position, counted from 0."""

from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import cached_property
from zoneinfo import ZoneInfo

import numpy as np

from coupling.reserves import Reserves
from coupling.tables import Bools, Floats, Ints, SteppedTable, Table

# A side is stored as the sign of what the order adds to its zone's net position.
SELL = 1
BUY = -1
NONE = -1  # no parent, exclusive group, hub or period

MARKET_TIME = ZoneInfo("Europe/Brussels")
TIME_UNITS = (15, 30, 60)  # minutes


@dataclass(frozen=True, eq=False)
class Zones(Table):
    id: tuple[str, ...]
    price_min: Floats
    price_max: Floats
    net_position_min: Floats  # zone x period, infinite where there is no limit
    net_position_max: Floats
    ramp: Floats  # of the net position; infinite where there is no limit
    previous_net_position: Floats
    price_tick: Floats
    volume_tick: Floats
    virtual: Bools
    decoupled: Bools
    shares_curtailment: Bools
    keeps_curtailment: Bools  # every zone does one of the two, or none does either
    mtu_minutes: Ints  # the session's, or a multiple of it


@dataclass(frozen=True, eq=False)
class Hubs(Table):
    """NEMO trading hubs. Each lies in one scheduling area of its zone."""

    id: tuple[str, ...]
    zone: Ints
    area: tuple[str, ...]
    nemo: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Lines(Table):
    id: tuple[str, ...]
    from_zone: Ints
    to_zone: Ints
    forward: Floats  # line x period
    backward: Floats
    loss: Floats
    tariff: Floats
    ramp: Floats  # infinite where there is no limit
    previous_flow: Floats
    nominated: Floats  # line x period: flow allocated before this auction, which counts towards ramps
    decoupled: Bools
    from_area: tuple[str | None, ...]
    to_area: tuple[str | None, ...]
    mtu_minutes: Ints  # 0 for the longer of its zones'


@dataclass(frozen=True, eq=False)
class LineSets(Table):
    """Limits on the sum of several lines' flows."""

    id: tuple[str, ...]
    sign: Floats  # set x line: 1, -1 for a line counted against its direction, or 0
    forward: Floats  # set x period, infinite where there is no limit
    backward: Floats
    ramp: Floats


@dataclass(frozen=True, eq=False)
class Allocations(Table):
    """A region's long-term allocations. Its domain is the convex hull of theirs and the flow-based one."""

    ends: Ints  # allocation x 2: from and to, by position in the region
    capacity: Floats  # allocation x period

    @classmethod
    def none(cls, periods: int) -> "Allocations":
        return cls(np.zeros((0, 2), dtype=np.int64), np.zeros((0, periods)))


@dataclass(frozen=True, eq=False)
class Region:
    """A flow-based region. `period`, `ram`, `ptdf` and `element` have one entry for each constraint."""

    id: str
    zones: Ints
    period: Ints
    ram: Floats
    ptdf: Floats  # constraint x zone of the region
    element: tuple[str, ...]  # names of the critical network elements, or empty
    existing_positions: Floats  # zone of the region x period
    zero_balanced: bool
    borders: Ints  # border x 2: the zones at its ends, by position in the region
    intuitive: Bools  # by border
    lta: Allocations

    @property
    def margin(self) -> Floats:
        """What each constraint leaves to this auction."""
        if not self.zero_balanced:
            return self.ram
        return self.ram - (self.ptdf * self.existing_positions.T[self.period]).sum(axis=1)

    @property
    def is_intuitive(self) -> bool:
        return bool(self.intuitive.any())


@dataclass(frozen=True, eq=False)
class ReferenceRegion:
    id: str
    zones: Ints


@dataclass(frozen=True, eq=False)
class Curves(SteppedTable):
    """Each curve's segments are in merit order. One whose `price_end` is its `price` is a step."""

    per_step = ("price", "price_end", "volume")

    zone: Ints
    side: Ints
    period: Ints
    length: Ints
    hub: Ints
    price: Floats
    price_end: Floats
    volume: Floats


@dataclass(frozen=True, eq=False)
class Blocks(Table):
    shared = ("group_names",)

    id: tuple[str, ...]
    zone: Ints
    side: Ints
    hub: Ints
    price: Floats
    volume: Floats  # block x period, zero outside the block's periods
    min_ratio: Floats
    parent: Ints
    group: Ints  # position in `group_names`
    group_names: tuple[str, ...]
    loop: tuple[str, ...]  # blocks with the same name here are accepted together or not at all; "" for none

    @cached_property
    def loop_number(self) -> Ints:
        """Loops are counted in the order of their first blocks."""
        numbers = {name: number for number, name in enumerate(dict.fromkeys(filter(None, self.loop)))} | {"": NONE}
        return np.fromiter(map(numbers.__getitem__, self.loop), dtype=np.int64)


@dataclass(frozen=True, eq=False)
class FlexibleOrders(Table):
    """All-or-nothing blocks whose period the algorithm chooses."""

    id: tuple[str, ...]
    zone: Ints
    side: Ints
    hub: Ints
    price: Floats
    volume: Floats
    length: Ints
    may_start: Bools  # order x period


@dataclass(frozen=True, eq=False)
class ComplexOrders(SteppedTable):
    """Each order's steps are sorted by period, then in merit order."""

    per_step = ("period", "price", "volume")

    id: tuple[str, ...]
    zone: Ints
    side: Ints
    hub: Ints
    scalable: Bools  # otherwise a minimum income or maximum payment order
    fixed_term: Floats
    variable_term: Floats
    min_volume: Floats  # order x period
    gradient_up: Floats  # infinite where there is no limit
    gradient_down: Floats
    scheduled_stop: Bools  # order x period
    period: Ints
    price: Floats
    volume: Floats

    def in_merit_order(self) -> "ComplexOrders":
        order = np.lexsort((-self.volume, self.side[self.owner] * self.price, self.period, self.owner))
        return replace(self, period=self.period[order], price=self.price[order], volume=self.volume[order])


@dataclass(frozen=True, eq=False)
class MeritOrders(Table):
    """Each covers one time unit of its zone, from `period` on."""

    id: tuple[str, ...]
    zone: Ints
    side: Ints
    hub: Ints
    period: Ints
    price: Floats
    volume: Floats
    number: Ints  # at one price, the lower number is accepted first
    pun: Bools


@dataclass(frozen=True, eq=False)
class StorageOrders(Table):
    """Each buys and sells on its most profitable schedule, and ends the session as full as it began."""

    id: tuple[str, ...]
    zone: Ints
    hub: Ints
    charge: Floats  # MW at most
    discharge: Floats
    capacity: Floats  # MWh
    initial: Floats
    efficiency: Floats  # the share of a charge that is stored
    spread: Floats  # EUR asked for each MWh discharged

    @classmethod
    def none(cls) -> "StorageOrders":
        return cls((), *np.zeros((2, 0), dtype=np.int64), *np.zeros((6, 0)))


@dataclass(frozen=True, eq=False)
class Session:
    delivery_day: date
    mtu_minutes: int
    periods: int
    start_period: int  # how many of the day's periods lie before the auction's first
    zones: Zones
    hubs: Hubs
    lines: Lines
    line_sets: LineSets
    regions: tuple[Region, ...]
    reference_regions: tuple[ReferenceRegion, ...]
    curves: Curves
    blocks: Blocks
    flexible: FlexibleOrders
    complex: ComplexOrders
    merit_orders: MeritOrders
    storage: StorageOrders
    reserves: Reserves | None = None

    @property
    def hours(self) -> float:
        """The length of one period."""
        return self.mtu_minutes / 60

    @property
    def zone_units(self) -> Ints:
        """How many periods make each zone's time unit."""
        return self.zones.mtu_minutes // self.mtu_minutes

    @property
    def line_units(self) -> Ints:
        lines, units = self.lines, self.zone_units
        longer = np.maximum(units[lines.from_zone], units[lines.to_zone])
        return np.where(lines.mtu_minutes, lines.mtu_minutes // self.mtu_minutes, longer)

    @property
    def has_curtailment_rule(self) -> bool:
        return bool(np.any(self.zones.shares_curtailment | self.zones.keeps_curtailment))

    def sharing_curtailment(self) -> "Session":
        """As a shortage is cleared: the zones share curtailment, unless the file gives them rules of their own."""
        return replace(self, zones=replace(self.zones, shares_curtailment=~self.zones.keeps_curtailment))

    def period_start(self, period: int) -> datetime:
        elapsed = timedelta(minutes=self.mtu_minutes * (self.start_period + period))
        return (midnight(self.delivery_day) + elapsed).astimezone(MARKET_TIME)


def periods_in_day(day: date, mtu_minutes: int) -> int:
    """The day's number of periods, allowing for the change of clocks."""
    return (midnight(day + timedelta(1)) - midnight(day)) // timedelta(minutes=mtu_minutes)


def midnight(day: date, zone: tzinfo = MARKET_TIME) -> datetime:
    return datetime.combine(day, time(), zone).astimezone(UTC)

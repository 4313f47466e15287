"""The shape of a `session/1` file."""

from collections.abc import Sequence
from datetime import date
from typing import Annotated, Literal

from msgspec import Meta, Struct, field

from coupling import limits
from coupling.fields import (
    Count,
    Efficiency,
    Factor,
    Loss,
    MeritNumber,
    Money,
    Name,
    Price,
    Ratio,
    ReserveProduct,
    SignedVolume,
    Tariff,
    Tick,
    Volume,
)
from coupling.files.columns import packed
from coupling.session import BUY, SELL

FORMAT = "session/1"
SIDES = {"sell": SELL, "buy": BUY}
PRICE_LIMITS = (-500.0, 4000.0)
PRICE_TICK = 0.01
VOLUME_TICK = 0.1

Series = list[SignedVolume]


class SchemaEntry(Struct, forbid_unknown_fields=True, kw_only=True, gc=False):
    pass


class HubEntry(SchemaEntry, kw_only=True):
    id: Name
    area: Name | None = None
    nemo: Name | None = None


class ZoneEntry(SchemaEntry, kw_only=True):
    id: Name
    mtu_minutes: Count | None = None
    price_min: Price | None = None
    price_max: Price | None = None
    net_position_min: Series | None = None
    net_position_max: Series | None = None
    ramp: Volume | None = None
    previous_net_position: SignedVolume = 0.0
    price_tick: Tick = PRICE_TICK
    volume_tick: Tick = VOLUME_TICK
    virtual: bool = False
    decoupled: bool = False
    curtailment: Literal["shared", "local"] | None = None
    hubs: Annotated[list[HubEntry], Meta(max_length=limits.ZONE_HUBS)] = []
    reserve_products: list[ReserveProduct] | None = None
    reserve_substitution: list[Literal["up", "down"]] = []
    reserve_priority: list[ReserveProduct] = []


class ReserveRules(SchemaEntry, kw_only=True):
    """What a line and a border inside a flow-based region may both say of balancing capacity."""

    reserve_limit: Volume | None = None
    reserve_products: list[ReserveProduct] | None = None
    reserve_common: bool = False
    reserve_priority: list[ReserveProduct] = []


class ReserveBorderEntry(ReserveRules, kw_only=True):
    from_zone: Name = field(name="from")
    to_zone: Name = field(name="to")


class LineEntry(ReserveRules, kw_only=True):
    id: Name
    from_zone: Name = field(name="from")
    to_zone: Name = field(name="to")
    mtu_minutes: Count | None = None
    forward: list[SignedVolume | None] | None = None
    backward: list[SignedVolume | None] | None = None
    default_forward: SignedVolume | None = None
    default_backward: SignedVolume | None = None
    loss: Loss | None = None
    tariff: Tariff | None = None
    ramp: Volume | None = None
    previous_flow: SignedVolume | None = None
    nominated: Series | None = None
    decoupled: bool = False
    from_area: Name | None = None
    to_area: Name | None = None
    reserve_share: Ratio | None = None


class LineSetEntry(SchemaEntry, kw_only=True):
    id: Name
    lines: list[Name] = []
    reversed_lines: list[Name] = []
    forward: Series | None = None
    backward: Series | None = None
    ramp: Volume | None = None


class BorderEntry(SchemaEntry, kw_only=True):
    from_zone: Name = field(name="from")
    to_zone: Name = field(name="to")
    intuitive: bool | None = None


class AllocationEntry(SchemaEntry, kw_only=True):
    from_zone: Name = field(name="from")
    to_zone: Name = field(name="to")
    capacity: list[Volume]


class RegionEntry(SchemaEntry, kw_only=True):
    id: Name
    zones: Annotated[list[Name], Meta(min_length=1, max_length=limits.REGION_ZONES)]
    period: list[Count] = []
    ram: list[SignedVolume] = []
    ptdf: list[list[Factor]] = []
    element: list[Name] | None = None
    existing_positions: list[Series] | None = None
    zero_balanced: bool = True
    intuitive: bool = False
    borders: list[BorderEntry] | None = None
    lta: Annotated[list[AllocationEntry], Meta(max_length=limits.ALLOCATIONS)] = []
    reserve_share: Ratio | None = None
    reserve_borders: Annotated[list[ReserveBorderEntry], Meta(max_length=limits.RESERVE_RULES)] | None = None


class ReferenceRegionEntry(SchemaEntry, kw_only=True):
    id: Name
    zones: Annotated[list[Name], Meta(min_length=1)]


class OrderEntry(SchemaEntry, kw_only=True):
    zone: Name
    side: Literal["buy", "sell"]
    hub: Name | None = None


class CurveEntry(OrderEntry, kw_only=True):
    period: Count
    price: Sequence[Price]
    volume: Sequence[Volume]
    length: Count = 1
    price_end: Sequence[Price] | None = None

    def __post_init__(self) -> None:
        """As each curve is read, so that a day's millions of numbers are never all Python objects at once."""
        self.price, self.volume = packed(self.price), packed(self.volume)
        self.price_end = self.price_end and packed(self.price_end)


class BlockEntry(OrderEntry, kw_only=True):
    id: Name
    price: Price
    first_period: Count
    volume: Annotated[list[Volume], Meta(min_length=1)]
    min_ratio: Ratio = 1.0
    parent: Name | None = None
    group: Name | None = None
    loop: Name | None = None


class FlexibleEntry(OrderEntry, kw_only=True):
    id: Name
    price: Price
    volume: Volume
    length: Count = 1
    first_periods: Annotated[list[Count], Meta(min_length=1)] | None = None


class ComplexEntry(OrderEntry, kw_only=True):
    id: Name
    kind: Literal["scalable", "mic"]
    fixed_term: Money = 0.0
    variable_term: Price | None = None
    min_volume: list[Volume] | None = None
    gradient_up: Volume | None = None
    gradient_down: Volume | None = None
    scheduled_stop: list[Count] = []
    period: list[Count] = []
    price: list[Price] = []
    volume: list[Volume] = []


class MeritEntry(OrderEntry, kw_only=True):
    id: Name
    period: Count
    price: Price
    volume: Volume
    number: MeritNumber
    pun: bool = False


class StorageEntry(SchemaEntry, kw_only=True):
    id: Name
    zone: Name
    hub: Name | None = None
    charge: Volume
    discharge: Volume
    capacity: Volume = 0.0
    initial: Volume = 0.0
    efficiency: Efficiency = 1.0
    spread: Tariff = 0.0


class DemandEntry(SchemaEntry, kw_only=True):
    zone: Name
    product: ReserveProduct
    period: Count
    volume: Volume
    length: Count = 1


class OfferEntry(DemandEntry, kw_only=True):
    price: Price
    id: Name | None = None
    min_ratio: Ratio = 0.0
    parent: Name | None = None
    child: Name | None = None
    group: Name | None = None


class SharingEntry(SchemaEntry, kw_only=True):
    provider: Name
    receiver: Name
    product: ReserveProduct
    volume: list[Volume]


class ProcurementEntry(SchemaEntry, kw_only=True):
    id: Name
    zones: Annotated[list[Name], Meta(min_length=1)]
    products: Annotated[list[ReserveProduct], Meta(min_length=1)]
    min: list[Volume] | None = None
    max: list[Volume] | None = None


class SessionDocument(SchemaEntry, kw_only=True):
    format: str
    delivery_day: date
    mtu_minutes: Count
    periods: Count
    start_period: Count = 1
    zones: Annotated[list[ZoneEntry], Meta(min_length=1, max_length=limits.ZONES)]
    lines: Annotated[list[LineEntry], Meta(max_length=limits.LINES)] = []
    line_sets: Annotated[list[LineSetEntry], Meta(max_length=limits.LINE_SETS)] = []
    flow_based: list[RegionEntry] = []
    reference_regions: Annotated[list[ReferenceRegionEntry], Meta(max_length=20)] = []
    curves: list[CurveEntry] = []
    blocks: Annotated[list[BlockEntry], Meta(max_length=limits.BLOCKS)] = []
    flexible: Annotated[list[FlexibleEntry], Meta(max_length=limits.FLEXIBLE_ORDERS)] = []
    complex: Annotated[list[ComplexEntry], Meta(max_length=limits.COMPLEX_ORDERS)] = []
    merit_orders: Annotated[list[MeritEntry], Meta(max_length=limits.MERIT_ORDERS)] = []
    storage: Annotated[list[StorageEntry], Meta(max_length=limits.STORAGE_ORDERS)] = []
    reserve_offers: Annotated[list[OfferEntry], Meta(max_length=limits.RESERVE_OFFERS)] = []
    reserve_demand: Annotated[list[DemandEntry], Meta(max_length=limits.RESERVE_OFFERS)] = []
    reserve_sharing: Annotated[list[SharingEntry], Meta(max_length=limits.RESERVE_RULES)] = []
    reserve_procurement: Annotated[list[ProcurementEntry], Meta(max_length=limits.RESERVE_RULES)] = []
    reserve_allocation: Literal["co_optimised", "fixed_split"] = "co_optimised"

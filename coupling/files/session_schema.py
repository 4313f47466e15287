"""The shape of a `session/1` file."""

from datetime import date
from typing import Annotated, Any, Literal

from msgspec import Meta, Struct, field

from coupling import limits
from coupling.fields import Count, Loss, Name, Price, Ratio, SignedVolume, Tariff, Volume
from coupling.session import BUY, SELL

FORMAT = "session/1"
SIDES = {"sell": SELL, "buy": BUY}

Side = Literal["buy", "sell"]


class Entry(Struct, forbid_unknown_fields=True):
    pass


class ZoneEntry(Entry):
    id: Name
    price_min: Price = -500.0
    price_max: Price = 4000.0
    net_position_min: list[SignedVolume] | None = None
    net_position_max: list[SignedVolume] | None = None


class LineEntry(Entry, kw_only=True):
    id: Name
    from_zone: Name = field(name="from")
    to_zone: Name = field(name="to")
    forward: list[SignedVolume]
    backward: list[SignedVolume]
    loss: Loss | None = None
    tariff: Tariff | None = None
    ramp: Volume | None = None
    previous_flow: SignedVolume | None = None
    reserve_share: Ratio | None = None


class CurveEntry(Entry):
    zone: Name
    side: Side
    period: Count
    price: list[Price]
    volume: list[Volume]
    length: Count = 1
    price_end: list[Price] | None = None


class BlockEntry(Entry):
    id: Name
    zone: Name
    side: Side
    price: Price
    first_period: Count
    volume: Annotated[list[Volume], Meta(min_length=1)]
    min_ratio: Ratio = 1.0
    parent: Name | None = None
    group: Name | None = None


class SessionDocument(Entry):
    format: str
    delivery_day: date
    mtu_minutes: Count
    periods: Count
    zones: Annotated[list[ZoneEntry], Meta(min_length=1, max_length=limits.ZONES)]
    lines: Annotated[list[LineEntry], Meta(max_length=limits.LINES)] = []
    curves: list[CurveEntry] = []
    blocks: Annotated[list[BlockEntry], Meta(max_length=limits.BLOCKS)] = []
    # Part of the format, but beyond this engine: known here so that they are refused by name.
    flow_based: list[Any] = []
    complex: list[Any] = []
    reserve_offers: list[Any] = []
    reserve_demand: list[Any] = []

"""The events of an `events/1` stream, just as its lines hold them: MW, EUR/MWh, and periods counted from 1."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from msgspec import Meta, Struct

from coupling import limits
from coupling.continuous.market import MarketSetup, Time
from coupling.fields import Factor, Name, Price, SignedVolume, Tariff

FORMAT = "events/1"
AUCTION_LISTS = ("curves", "blocks", "storage")

# The reader checks an id against all the rules of a `Name`. A pattern here would take most of the decoding time.
OrderId = Annotated[str, Meta(min_length=1, max_length=200)]
Period = Annotated[int, Meta(ge=1, le=100)]
Quantity = Annotated[float, Meta(gt=0, le=limits.VOLUME)]
Series = Annotated[tuple[SignedVolume, ...], Meta(min_length=1)]
Priority = Annotated[int, Meta(ge=0, le=1_000)]
Execution = Literal["limit", "ioc", "fok", "aon"]


class Queued(Struct, frozen=True, kw_only=True, omit_defaults=True, forbid_unknown_fields=True, gc=False):
    time: Time | None = None


class Order(Queued, frozen=True, kw_only=True, tag="order"):
    id: OrderId
    zone: str
    side: Literal["buy", "sell"]
    period: Period
    price: Price
    volume: Quantity
    length: Period = 1
    execution: Execution | None = None  # if left out, a block is all-or-none and any other a limit order
    peak: Quantity | None = None  # makes it an iceberg
    peak_step: Tariff = 0  # how far each new slice's price retreats
    expires: Time | None = None
    hub: str | None = None


class Linked(Queued, frozen=True, kw_only=True, tag="linked"):
    """Fill-or-kill orders, of which all trade or none does."""

    orders: Annotated[tuple[Order, ...], Meta(min_length=1, max_length=limits.LINKED_ORDERS)]


class Cancel(Queued, frozen=True, kw_only=True, tag="cancel"):
    id: OrderId


class Modify(Queued, frozen=True, kw_only=True, tag="modify"):
    id: OrderId
    price: Price | None = None
    volume: Quantity | None = None  # what is to be left of it
    expires: Time | None = None


class CancelTrade(Queued, frozen=True, kw_only=True, tag="cancel_trade"):
    """Cancels the latest trade that still stands between these two orders."""

    buy: Name
    sell: Name


class Explicit(Queued, frozen=True, kw_only=True, tag="explicit"):
    """A request for capacity without energy, Art. 5(7)."""

    id: Name
    line: str
    direction: Literal["forward", "backward"]
    period: Period
    volume: Quantity
    length: Period = 1
    execution: Literal["ioc", "fok"] = "ioc"


class Capacity(Queued, frozen=True, kw_only=True, tag="capacity"):
    """New values, from `period` on, for those of the first line. What has been allocated since counts against them."""

    line: str
    period: Period = 1
    forward: Series | None = None
    backward: Series | None = None
    nominated: Series | None = None
    effective: Time | None = None
    priority: Priority = 0  # the sender's: a value is not replaced by one of lower priority


class FlowBased(Queued, frozen=True, kw_only=True, tag="flow_based"):
    """Replaces a region's constraints in one period."""

    region: str
    period: Period
    ram: tuple[SignedVolume, ...]
    ptdf: tuple[tuple[Factor, ...], ...]
    effective: Time | None = None
    priority: Priority = 0


class Switch(Queued, frozen=True, kw_only=True):
    """Names one of these. `period` and `length` name a contract."""

    line: str | None = None
    border: tuple[str, str] | None = None
    region: str | None = None
    zone: str | None = None
    area: str | None = None
    nemo: str | None = None
    period: Period | None = None
    length: Period = 1


class Halt(Switch, frozen=True, kw_only=True, tag="halt"):
    pass


class Resume(Switch, frozen=True, kw_only=True, tag="resume"):
    pass


class AuctionOrders(Queued, frozen=True, kw_only=True, tag="auction_orders"):
    """Orders for an intraday auction, written as in a session file."""

    auction: str
    curves: tuple[dict[str, Any], ...] = ()
    blocks: tuple[dict[str, Any], ...] = ()
    storage: tuple[dict[str, Any], ...] = ()

    @property
    def lists(self) -> dict[str, list[dict[str, Any]]]:
        return {name: list(getattr(self, name)) for name in AUCTION_LISTS}


class View(Queued, frozen=True, kw_only=True, tag="view"):
    """Asks for a zone's local view of a contract, Art. 5(8)."""

    zone: str
    period: Period
    length: Period = 1
    depth: Annotated[int, Meta(ge=1, le=1_000)] = 50  # orders on each side


class Clock(Queued, frozen=True, kw_only=True, tag="clock"):
    """Only lets time pass."""


Event = (
    Order | Linked | Cancel | Modify | CancelTrade | Explicit | Capacity | FlowBased
    | Halt | Resume | AuctionOrders | View | Clock
)  # fmt: skip
Batches = Iterator[list[Event]]
SWITCHES = ("line", "border", "region", "zone", "area", "nemo", "period")


@dataclass(frozen=True, eq=False)
class Stream:
    """One delivery day's queue. Pass one that was built or changed in code to `check_stream` before replaying it."""

    market: MarketSetup
    events: Sequence[Event]

    @property
    def timed(self) -> bool:
        """Every event has a time, or none has."""
        return bool(self.events) and self.events[0].time is not None

    def orders(self) -> Iterator[Order]:
        """Linked orders included."""
        for event in self.events:
            if isinstance(event, Order):
                yield event
            elif isinstance(event, Linked):
                yield from event.orders

"""What trading gives, in MW and EUR/MWh. `event` is a position in the stream's events, counted from 0."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from msgspec import Struct, field

from coupling.continuous.book import BookOrder, Status
from coupling.continuous.market import LOTS
from coupling.result import Result
from coupling.session import Session


class Crossing(Struct, frozen=True, gc=False):
    link: str  # a line or a flow-based region
    start: str = field(name="from")
    end: str = field(name="to")
    shipper: str


class Shipment(Struct, frozen=True, gc=False):
    """A part of a trade on one route, from hub to hub. It has no crossing within a zone."""

    period: int
    length: int
    volume: float
    from_hub: str
    to_hub: str
    crossings: tuple[Crossing, ...]


class Trade(Struct, omit_defaults=True, gc=False):
    buy: str
    sell: str
    price: float
    volume: float
    period: int
    length: int
    buy_zone: str
    sell_zone: str
    buy_hub: str
    sell_hub: str
    aggressor: Literal["buy", "sell"]  # the side of the later order
    time: float | None = None
    charge: float = 0  # EUR/MWh for losses and tariffs, which the aggressor bears on top of the price
    cancelled: bool = False
    shipments: tuple[Shipment, ...] = ()  # only where the market names shippers; a cancellation adds the way back


class Execution(NamedTuple):
    """Art. 5(1)(a). An order that is `killed` traded at once what it could, and was not to rest."""

    status: Status
    traded: float
    left: float

    @classmethod
    def of(cls, entry: BookOrder) -> "Execution":
        return cls(entry.status, entry.traded / LOTS, entry.left / LOTS)


class Rejection(NamedTuple):
    """A well-formed event that the state of the market did not allow."""

    event: int
    cause: str


class Grant(NamedTuple):
    """The answer to an explicit request."""

    id: str
    volume: float


class Offer(NamedTuple):
    """An order as another zone sees it: with no name, zone or hidden volume."""

    price: float
    volume: float
    all_or_none: bool = False
    charge: float = 0


class LocalView(NamedTuple):
    zone: str
    period: int
    length: int
    buy: list[Offer]
    sell: list[Offer]


@dataclass(frozen=True, eq=False)
class HeldAuction:
    """`session` has the capacity that was left at the deadline. Without orders or a solution there is no result."""

    id: str
    session: Session
    result: Result | None
    failure: str = ""

"""The effects of a change, as plain data. Every figure is a mean for one session, and a change is after less before."""

from datetime import date
from typing import Generic, Literal, TypeVar

from msgspec import Struct

from coupling.effects.figures import BorderFigures, Series, ZoneFigures

Figures = TypeVar("Figures", ZoneFigures, BorderFigures)
Status = Literal["", "new", "removed"]


class Amount(Struct, frozen=True):
    """One that is not `found` lies within the spread and, for money, the solver's gap: it is shown as "none found"."""

    value: float
    spread: float  # how far other draws could move it
    found: bool


class Gain(Struct, frozen=True, kw_only=True):
    """EUR. Zones that hand orders to each other, in a split or a merger, have one between them."""

    name: str
    zones: list[str]
    consumers: Amount
    producers: Amount
    congestion_income: Amount
    total: Amount


class Sides(Struct, Generic[Figures], frozen=True, kw_only=True):
    before: Figures
    after: Figures
    change: Figures


class ZoneEffect(Sides[ZoneFigures], frozen=True, kw_only=True):
    """Where it is split off or merged, its prices on the other side are those that its orders faced there."""

    zone: str
    status: Status
    related: list[str]  # the zones that a new one's orders come from, or that a removed one's go to
    price: Amount | None  # the change of its mean price


class BorderEffect(Sides[BorderFigures], frozen=True, kw_only=True):
    start: str
    end: str
    status: Status
    new_lines: list[str]
    removed_lines: list[str]
    flow: Amount  # the change of its mean flow

    @property
    def name(self) -> str:
        return border_name(self.start, self.end)


def border_name(start: str, end: str) -> str:
    return f"{start} → {end}"


class Hourly(Struct, frozen=True):
    before: Series
    after: Series


class ByHour(Struct, frozen=True):
    hours: list[str]  # in Central European time
    prices: dict[str, Hourly]  # by zone
    flows: dict[str, Hourly]  # by the border's name


class Effects(Struct, frozen=True, kw_only=True):
    """The zones' surplus and congestion income add up to `welfare`. So do `total` and `set_aside`.

    Continuous trading has no `welfare`, `total` or `gains`.
    """

    headline: list[str] = []  # the answer, in sentences
    caveats: list[str] = []  # what must be said wherever a figure is shown
    illustrative: bool  # it rests on made-up orders, and is no finding
    days: list[date]  # one for each session
    per: str  # what a mean is for: "day" or "auction"
    draws: int
    gap: float  # EUR: the solver's, on the side where it is larger
    welfare: float | None
    total: Gain | None  # the sum of `gains`
    gains: list[Gain]
    set_aside: dict[str, float]  # EUR of welfare that nobody gains or pays, by what it is
    traded: Amount  # the change of the MWh bought in all zones
    whole: Sides[ZoneFigures]  # all zones together, where the figures add
    zones: list[ZoneEffect]
    borders: list[BorderEffect]
    # These two are confidential: beside a known change, they would map the orders.
    by_hour: ByHour | None = None
    by_day: "list[Effects]" = []

"""The figures of one cleared day. They hold no order, and are all that a comparison needs."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache
from typing import Annotated, get_type_hints

from msgspec import Struct

Series = list[float | None]


@dataclass(frozen=True)
class Column:
    """How a figure is shown. One that `adds` can be summed over zones, and is zero for a zone that is not there."""

    label: str
    unit: str
    decimals: int = 0
    adds: bool = True

    def __str__(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


class ZoneFigures(Struct, frozen=True, kw_only=True):
    """The first three add up to the zone's part of the welfare. Continuous trading has only volumes and prices."""

    consumer_surplus: Annotated[float | None, Column("Consumer surplus", "EUR")] = None
    producer_surplus: Annotated[float | None, Column("Producer surplus", "EUR")] = None
    congestion_income: Annotated[float | None, Column("Congestion income", "EUR")] = None
    of_which_storage: Annotated[float | None, Column("Of which storage", "EUR")] = None
    of_which_reserves: Annotated[float | None, Column("Of which balancing capacity", "EUR")] = None
    mean_price: Annotated[float | None, Column("Mean price", "EUR/MWh", 2, adds=False)] = None
    price_spread: Annotated[float | None, Column("Highest less lowest price", "EUR/MWh", 2, adds=False)] = None
    negative_hours: Annotated[float | None, Column("Negative prices", "hours", 2, adds=False)] = None
    scarcity_hours: Annotated[float | None, Column("Scarcity", "hours", 2, adds=False)] = None
    bought: Annotated[float | None, Column("Bought", "MWh")] = None
    sold: Annotated[float | None, Column("Sold", "MWh")] = None
    curtailed_demand: Annotated[float | None, Column("Curtailed demand", "MWh", 1)] = None
    curtailed_supply: Annotated[float | None, Column("Curtailed supply", "MWh", 1)] = None
    paradoxically_rejected: Annotated[float | None, Column("Paradoxically rejected", "orders", 1)] = None


class BorderFigures(Struct, frozen=True, kw_only=True):
    """Flows are at the sending end, and positive from the border's `start` to its `end`."""

    flow: Annotated[float | None, Column("Mean flow", "MW", 1)] = None
    exchanged: Annotated[float | None, Column("Exchanged either way", "MWh")] = None
    losses: Annotated[float | None, Column("Losses", "MWh", 1)] = None
    congested_hours: Annotated[float | None, Column("Congested", "hours", 2, adds=False)] = None
    price_convergence: Annotated[float | None, Column("Price convergence", "% of the time", 1, adds=False)] = None
    price_difference: Annotated[float | None, Column("Price difference", "EUR/MWh", 2, adds=False)] = None


@cache
def columns(figures: type[Struct]) -> dict[str, Column]:
    hints = get_type_hints(figures, include_extras=True)
    return {name: hints[name].__metadata__[0] for name in figures.__struct_fields__}


class ZoneDay(Struct, frozen=True):
    figures: ZoneFigures
    by_hour: Series  # its price
    offered: float = 0  # MWh on both sides. Where the change is not known, it tells whose orders a new zone has
    reserve_demand: float = 0  # EUR of consumer surplus: the TSO's demand for balancing capacity, at the maximum price
    # For buyers and then sellers: the price limit, and the MWh served that were offered at it.
    price_limits: tuple[float, float] = (0, 0)
    price_taking: tuple[float, float] = (0, 0)


class BorderDay(Struct, frozen=True):
    """All that joins two bidding zones: lines, and exchanges within a flow-based region. `start` sorts first."""

    start: str
    end: str
    lines: list[str]
    figures: BorderFigures
    by_hour: Series  # its flow


class DayFigures(Struct, frozen=True, kw_only=True):
    """A virtual zone is counted with the bidding zone that it lies in."""

    day: date
    hours: list[datetime]  # when each starts
    zones: dict[str, ZoneDay]
    borders: list[BorderDay]
    welfare: float | None = None  # continuous trading has none
    gap: float = 0  # EUR: how much more welfare the best result might have


Drawn = tuple[DayFigures, Sequence[DayFigures]]  # a session without the change, and with it in each draw

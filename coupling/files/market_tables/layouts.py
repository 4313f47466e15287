"""The columns of each table."""

import re
from collections.abc import Sequence
from typing import Any

from coupling import limits
from coupling.files.tabular.kinds import Cell, Choice, Column, Day, Evidence, Flag, Number, Period, Text
from coupling.files.tabular.layouts import Layout

PTDF_PREFIX = re.compile(r"ptdf[\W_]*(?=\w)", re.IGNORECASE)


def _price(name: str, *spellings: str, **options: Any) -> Number:
    return Number(name, *spellings, low=-limits.PRICE, high=limits.PRICE, units=["EUR/MWh"], **options)


def _power(name: str, *spellings: str, low: float = 0, **options: Any) -> Number:
    return Number(name, *spellings, low=low, high=limits.VOLUME, units=["MW"], **options)


def _energy(name: str, *spellings: str, **options: Any) -> Number:
    return Number(name, *spellings, low=0, high=limits.VOLUME, units=["MWh"], **options)


def _time_unit(about: str) -> Number:
    return Number("mtu_minutes", "time unit", low=15, high=60, whole=True, required=False, about=about)


DAY = Day("day", "date", "delivery day", "delivery date", about="The delivery day, in Central European time.")
PERIOD = Period("period", "hour", "mtu", "quarter hour", about="A long day has 25 hours, and a short one 23.")
ZONE = Text("zone", "bidding zone", "area")
AUCTION = Text("auction", longest=40, required=False, about="Tells a day's intraday auctions apart, such as IDA1.")
FROM = Text("from", "from zone", "from area", "out area", "exporter", "exporting zone", "export zone", "exporting area")
TO = Text("to", "to zone", "to area", "in area", "importer", "importing zone", "import zone", "importing area")
ORDER_TYPES = {
    "step": ["curve", "simple", "linear"],
    "block": [],
    "flexible": [],
    "scalable": ["sco", "scalable complex"],
    "mic": ["minimum income"],
    "merit": ["merit order"],
    "pun": [],
}

ORDERS = Layout(
    "orders",
    [
        DAY,
        PERIOD,
        ZONE,
        Choice(
            "side", "direction", "buy/sell", of={"buy": ["b", "demand", "purchase"], "sell": ["s", "supply", "sale"]}
        ),
        _price("price", "limit price"),
        _power("volume", "quantity", "power", "mw", about="Of this step alone, not added up along the curve."),
        Choice("type", "kind", "order type", "product", of=ORDER_TYPES, required=False, about="Empty means a step."),
        Text("id", "order id", "order", required=False, about="Joins an order's rows. Every type but step needs it."),
        _price("price_end", required=False, about="Step: makes it a linear segment, from price to this."),
        Number("min_ratio", "minimum ratio", "mar", low=0, high=1, required=False, about="Block: 1 if empty."),
        Text("parent", required=False, about="Block: the id of the block that it depends on."),
        Text("group", "exclusive group", required=False, about="Block: the name of its exclusive group."),
        Number("fixed_term", low=0, high=limits.MONEY, units=["EUR"], required=False, about="Scalable and mic."),
        _price("variable_term", required=False, about="Mic."),
        _power("min_volume", "minimum volume", required=False, about="Scalable: the least volume in this period."),
        _power("gradient_up", required=False, about="Scalable and mic."),
        _power("gradient_down", required=False, about="Scalable and mic."),
        Number("number", "merit number", low=0, whole=True, required=False, about="Merit and pun: lower goes first."),
        _time_unit("15, 30 or 60, if the periods leave doubt."),
        AUCTION,
        Text("loop", "loop id", required=False, about="Block: those of one loop are accepted together or not at all."),
    ],
)

CAPACITIES = Layout(
    "capacities",
    [
        DAY,
        PERIOD,
        FROM,
        TO,
        _power("forward", "capacity", "atc", "ntc", low=-limits.VOLUME, about="A negative one forces flow back."),
        _power("backward", low=-limits.VOLUME, required=False, about="Or give the other direction a row of its own."),
        Text("line", "line id", "id", required=False, about="Needed where two zones have several lines."),
        Number("loss", low=0, high=1, required=False, about="The share that does not arrive, such as 0.03."),
        _price("tariff", required=False),
        AUCTION,
        _time_unit("The line's time unit: 15, 30 or 60. If empty, the longer of its zones'."),
    ],
)

ALLOCATIONS = Layout(
    "long-term allocations",
    [DAY, PERIOD, FROM, TO, _power("lta", "long-term allocation", about="Both zones lie in one region."), AUCTION],
)

STORAGE = Layout(
    "storage orders",
    [
        DAY,
        Text("id", "order id", "order"),
        ZONE,
        _power("charge", about="The most that it takes."),
        _power("discharge", about="The most that it gives."),
        _energy("capacity", about="The most that it holds."),
        _energy("initial", required=False, about="What it holds at the start, and at the end. 0 if empty."),
        Number("efficiency", low=0, high=1, required=False, about="The share of a charge that is stored. 1 if empty."),
        _price("spread", required=False, about="What it asks for each MWh discharged. 0 if empty."),
        AUCTION,
    ],
)

PUBLISHED_PRICE = _price("published_price", "clearing price", about="Of the real auction.")


def _gives_prices(header: Sequence[str]) -> bool:
    return any(match.column is PUBLISHED_PRICE for match in map(PRICES.match, header) if match)


PRICES: Layout = Layout("published prices", [DAY, PERIOD, ZONE, PUBLISHED_PRICE], shown_by=_gives_prices)


class Factor(Number):
    """Which columns are zones shows only once the orders are read, so a cell's fault is kept as its value."""

    def parse(self, cell: Cell, evidence: Evidence) -> Any:
        try:
            return super().parse(cell, evidence)
        except ValueError as error:
            return str(error)


def factor(heading: str) -> Column:
    return Factor(heading, low=-100, high=100, required=False, about="The zone's factor. Add a column for each zone.")


FLOW_BASED = Layout(
    "flow-based constraints",
    [
        DAY,
        PERIOD,
        _power("ram", "margin", "remaining available margin", low=-limits.VOLUME),
        Text("element", "cnec", "cne", "cne name", required=False, about="The critical network element."),
        Text("region", required=False, about="Needed where there are several."),
        AUCTION,
    ],
    others=factor,
)


def _describes_zones(header: Sequence[str]) -> bool:
    """Many tables have a column of zones."""
    return len({match.column for match in map(ZONES.match, header) if match}) > 1


ZONES: Layout = Layout(
    "zones",
    [
        ZONE,
        _price("price_min", "minimum price", required=False, about="-500 if empty."),
        _price("price_max", "maximum price", required=False, about="4000 if empty."),
        _time_unit("The zone's time unit, where it is longer than the session's: 30 or 60."),
        Flag("virtual", required=False, about="A virtual zone takes no orders."),
        Text("eic", "eic code", required=False, about="Its code in ENTSO-E's files, if its name is not a usual one."),
    ],
    shown_by=_describes_zones,
)

OF_THE_NETWORK = (CAPACITIES, FLOW_BASED, ALLOCATIONS)
OF_AN_AUCTION = (ORDERS, *OF_THE_NETWORK, STORAGE)
ALL = (*OF_AN_AUCTION, ZONES, PRICES)

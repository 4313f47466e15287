"""The columns of an order history, under our headings and those of EPEX SPOT, Nord Pool and OMIE."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace

from coupling import limits
from coupling.files.order_history.moments import Contract, Delivery, Moment
from coupling.files.tabular import time_zones
from coupling.files.tabular.headings import ZONE, Heading
from coupling.files.tabular.kinds import Cell, Choice, Number, Text
from coupling.files.tabular.layouts import Layout

ACTIONS = {
    "add": ["a", "new", "added", "user added"],
    "modify": ["c", "change", "changed", "modified", "user modified", "system modified"],
    "cancel": ["d", "delete", "deleted", "cancelled", "user deleted", "system deleted"],
    "hibernate": ["h", "hibernated", "user hibernated", "system hibernated"],
    "expire": ["x", "expired", "system expired"],
    "slice": ["i", "iceberg slice added"],
    "match": ["p", "m", "matched", "partial execution", "full execution"],
}
IMMEDIATE = {"ioc": ["immediate or cancel"], "fok": ["fill or kill"]}


class HistoryLayout(Layout):
    def place(self, header: Sequence[Cell]) -> dict[int, Heading]:
        placed = super().place(header)
        names = {heading.column.name for heading in placed.values()}
        if "contract" not in names and not {"start", "end"} <= names:
            raise ValueError("this header of an order history lacks 'start' and 'end', or else 'contract'")
        if not names & {"quantity", "volume"}:
            raise ValueError("this header of an order history lacks 'quantity'")
        return {position: _in_its_time_zone(heading) for position, heading in placed.items()}


def _in_its_time_zone(heading: Heading) -> Heading:
    named = ZONE.findall(heading.text.lower().replace("_", " "))
    if not named or not isinstance(column := copy(heading.column), Moment):
        return heading
    column.zone = time_zones.named(named[0])
    return replace(heading, column=column, aside=False)


def _power(name: str, *spellings: str, about: str) -> Number:
    return Number(name, *spellings, low=0, high=limits.VOLUME, units=["MW"], required=False, about=about)


def _price(name: str, *spellings: str, required: bool = True, about: str = "") -> Number:
    low, high = -limits.PRICE, limits.PRICE
    return Number(name, *spellings, low=low, high=high, units=["EUR/MWh"], required=required, blank=True, about=about)


LAYOUT = HistoryLayout(
    "order history",
    [
        Moment("transaction_time", "updated time", "event time", "momento de envio", about="When the event happened."),
        Text("id", "order id", "order", longest=60, required=False, about="Joins the events of one order."),
        Choice("action", "action code", of=ACTIONS, required=False, about="Empty means add."),
        Text("zone", "bidding zone", "area", "delivery area", "zona", about="Its name, or its EIC code."),
        Choice(
            "side",
            "direction",
            "buy/sell",
            "tipo oferta",
            of={"buy": ["b", "c", "compra"], "sell": ["s", "v", "venta"]},
        ),
        Delivery("start", "delivery start", required=False, about="Of delivery."),
        Delivery("end", "delivery end", required=False),
        _price("price", "limit price", "precio"),
        _power("quantity", "cantidad", about="In a modification, what is to be left."),
        Choice(
            "execution",
            "execution restriction",
            "condiciones a la ejecucion",
            of={"limit": ["non"], "aon": ["all or none"], **IMMEDIATE},
            required=False,
            about="If empty, a block is all-or-none and any other a limit order.",
        ),
        Moment("expires", "validity time", "expiration time", required=False),
        _power("peak", "clip size", "display quantity", "cantidad reducida", about="Makes it an iceberg."),
        _price("peak_step", "peak price delta", "clip price change", "ppd", required=False),
        Text("basket", "linked basket id", required=False, about="Links orders that are added at one instant."),
        Text("initial_id", "original order id", required=False, about="Its first id, if a modification changes that."),
        Number("revision", "revision no", "revision number", whole=True, required=False, about="Orders its events."),
        Contract("contract", "contrato", required=False, about="In place of start and end."),
        _power("volume", about="Stands for quantity, and is ignored beside it."),
        Choice(
            "time_in_force",
            of={"session": ["gfs", "good for session"], "date": ["gtd", "good to date"], **IMMEDIATE},
            required=False,
        ),
        Choice("currency", of={"EUR": ["euro"]}, required=False, about="Nothing is converted."),
    ],
)

"""From one delivery day's rows to the events of a stream."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from typing import Any, NamedTuple

from msgspec.structs import replace

from coupling import limits
from coupling.continuous.events import Cancel, Event, Linked, Modify, Order
from coupling.continuous.market import MarketSetup
from coupling.files.faults import Faults
from coupling.files.tabular.tables import Row


class Entry(NamedTuple):
    """A row, with its times in seconds from the start of its delivery day."""

    time: float
    start: int
    end: int
    expires: float | None
    zone: str
    row: Row

    @property
    def action(self) -> str:
        return self.row["action"] or "add"

    @property
    def volume(self) -> float | None:
        volume: float | None = self.row["quantity" if "quantity" in self.row.table.values else "volume"]
        return volume


class History:
    """Takes the entries in the order of time. What the exchange matched is left for the replay to match again."""

    def __init__(self, market: MarketSetup) -> None:
        self.market = market
        self.live: dict[str, Order] = {}  # by the exchange's id
        self.latest: dict[str, str] = {}  # the exchange's id now, by the initial one
        self.names: set[str] = set()
        self.left_out: Counter[str] = Counter()

    def events(self, entries: list[Entry], faults: Faults) -> Iterator[tuple[Event, Row]]:
        for _, together in groupby(entries, key=lambda entry: entry.time):
            made, baskets = [], dict[str, list[tuple[Order, Row]]]()
            for entry in together:
                with faults.noting():
                    event, basket = self._event(entry), entry.row["basket"]
                    if isinstance(event, Order) and basket and event.execution == "fok":
                        baskets.setdefault(basket, []).append((replace(event, time=None), entry.row))
                    elif event:
                        made.append((event, entry.row))
            yield from made
            for orders in baskets.values():
                if len(orders) > limits.LINKED_ORDERS:
                    raise orders[0][1].error(f"links more than the limit of {limits.LINKED_ORDERS} orders", "basket")
                yield Linked(time=entry.time, orders=tuple(order for order, _ in orders)), orders[0][1]

    def _event(self, entry: Entry) -> Event | None:
        row, action = entry.row, entry.action
        if action == "match":
            self.left_out["rows of executions, since the replay does its own matching"] += 1
            return None
        if not (name := row["id"]) and action != "add":
            raise row.error("is needed to tell which order is meant", "id")
        initial = row["initial_id"] or name
        if action == "modify" and name not in self.live and self.latest.get(initial) in self.live:
            self.live[name] = self.live.pop(self.latest[initial])
        if action in ("add", "slice", "modify"):
            self.latest[initial] = name
        if action in ("add", "slice") or (action == "modify" and name not in self.live):
            return self._order(entry)
        if name not in self.live:
            self.left_out["rows that end an order which is not in the book"] += 1
            return None
        if action == "modify" and entry.volume != 0:
            return self._modification(entry, self.live[name])
        order = self.live.pop(name)
        by_itself = action == "expire" and (entry.time >= self._gate(entry) or order.expires is not None)
        return None if by_itself or order.execution in ("ioc", "fok") else Cancel(time=entry.time, id=order.id)

    def _order(self, entry: Entry) -> Order | None:
        row, volume, unit = entry.row, entry.volume, 60 * self.market.network.mtu_minutes
        if volume is None or row["price"] is None:
            raise row.error("is empty, but a new order needs it", "quantity" if volume is None else "price")
        if not volume:
            self.left_out["orders of no quantity"] += 1
            return None
        immediate = row["time_in_force"] if row["time_in_force"] in ("ioc", "fok") else None
        execution: Any = "fok" if immediate and row["execution"] == "aon" else immediate or row["execution"]
        peak = row["peak"] if row["peak"] and row["peak"] < volume else None
        order = Order(
            time=entry.time,
            id=self._name(row["id"]),
            zone=entry.zone,
            side=row["side"],
            period=entry.start // unit + 1,
            length=(entry.end - entry.start) // unit,
            price=row["price"],
            volume=volume,
            execution=execution,
            peak=peak,
            peak_step=abs(row["peak_step"] or 0) if peak else 0,
            expires=None if execution in ("ioc", "fok") else self._expiry(entry),
        )
        if row["id"]:
            self.live[row["id"]] = order
        return order

    def _modification(self, entry: Entry, order: Order) -> Modify:
        expires = self._expiry(entry)
        if expires is None and entry.expires is not None and order.expires is not None:
            expires = self._gate(entry)  # it now lasts as long as its contract
        if entry.row["price"] is None and entry.volume is None and expires is None:
            raise entry.row.error("a modification needs a new price, quantity or expiry", "price")
        return Modify(time=entry.time, id=order.id, price=entry.row["price"], volume=entry.volume, expires=expires)

    def _gate(self, entry: Entry) -> float:
        return entry.start - 60 * self.market.of_zone(entry.zone).gate_close_minutes

    def _expiry(self, entry: Entry) -> float | None:
        return entry.expires if entry.expires is not None and entry.expires < self._gate(entry) else None

    def _name(self, wanted: str | None) -> str:
        """An order that comes back, or shows a new slice, is a new one to the engine."""
        name = wanted or f"#{len(self.names) + 1}"
        while name in self.names:
            name = f"{wanted or ''}#{len(self.names) + 1}" if "#" not in name else f"{name}+"
        self.names.add(name)
        return name

"""Which stored orders go to which half of a split zone. Only those who may see order books can say so."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import Annotated, Any

import numpy as np
from msgspec import Struct, UnsetType

from coupling.changes.base import BaseOperation, Fault
from coupling.changes.fields import Label, TableHash
from coupling.changes.products.families import kin
from coupling.changes.room import require_orders
from coupling.changes.supplied import packed
from coupling.changes.supplied.days import QUARTER, clock_quarters
from coupling.changes.supplied.packed import Summary
from coupling.changes.wording import listed
from coupling.changes.zones.handover import ORDER_TABLES, curve_part, with_orders
from coupling.files import documents
from coupling.files.session_schema import SIDES
from coupling.session import Curves, Session
from coupling.tables import Bools, Floats, Ints, spread, sum_by

HalvesTable = Annotated[TableHash | UnsetType, Label(hidden=True, table="halves")]

STAYING, GOING = -2, -3  # in place of a zone, while the other orders are shared out
DAY_QUARTERS = 24 * 60 // QUARTER


class Placing(Struct, frozen=True, omit_defaults=True):
    """A row: an order, all the orders of a hub, or a share of some curves."""

    zone: str
    id: str | None = None
    hub: str | None = None
    share: float | None = None
    side: str | None = None
    quarters: tuple[int, int] | None = None  # from and until, by the clock

    @property
    def precision(self) -> tuple[bool, ...]:
        return tuple(each is not None for each in (self.id, self.hub, self.share, self.quarters, self.side))


def halves_faults(summary: Summary, zone: str, new_zone: str) -> Iterator[Fault]:
    if others := [each for each in summary.zones if each.casefold() not in (zone.casefold(), new_zone.casefold())]:
        yield Fault(None, f"the halves are {zone} and {new_zone}, but their table names {listed(others[:5])}")


def placings_on(table: packed.PackedTable, day: date) -> list[Placing]:
    """The more precise ones come last, and among equals those of this very day."""
    parts = (documents.parse_json(table.read(each)) for each in table.days_among([None, day]))
    rows = [row for part in parts for row in documents.convert(part, list[Placing])]
    return sorted(rows, key=lambda row: row.precision)


def unmatched(table: packed.PackedTable, session: Session) -> Iterator[str]:
    """A misspelt name would be passed over, and its orders would follow the share."""
    rows = placings_on(table, session.delivery_day)
    ids = {name for each in ORDER_TABLES for name in getattr(getattr(session, each), "id", ())}
    for what, named, known in (
        ("order ids", {row.id for row in rows if row.id}, ids),
        ("hubs", {row.hub for row in rows if row.hub}, set(session.hubs.id)),
    ):
        if lacking := sorted(named - known):
            count = f"{len(lacking):,} of the table's {len(named):,} {what}"
            yield f"The stored day {session.delivery_day} lacks {count}, such as {listed(lacking[:3])}."


def with_halves(
    session: Session, split: BaseOperation, old: int, to_hub: Ints, the_rest: Callable[[Session], Session]
) -> Session:
    """Place the orders that the table names, of which `the_rest` then finds none. The new zone is the last."""
    packed.checked_summary(split, "halves")
    rows = placings_on(packed.opened(split.tables()["halves"]), session.delivery_day)
    new, new_zone = len(session.zones) - 1, session.zones.id[-1]

    def placed(orders: Any, going: Bools, staying: Bools) -> Any:
        return replace(orders, zone=np.select([going, staying], [GOING, STAYING], orders.zone))

    def divided(orders: Any) -> Any:
        share = going_shares(session, orders, rows, old, new_zone)
        if not isinstance(orders, Curves):
            return placed(orders, share == 1, share == 0)
        require_orders("curves", len(orders.price) + int(orders.step_count[(share > 0) & (share < 1)].sum()))
        parts = np.nan_to_num(share)[orders.owner]
        staying = placed(curve_part(orders, 1 - parts), np.zeros(len(orders), dtype=np.bool_), share >= 0)
        leaving = placed(curve_part(orders, parts), share > 0, share == 0)
        return staying.where(share != 1).join(leaving.where(share > 0))

    def restored(orders: Any) -> Any:
        going, hub = orders.zone == GOING, orders.hub.copy()
        hub[going] = to_hub[hub[going]]
        return replace(orders, zone=np.select([going, orders.zone == STAYING], [new, old], orders.zone), hub=hub)

    return with_orders(the_rest(with_orders(session, divided)), restored)


def going_shares(session: Session, orders: Any, rows: Sequence[Placing], old: int, new_zone: str) -> Floats:
    """How much of each order goes to the new zone. NaN where the table does not say."""

    def going(row: Placing) -> float:
        share = 1.0 if row.share is None else row.share
        return share if row.zone.casefold() == new_zone.casefold() else 1 - share

    if isinstance(orders, Curves):
        share = _of_curves(session, [(row, going(row)) for row in rows if row.id is None])
        return np.where(orders.zone == old, share, np.nan)
    by_id = {row.id: going(row) for row in rows if row.id is not None}
    by_hub = {row.hub: going(row) for row in rows if row.id is None and row.share is None}
    named = np.array([by_id.get(name, np.nan) for name in orders.id])
    of_hub = np.array([by_hub.get(hub, np.nan) for hub in (*session.hubs.id, None)])[orders.hub]
    own, trader = orders.zone == old, kin(orders) if orders is session.blocks else np.arange(len(orders))
    # Blocks that are tied to each other go with the first that is named, or else with the first whose hub is.
    said = np.concatenate([named, of_hub])
    known = np.flatnonzero(np.tile(own, 2) & ~np.isnan(said))
    traders, first = np.unique(np.tile(trader, 2)[known], return_index=True)
    of_trader = np.full(trader.max(initial=0) + 1, np.nan)
    of_trader[traders] = said[known[first]]
    return np.where(own, of_trader[trader], np.nan)


def _of_curves(session: Session, rows: Sequence[tuple[Placing, float]]) -> Floats:
    """A curve takes the mean over those of its quarter-hours that have a share."""
    curves, hubs, size = session.curves, session.hubs.id, session.mtu_minutes // QUARTER
    shares = np.full((len(hubs) + 1, 2, DAY_QUARTERS), np.nan)  # the last hub stands for none, and side 1 sells
    for row, share in rows:
        if row.hub is None or row.hub in hubs:
            hub = slice(None) if row.hub is None else hubs.index(row.hub)
            side = slice(None) if row.side is None else int(SIDES[row.side] > 0)
            shares[hub, side, slice(*row.quarters or (None,))] = share
    curve = np.arange(len(curves)).repeat(curves.length * size)
    quarter = spread((session.start_period + curves.period) * size, curves.length * size)
    found = shares[curves.hub[curve], (curves.side[curve] > 0) * 1, clock_quarters(session.delivery_day)[quarter]]
    given = ~np.isnan(found)
    count = np.bincount(curve[given], minlength=len(curves))
    return np.where(count > 0, sum_by(curve[given], found[given], len(curves)) / count.clip(min=1), np.nan)

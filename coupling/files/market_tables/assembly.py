"""One auction's tables, put together."""

from collections.abc import Sequence
from datetime import date

from coupling.files.faults import Faults
from coupling.files.market_tables import coverage, layouts, network
from coupling.files.market_tables.calendar import calendar_of
from coupling.files.market_tables.draft import Draft
from coupling.files.market_tables.orders import add_orders
from coupling.files.order_reader import OUTSIDE_LIMITS
from coupling.files.session_schema import PRICE_LIMITS
from coupling.files.tabular.tables import Row, Table
from coupling.session import Session


def session_from_tables(
    day: date, tables: Sequence[Table], whole_day: bool, spellings: dict[str, str]
) -> tuple[Session, list[str]]:
    """The session, and notes for the user. The tables hold the rows of this auction alone, and some are orders."""
    orders, capacities, constraints, zones = (
        [table for table in tables if table.layout.name == layout.name]
        for layout in (layouts.ORDERS, layouts.CAPACITIES, layouts.FLOW_BASED, layouts.ZONES)
    )
    draft = Draft(calendar_of(day, orders, whole_day), spellings)
    with Faults() as faults:
        with faults.noting():
            add_orders(draft, orders)
        _check_prices(orders, zones, faults)
    coverage.check_zones(draft, orders)
    trading = set(draft.zones.values())
    with Faults() as faults:
        for add, rows in (
            (network.add_lines, capacities),
            (network.add_regions, constraints),
            (network.add_zones, zones),
        ):
            with faults.noting():
                add(draft, rows)

    joined = {line[end] for line in draft.entries["lines"] for end in ("from", "to")}
    joined |= {zone for region in draft.entries["flow_based"] for zone in region["zones"]}
    if len(draft.zones) > 1 and trading - joined:
        draft.notes.append(
            f"these zones have no line or region, and clear alone: {', '.join(sorted(trading - joined))}"
        )
    if joined - trading:
        draft.notes.append(f"these zones have no orders: {', '.join(sorted(joined - trading))}")
    return draft.session(orders[0].file), draft.notes


def _check_prices(orders: Sequence[Table], zones: Sequence[Table], faults: Faults) -> None:
    """The reader of sessions would stop at the first."""
    stated = {row["zone"].casefold(): (row["price_min"], row["price_max"]) for table in zones for row in table}
    for table in orders:
        for position, (zone, price) in enumerate(zip(table.values["zone"], table.values["price"], strict=True)):
            low, high = stated.get(zone.casefold(), PRICE_LIMITS)
            if not low <= price <= high:
                faults.add(Row(table, position).error(f"{OUTSIDE_LIMITS}, {low:,g} to {high:,g}", "price"))

"""One auction's tables, put together."""

from collections.abc import Sequence
from datetime import date

from coupling.files.market_tables import coverage, layouts, network
from coupling.files.market_tables.calendar import calendar_of
from coupling.files.market_tables.draft import Draft
from coupling.files.market_tables.orders import add_orders
from coupling.files.tabular import Table
from coupling.session import Session


def session_from_tables(
    day: date, tables: Sequence[Table], whole_day: bool = True, spellings: dict[str, str] | None = None
) -> tuple[Session, list[str]]:
    """The session, and notes for the user. The tables hold the rows of this auction alone, and some are orders."""
    orders, capacities, constraints, zones = (
        [table for table in tables if table.layout.name == layout.name]
        for layout in (layouts.ORDERS, layouts.CAPACITIES, layouts.FLOW_BASED, layouts.ZONES)
    )
    draft = Draft(calendar_of(day, orders, whole_day), spellings)
    add_orders(draft, orders)
    coverage.check_zones(draft, orders)
    trading = set(draft.zones.values())
    network.add_lines(draft, capacities)
    network.add_regions(draft, constraints)
    network.add_zones(draft, zones)

    joined = {line[end] for line in draft.entries["lines"] for end in ("from", "to")}
    joined |= {zone for region in draft.entries["flow_based"] for zone in region["zones"]}
    if len(draft.zones) > 1 and trading - joined:
        draft.notes.append(
            f"these zones have no line or region, and clear alone: {', '.join(sorted(trading - joined))}"
        )
    if joined - trading:
        draft.notes.append(f"these zones have no orders: {', '.join(sorted(joined - trading))}")
    return draft.session(orders[0].file), draft.notes

"""One auction's tables, put together."""

from collections.abc import Sequence
from datetime import date
from itertools import islice

from coupling.files.faults import MOST_FAULTS, Faults
from coupling.files.market_tables import coverage, layouts, network
from coupling.files.market_tables.calendar import calendar_of
from coupling.files.market_tables.draft import Draft
from coupling.files.market_tables.orders import add_orders, add_storage
from coupling.files.market_tables.published import fit_together, stated_names
from coupling.files.market_tables.virtual_hubs import join_hubs
from coupling.files.market_tables.zones import add_zones, note_units
from coupling.files.order_reader import OUTSIDE_LIMITS
from coupling.files.session_schema import PRICE_LIMITS
from coupling.files.tabular.layouts import Layout
from coupling.files.tabular.tables import Table
from coupling.files.zone_codes import ZoneNames
from coupling.session import Session


def session_from_tables(
    day: date, tables: Sequence[Table], whole_day: bool, spellings: dict[str, str]
) -> tuple[Session, list[str]]:
    """The session, and notes for the user. The tables hold the rows of this auction alone, and some are orders."""
    ordering = {zone for table in _of(layouts.ORDERS, tables) for zone in table.column("zone").values}
    names, notes = ZoneNames(ordering, spellings.values(), stated=stated_names(tables)), list[str]()
    tables = fit_together(tables, names, notes)
    orders, zones = _of(layouts.ORDERS, tables), _of(layouts.ZONES, tables)
    draft = Draft(calendar_of(day, orders, whole_day), spellings)
    draft.notes += dict.fromkeys(notes)
    note_units(draft, zones)
    with Faults() as faults:
        with faults.noting():
            add_orders(draft, orders)
        _check_prices(orders, zones, faults)
    coverage.check_zones(draft, orders)
    add_storage(draft, _of(layouts.STORAGE, tables))
    add_network(draft, tables)
    return draft.session(orders[0].file), draft.notes


def add_network(draft: Draft, tables: Sequence[Table]) -> None:
    """Lines, regions and zones. The zones that the draft has met so far are those with orders."""
    trading = set(draft.zones.values())
    with Faults() as faults:
        with faults.noting():
            network.add_lines(draft, _of(layouts.CAPACITIES, tables))
        with faults.noting():
            network.add_regions(draft, _of(layouts.FLOW_BASED, tables))
            network.add_allocations(draft, _of(layouts.ALLOCATIONS, tables))
        add_zones(draft, _of(layouts.ZONES, tables), trading)
    join_hubs(draft)

    joined = {line[end] for line in draft.entries["lines"] for end in ("from", "to")}
    joined |= {zone for region in draft.entries["flow_based"] for zone in region["zones"]}
    if len(draft.zones) > 1 and trading - joined:
        draft.notes.append(
            f"these zones have no line or region, and clear alone: {', '.join(sorted(trading - joined))}"
        )
    virtual = {zone["id"] for zone in draft.entries["zones"] if zone.get("virtual")}
    if idle := sorted(joined - trading - virtual):
        draft.notes.append(f"these zones have no orders: {', '.join(idle)}")


def _of(layout: Layout, tables: Sequence[Table]) -> list[Table]:
    return [table for table in tables if table.layout.name == layout.name]


def _check_prices(orders: Sequence[Table], zones: Sequence[Table], faults: Faults) -> None:
    """The reader of sessions would stop at the first."""
    lowest, highest = (
        {row["zone"].casefold(): row[column] for table in zones for row in table if row[column] is not None}
        for column in ("price_min", "price_max")
    )
    for table in orders:
        zones_named, price = table.column("zone").map(str.casefold), table.column("price").array()
        low = zones_named.map(lambda zone: lowest.get(zone, PRICE_LIMITS[0])).array()
        high = zones_named.map(lambda zone: highest.get(zone, PRICE_LIMITS[1])).array()
        for row in islice(table.rows_where((price < low) | (price > high)), MOST_FAULTS + 1):
            faults.add(row.error(f"{OUTSIDE_LIMITS}, {low[row.position]:,g} to {high[row.position]:,g}", "price"))

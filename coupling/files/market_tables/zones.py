"""From rows to zones."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from coupling.files.jao.hubs import is_virtual
from coupling.files.market_tables.draft import Draft, agreed
from coupling.files.tabular.tables import Row, Table
from coupling.session import TIME_UNITS


def note_units(draft: Draft, tables: Sequence[Table]) -> None:
    """A table of zones serves every day, so a unit shorter than this one's is passed over."""
    for key, rows in _by_zone(tables).items():
        if (minutes := agreed(rows, "mtu_minutes")) not in (None, *TIME_UNITS):
            raise next(row for row in rows if row["mtu_minutes"]).error("expected 15, 30 or 60", "mtu_minutes")
        if minutes and minutes > draft.calendar.mtu_minutes:
            draft.units[key] = minutes


def add_zones(draft: Draft, tables: Sequence[Table], trading: Collection[str] = ()) -> None:
    rows, priced = _by_zone(tables), any("price_min" in each.values or "price_max" in each.values for each in tables)
    for key, zone in sorted(draft.zones.items()):
        stated = {column: agreed(rows[key], column) for column in ("price_min", "price_max", "virtual")}
        if stated["virtual"] is None and is_virtual(zone) and zone not in trading:
            stated["virtual"] = True
        elif priced and not rows[key]:
            draft.notes.append(f"{zone} is not in the table of zones, and has the usual price limits")
        draft.add("zones", rows[key], {"id": zone, "mtu_minutes": draft.units.get(key)} | stated)


def _by_zone(tables: Sequence[Table]) -> dict[str, list[Row]]:
    rows = defaultdict(list)
    for row in (row for table in tables for row in table):
        rows[row["zone"].casefold()].append(row)
    return rows

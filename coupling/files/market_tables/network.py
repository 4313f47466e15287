"""From rows to lines, flow-based regions and zones."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby

from coupling.files.faults import Faults
from coupling.files.market_tables.coverage import refuse_doubled
from coupling.files.market_tables.draft import Draft, agreed
from coupling.files.market_tables.layouts import FLOW_BASED, PTDF_PREFIX
from coupling.files.tabular.headings import BRACKETS
from coupling.files.tabular.tables import Row, Table

DEFAULT_REGION = "FB"


def add_lines(draft: Draft, tables: Sequence[Table]) -> None:
    lines = defaultdict(list)
    for row in _in_auction(draft, tables):
        lines[*sorted([draft.zone(row["from"]), draft.zone(row["to"])]), row["line"] or ""].append(row)
    with Faults() as faults:
        for (_, _, name), rows in sorted(lines.items()):
            with faults.noting():
                _add_line(draft, name, rows)


def _add_line(draft: Draft, name: str, rows: list[Row]) -> None:
    start, end = min((draft.zone(row["from"]), draft.zone(row["to"])) for row in rows)
    if start == end:
        raise rows[0].error("is the zone that the line comes from", "to")
    forward, backward = _capacities(draft, rows, start, end), _capacities(draft, rows, end, start)
    line: dict[str, object] = {"id": name or f"{start}-{end}", "from": start, "to": end}
    line |= {column: agreed(rows, column) for column in ("loss", "tariff")}
    line |= {"forward": [value for value, _ in forward], "backward": [value for value, _ in backward]}
    draft.add("lines", [row for _, row in forward], line)


def _in_auction(draft: Draft, tables: Sequence[Table]) -> list[Row]:
    rows = [row for table in tables for row in table if draft.calendar.span(row)[-1] > 0]
    if early := sum(map(len, tables)) - len(rows):
        draft.notes.append(f"left out {early:,} rows of {tables[0].layout.name} from before the first orders")
    return rows


def _capacities(draft: Draft, rows: list[Row], start: str, end: str) -> list[tuple[float, Row]]:
    given: dict[int, tuple[float, Row]] = {}
    for row in rows:
        column = "forward" if draft.zone(row["from"]) == start else "backward"
        for period in draft.calendar.span(row) if row[column] is not None else ():
            value, first = given.setdefault(period, (row[column], row))
            if value != row[column]:
                raise row.error(f"{first.place} has another capacity from {start} to {end} in this period", column)
    draft.calendar.require_all(set(given), f"is no capacity from {start} to {end}", rows[0].table.file)
    return [given[period] for period in range(1, draft.calendar.periods + 1)]


def add_regions(draft: Draft, tables: Sequence[Table]) -> None:
    columns = {table: _zone_columns(draft, table) for table in tables}
    regions = defaultdict(list)
    for row in _in_auction(draft, tables):
        regions[row["region"] or DEFAULT_REGION].append(row)
    for name, rows in sorted(regions.items()):
        zones = sorted({zone for row in rows for zone, column in columns[row.table].items() if row[column] is not None})
        if len(zones) < 2:
            raise rows[0].error("needs the factors of two zones or more, in columns such as ptdf_FR")
        placed = [(period, row) for row in rows for period in draft.calendar.span(row) if period > 0]
        placed.sort(key=lambda each: each[0])
        for _, together in groupby(placed, key=lambda each: each[0]):
            refuse_doubled([row for _, row in together], f"the constraints of {name}", "name each element")
        periods, rows = [period for period, _ in placed], [row for _, row in placed]
        draft.calendar.require_all(set(periods), f"are no constraints of the region {name}", rows[0].table.file)
        with Faults() as faults:
            ptdf = [[_factor(row, columns[row.table].get(zone, zone), faults) for zone in zones] for row in rows]
        named = any(row["element"] for row in rows)
        region = {
            "id": name,
            "zones": zones,
            "period": periods,
            "ram": [row["ram"] for row in rows],
            "ptdf": ptdf,
            "element": [row["element"] or "unnamed" for row in rows] if named else None,
        }
        draft.add("flow_based", rows, region)


def _zone_columns(draft: Draft, table: Table) -> dict[str, str]:
    """The column of each zone: one headed ptdf_ and its name, or just its name if other tables know the zone."""
    columns: dict[str, str] = {}
    for heading, values in table.values.items():
        given = [value for value in values if value is not None]
        if FLOW_BASED.match(heading) or not given:
            continue
        if PTDF_PREFIX.match(heading) or heading.casefold() in draft.zones:
            name = PTDF_PREFIX.sub("", heading)
            if BRACKETS.search(name) and name.casefold() not in draft.zones:
                raise Row(table, 0).error("must hold plain factors, under a heading with no brackets", heading)
            zone = draft.zone(name if name.casefold() in draft.zones else name.rstrip(")]"))
            if columns.setdefault(zone, heading) != heading:
                raise Row(table, 0).error(f"the zone {zone} has two columns", heading)
        elif all(isinstance(value, float) and abs(value) <= 1 for value in given):
            cause = f"looks like a zone's factors, but that zone has no orders. Head it ptdf_{heading}, or remove it"
            raise Row(table, 0).error(cause, heading)
        else:
            draft.notes.append(f"left out the column '{heading:.40}' of {table.file}, which names no zone")
    return columns


def _factor(row: Row, column: str, faults: Faults) -> float:
    if not isinstance(value := row[column], float):
        faults.add(row.error(value or "is empty, but the region's other rows have a factor for this zone", column))
        return 0.0
    return value


def add_zones(draft: Draft, tables: Sequence[Table]) -> None:
    rows = defaultdict(list)
    for row in (row for table in tables for row in table):
        rows[row["zone"].casefold()].append(row)
    for key, zone in sorted(draft.zones.items()):
        if tables and not rows[key]:
            draft.notes.append(f"{zone} is not in the table of zones, and has the usual price limits")
        price_limits = {column: agreed(rows[key], column) for column in ("price_min", "price_max")}
        draft.add("zones", rows[key], {"id": zone} | price_limits)

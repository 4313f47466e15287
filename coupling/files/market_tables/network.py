"""From rows to lines, flow-based regions and their long-term allocations."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby

from coupling.errors import InputError
from coupling.files.faults import Faults
from coupling.files.market_tables.calendar import Calendar
from coupling.files.market_tables.coverage import refuse_doubled
from coupling.files.market_tables.draft import Draft, agreed
from coupling.files.market_tables.layouts import FLOW_BASED, PTDF_PREFIX
from coupling.files.tabular.headings import BRACKETS
from coupling.files.tabular.tables import Row, Table
from coupling.wording import counted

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
    if (minutes := agreed(rows, "mtu_minutes")) != max(draft.unit(start), draft.unit(end)):
        line["mtu_minutes"] = minutes
    line |= {"forward": [value for value, _ in forward], "backward": [value for value, _ in backward]}
    draft.add("lines", [row for _, row in forward], line)


def _in_auction(draft: Draft, tables: Sequence[Table]) -> list[Row]:
    calendars = [draft.calendar.fitting(table) for table in tables]
    rows = [row for table, each in zip(tables, calendars, strict=True) for row in table if each.span(row)[-1] > 0]
    if early := sum(map(len, tables)) - len(rows):
        draft.notes.append(f"left out {counted(early, 'row')} of {tables[0].layout.name} from before the first orders")
    return rows


def _capacities(draft: Draft, rows: list[Row], start: str, end: str) -> list[tuple[float, Row]]:
    cells = [(row, "forward" if draft.zone(row["from"]) == start else "backward") for row in rows]
    cells = [(row, column) for row, column in cells if row[column] is not None]
    if not cells and rows[0].table.publisher:
        cause = f"has capacities from {end} to {start}, but no file has those from {start} to {end}"
        raise InputError(f"{cause} on {draft.calendar.day}. Download that direction too", file=rows[0].table.file)
    return _series(draft, cells, f"capacity from {start} to {end}", rows[0].table.file)


def _series(draft: Draft, cells: list[tuple[Row, str]], what: str, file: str) -> list[tuple[float, Row]]:
    """Each period's value, and its row. Of a period's parts, the least holds."""
    calendar, given = _calendar(draft, [row for row, _ in cells]), dict[int, tuple[float, Row]]()
    for row, column in cells:
        for period in calendar.span(row):
            value, first = given.setdefault(period, (row[column], row))
            if value != row[column]:
                raise row.error(f"{first.place} has another {what} in this period", column)
    calendar.require_all(set(given), f"is no {what}", file)
    series, parts = (
        [given[period + 1] for period in range(calendar.periods)],
        calendar.periods // draft.calendar.periods,
    )
    return [min(series[at : at + parts], key=lambda each: each[0]) for at in range(0, len(series), parts)]


def _calendar(draft: Draft, rows: list[Row]) -> Calendar:
    calendar = draft.calendar.fitting(rows)
    if calendar is not draft.calendar:
        note = f"the {rows[0].table.layout.name} have shorter periods than the orders, so the tightest hold"
        draft.notes += [note] * (note not in draft.notes)
    return calendar


def add_regions(draft: Draft, tables: Sequence[Table]) -> None:
    columns = {table: _zone_columns(draft, table) for table in tables}
    regions = defaultdict(list)
    for row in _in_auction(draft, tables):
        regions[row["region"] or DEFAULT_REGION].append(row)
    for name, rows in sorted(regions.items()):
        zones = sorted({zone for row in rows for zone, column in columns[row.table].items() if row[column] is not None})
        if len(zones) < 2:
            raise rows[0].error("needs the factors of two zones or more, in columns such as ptdf_FR")
        calendar = _calendar(draft, rows)
        placed = [(period, row) for row in rows for period in calendar.span(row) if period > 0]
        placed.sort(key=lambda each: each[0])
        for _, together in groupby(placed, key=lambda each: each[0]):
            rows = [row for _, row in together]
            refuse_doubled(rows, f"the constraints of {name}", "name each element")
            if rows[0].table.publisher and rows[0].table.file != rows[-1].table.file:
                note = f"several files have constraints of {name} for the same period, and all of them count"
                draft.notes += [note] * (note not in draft.notes)
        periods, rows = [period for period, _ in placed], [row for _, row in placed]
        calendar.require_all(set(periods), f"are no constraints of the region {name}", rows[0].table.file)
        with Faults() as faults:
            ptdf = [[_factor(row, columns[row.table].get(zone, zone), faults) for zone in zones] for row in rows]
        named = any(row["element"] for row in rows)
        region = {
            "id": name,
            "zones": zones,
            "period": [(period - 1) * calendar.mtu_minutes // draft.calendar.mtu_minutes + 1 for period in periods],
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


def add_allocations(draft: Draft, tables: Sequence[Table]) -> None:
    """To the regions that the draft has."""
    regions = {zone.casefold(): region for region in draft.entries["flow_based"] for zone in region["zones"]}
    borders, outside = defaultdict(list), []
    for row in _in_auction(draft, tables):
        borders[row["from"].casefold(), row["to"].casefold()].append(row)
    with Faults() as faults:
        for (start, end), rows in sorted(borders.items()):
            first = rows[0]
            with faults.noting():
                if not regions:
                    raise first.error("long-term allocations need their region's flow-based constraints beside them")
                if start == end:
                    raise first.error("is the zone that the allocation comes from", "to")
                if (region := regions.get(start)) and region is regions.get(end):
                    ends = {"from": draft.zone(start), "to": draft.zone(end)}
                    what = "long-term allocation from {from} to {to}".format_map(ends)
                    series = _series(draft, [(row, "lta") for row in rows], what, first.table.file)
                    region.setdefault("lta", []).append(ends | {"capacity": [value for value, _ in series]})
                elif first.table.publisher:
                    outside.append(f"{first['from']} to {first['to']}")
                else:
                    raise first.error(f"{first['from']} and {first['to']} do not lie in one flow-based region")
    if outside:
        draft.notes.append(f"left out these long-term allocations, which leave their region: {', '.join(outside)}")

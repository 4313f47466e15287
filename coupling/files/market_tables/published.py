"""What a published table leaves to the files beside it: its zones' names, and the length of its periods."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from coupling.errors import InputError
from coupling.files.faults import Faults
from coupling.files.market_tables import layouts
from coupling.files.tabular.periods import grid
from coupling.files.tabular.tables import Table
from coupling.files.zone_codes import EIC, ZoneNames

OF_ORDERS = (layouts.ORDERS.name, layouts.STORAGE.name, layouts.ZONES.name)  # these name their zones themselves


def stated_names(tables: Iterable[Table]) -> dict[str, str]:
    """The names that the tables of zones give to EIC codes."""
    names: dict[str, str] = {}
    with Faults() as faults:
        for row in (row for table in tables if table.layout.name == layouts.ZONES.name for row in table if row["eic"]):
            if not EIC.fullmatch(row["eic"]):
                faults.add(row.error(f"expected a code such as 10YBE----------2, found '{row['eic']:.40}'", "eic"))
            elif (first := names.setdefault(row["eic"].upper(), row["zone"])).casefold() != row["zone"].casefold():
                faults.add(row.error(f"is also the code of {first}", "eic"))
    return names


def fit_together(tables: Sequence[Table], names: ZoneNames, notes: list[str]) -> list[Table]:
    """A publisher may serve each period as a file of its own, so all of a day's are judged as one."""
    fitted, days = [], defaultdict(list)
    for table in tables:
        named = table if table.layout.name in OF_ORDERS else _named(table, names)
        if table.publisher:
            for key, part in named.split("day", "region").items():
                days[table.publisher, table.layout.name, *key].append(part)
        else:
            fitted.append(named)
    for parts in days.values():
        fitted += _with_every_factor(_with_lengths(parts), notes)
    if unknown := sorted(names.unknown):
        advice = "To name them, add a table with the columns zone and eic"
        notes.append(f"no zone is known by these EIC codes, which stay as names: {', '.join(unknown[:20])}. {advice}")
    return fitted


def _named(table: Table, names: ZoneNames) -> Table:
    values: dict[str, Sequence[Any]] = {}
    for heading, column in table.values.items():
        code = layouts.PTDF_PREFIX.sub("", heading)
        renamed = f"ptdf_{names.of(code)}" if EIC.fullmatch(code) else heading
        if renamed in values:
            raise InputError(f"the zone {layouts.PTDF_PREFIX.sub('', renamed)} has two columns", file=table.file)
        zones = {zone: names.of(zone) for zone in set(column)} if heading in ("zone", "from", "to") else None
        values[renamed] = [zones[zone] for zone in column] if zones else column
    return replace(table, values=values)


def _with_lengths(tables: list[Table]) -> list[Table]:
    """JAO gives only each period's start."""
    starts = {
        each for table in tables for each in table.values["period"] if not each.minutes and each.clock is not None
    }
    if not starts:
        return tables
    minutes = grid({start.minute for start in starts})
    whole = {start: replace(start, minutes=minutes) for start in starts}
    periods = ([whole.get(each, each) for each in table.values["period"]] for table in tables)
    return [
        replace(table, values={**table.values, "period": each}) for table, each in zip(tables, periods, strict=True)
    ]


def _with_every_factor(tables: list[Table], notes: list[str]) -> list[Table]:
    """A published constraint may leave out the zones that do not affect it."""
    used = {
        heading
        for table in tables
        for heading, column in table.values.items()
        if layouts.PTDF_PREFIX.match(heading) and column.count(None) < len(column)
    }
    filled = []
    for table in tables:
        values = {name: column for name, column in table.values.items() if not layouts.PTDF_PREFIX.match(name)}
        for heading in sorted(used):
            values[heading] = column = table.values.get(heading) or [None] * len(table)
            if None in column:
                values[heading] = [factor or 0.0 for factor in column]
                notes.append(f"took {heading} as 0 in the constraints that leave it out")
        filled.append(replace(table, values=values))
    return filled

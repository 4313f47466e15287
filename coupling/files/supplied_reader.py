"""Check the table that a change brings, as an import would, and pack it by day."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from datetime import date
from tempfile import TemporaryFile

import msgspec

from coupling.changes.fields import TableKind
from coupling.changes.supplied.hubs import hubs_among
from coupling.changes.supplied.packed import KIND_NAMES, Packer, Summary, file_of
from coupling.errors import InputError
from coupling.files.archives import Source, Walk
from coupling.files.days_on_disk import DaysOnDisk
from coupling.files.faults import Faults
from coupling.files.halves_reader import HALVES, read_placings
from coupling.files.market_tables import layouts, network, orders
from coupling.files.market_tables.calendar import Calendar, first_rows, stated_unit, time_unit
from coupling.files.market_tables.draft import Draft
from coupling.files.market_tables.published import fit_together, stated_names
from coupling.files.market_tables.reading import each_table
from coupling.files.market_tables.zones import add_zones
from coupling.files.session_writer import encode_session
from coupling.files.tabular.conventions import UNSTATED, Conventions
from coupling.files.tabular.periods import WrittenPeriod
from coupling.files.tabular.reading import read_tables
from coupling.files.tabular.tables import Row, Table
from coupling.files.zone_codes import ZoneNames
from coupling.session import TIME_UNITS, Session, periods_in_day
from coupling.wording import counted

MOST_DAYS = 1_100
MOST_NOTES = 20
Adder = Callable[[Draft, Sequence[Table]], None]
# The layouts that each kind of table is made of, by name.
PARTS: dict[str, dict[str, Adder]] = {
    "flow_based": {layouts.FLOW_BASED.name: network.add_regions, layouts.ALLOCATIONS.name: network.add_allocations},
    "capacities": {layouts.CAPACITIES.name: network.add_lines},
    "orders": {layouts.ORDERS.name: orders.add_orders, layouts.STORAGE.name: orders.add_storage},
}


@dataclass(frozen=True)
class Supplied:
    packed: bytes
    summary: Summary
    notes: list[str]  # what was left out or assumed


def read_supplied(
    kind: TableKind,
    sources: Sequence[Source],
    conventions: Conventions = UNSTATED,
    known_zones: Sequence[str] = (),
    seal: bytes = b"",
) -> Supplied:
    with closing(Packer()) as packer:
        if kind == "halves":
            summary, notes = _pack_halves(packer, sources, conventions)
        else:
            with TemporaryFile() as file:
                days = _Days(kind, DaysOnDisk(file), known_zones)
                days.take(each_table(sources, conventions, known_zones, days.notes))
                summary, notes = days.pack(packer), days.notes
        packed = packer.finish(summary, seal)
    notes = list(dict.fromkeys(notes))
    more = [f"There are {len(notes) - MOST_NOTES:,} more notes."] * bool(notes[MOST_NOTES:])
    return Supplied(packed, summary, [*notes[:MOST_NOTES], *more])


def _pack_halves(packer: Packer, sources: Sequence[Source], conventions: Conventions) -> tuple[Summary, list[str]]:
    readings = [read_tables(source.read(), source.name, [HALVES], conventions) for source in Walk(sources)]
    tables = [table for reading in readings for table in reading.tables]
    if not (placings := read_placings(tables)):
        raise InputError("There is no table in these files.")
    for day, rows in placings.items():
        packer.add(file_of(day), msgspec.json.encode(rows))
    zones = tuple(sorted({row.zone for rows in placings.values() for row in rows}))
    summary = Summary(kind="halves", rows=sum(map(len, tables)), days=tuple(filter(None, placings)), zones=zones)
    return summary, [note for reading in readings for note in reading.notes]


@dataclass
class _Days:
    """Puts each day together as a session that holds only the table's rows."""

    kind: TableKind
    own: DaysOnDisk
    known_zones: Sequence[str]
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._spellings = {zone.casefold(): zone for zone in self.known_zones}
        self._zone_tables: list[Table] = []
        self._file = ""  # the first with rows of this kind
        # The days that have each.
        self._zones: dict[str, set[date]] = defaultdict(set)
        self._members: dict[str, dict[str, set[date]]] = defaultdict(lambda: defaultdict(set))  # by region
        self._lines: dict[tuple[str, str, str], set[date]] = defaultdict(set)
        self._stated: dict[str, set[str]] = {name: set() for name in ("line", "loss", "tariff")}

    def take(self, tables: Iterable[Table]) -> None:
        wanted, other, auctions = f"this step takes {KIND_NAMES[self.kind]}", None, set[str]()
        for table in tables:
            if table.layout.name in PARTS[self.kind]:
                self._take(table, auctions)
                continue
            other = other or InputError(f"holds {table.layout.name}, but {wanted}", file=table.file)
            if table.layout.name == layouts.ZONES.name:
                self._zone_tables.append(table)
            else:
                self.notes.append(f"{table.file}: left out the {table.layout.name}, since {wanted}.")
        if not self._file:
            raise other or InputError("There is no table in these files.")

    def _take(self, table: Table, auctions: set[str]) -> None:
        self._file = self._file or table.file
        for at, name in enumerate(table.values.get("auction", ())):
            auctions.update([name.upper()] if name else [])
            if len(auctions) > 1:
                raise Row(table, at).error("a supplied table holds one auction's rows for each day", "auction")
        if table.layout.name == layouts.CAPACITIES.name and any(table.values.get("mtu_minutes", ())):
            self.notes.append(f"{table.file}: left out the column mtu_minutes. Lines keep their time units.")
        self.own.add(table)
        if len(self.own.days) > MOST_DAYS:
            raise InputError(f"has more than the limit of {MOST_DAYS:,} days", file=table.file)

    def pack(self, packer: Packer) -> Summary:
        names = ZoneNames(self.known_zones, stated=stated_names(self._zone_tables))
        with Faults() as faults:
            for day in self.own.days:
                with faults.noting():
                    packer.add(file_of(day), encode_session(self._session(day, names)))
                if faults.full:
                    break
        regions = self._on_every_day(set(self.own.days), self._file)
        return Summary(
            kind=self.kind,
            rows=self.own.rows,
            days=tuple(self.own.days),
            zones=tuple(sorted({zone for zones in regions.values() for zone in zones} or self._zones)),
            regions=regions,
            borders=tuple(sorted({(start, end) for start, end, _ in self._lines})),
            stated={name: tuple(sorted(lines)) for name, lines in self._stated.items()},
        )

    def _session(self, day: date, names: ZoneNames) -> Session:
        notes: list[str] = []
        tables = fit_together(list(self.own.of(day)), names, notes)
        timed = first_rows([table for table in tables if "period" in table.values])
        if not (minutes := stated_unit(_of(tables, layouts.ORDERS.name))) and self.kind == "orders":
            _require_clear_unit(day, timed)
        minutes = minutes or (time_unit(day, timed) if timed else 60)
        draft = Draft(Calendar(day, minutes), self._spellings)
        for zone in self.known_zones if self.kind == "flow_based" else ():
            draft.zone(zone)  # so that a column may be headed by its name alone
        for table in _of(tables, layouts.FLOW_BASED.name):
            factors = [layouts.PTDF_PREFIX.sub("", name) for name in table.values if layouts.PTDF_PREFIX.match(name)]
            for hub in (each for each in hubs_among(factors) if not each.published):
                draft.zone(hub.name)  # its brackets hold no unit
        for name, add in PARTS[self.kind].items():
            add(draft, _of(tables, name))
        self._record(draft, tables)
        add_zones(draft, self._zone_tables, self._zones if self.kind == "orders" else ())
        self.notes += [f"{note[0].upper()}{note[1:]}." for note in (*notes, *draft.notes)]
        return draft.session(tables[0].file)

    def _on_every_day(self, days: set[date], file: str) -> dict[str, tuple[str, ...]]:
        """The zones of each region. A day that lacked a line or a region would leave it as it is stored, unnoticed."""
        for (start, end, name), has in self._lines.items():
            if days - has:
                cause = f"has no rows of the line {name} between {start} and {end} on {min(days - has)}"
                raise InputError(f"{cause}, though other days have. If it is out, give it a capacity of 0", file=file)
        regions = {}
        for name, members in sorted(self._members.items()):
            regions[name] = tuple(sorted(zone for zone, has in members.items() if has == days))
            if len(regions[name]) < 2:
                first = min(day for has in members.values() for day in days - has)
                raise InputError(f"lacks the region {name}, or all but one of its zones, on {first}", file=file)
            if others := sorted(members.keys() - set(regions[name])):
                self.notes.append(f"Left out these zones of {name}, which some days lack: {', '.join(others)}.")
        for zone, has in sorted(self._zones.items()):
            if days - has:
                self.notes.append(
                    f"{zone} has no orders on {counted(len(days - has), 'day')}, such as {min(days - has)}."
                )
        return regions

    def _record(self, draft: Draft, tables: Sequence[Table]) -> None:
        day = draft.calendar.day
        for region in draft.entries["flow_based"]:
            for zone in region["zones"]:
                self._members[region["id"]][zone].add(day)
        for zone in draft.zones.values() if self.kind != "flow_based" else ():
            self._zones[zone].add(day)
        for line in draft.entries["lines"]:
            self._lines[line["from"], line["to"], line["id"]].add(day)
            for name in line.keys() & self._stated.keys():
                self._stated[name].add(line["id"])
        self._stated["line"].update(name for table in tables for name in table.values.get("line", ()) if name)


def _require_clear_unit(day: date, timed: dict[WrittenPeriod, Row]) -> None:
    """Orders need not fill the day, and then its last number does not show how long a period is."""
    numbers = {written.number: row for written, row in timed.items() if not written.minutes and written.clock is None}
    if numbers and not any(len(numbers) == max(numbers) == periods_in_day(day, unit) for unit in TIME_UNITS):
        first = min(numbers)
        cause = f"the orders fill only a part of {day}, so {first} could be an hour or a shorter period"
        raise numbers[first].error(f"{cause}. Write hours as H1 to H24, or add the column mtu_minutes", "period")


def _of(tables: Sequence[Table], *names: str) -> list[Table]:
    return [table for table in tables if table.layout.name in names]

"""Any mix of files, told apart by their content. Only one file, or one day, is in memory at a time."""

import hashlib
import pickle
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from tempfile import TemporaryFile
from typing import IO, Any, NamedTuple

from coupling.continuous import stream_file
from coupling.continuous.events import Stream
from coupling.errors import InputError
from coupling.files import documents
from coupling.files.archives import Source, Walk
from coupling.files.faults import Faults
from coupling.files.market_tables import layouts
from coupling.files.market_tables.assembly import session_from_tables
from coupling.files.omie import borders, prices
from coupling.files.omie.assembly import TextFile, session_from_omie
from coupling.files.recognising import CAB, DET, NOT_DATA, PRICES, SESSION, STREAM, day_in, kind_of, version
from coupling.files.session_reader import session_from_data
from coupling.files.tabular.conventions import Conventions
from coupling.files.tabular.layouts import Layout
from coupling.files.tabular.reading import read_tables
from coupling.files.tabular.sheets import OLD_OFFICE_MARK
from coupling.files.tabular.tables import Table
from coupling.files.text import decode
from coupling.files.zone_names import query_unknown, refuse_garbled
from coupling.session import Session, periods_in_day

OMIE_PARTS = {CAB: "CAB", DET: "DET", borders.CAPACITIES.name: "capacidad_inter_pbc"}
OF_AN_AUCTION = (layouts.ORDERS, layouts.CAPACITIES, layouts.FLOW_BASED)
LAYOUTS = (*OF_AN_AUCTION, layouts.ZONES, borders.CAPACITIES, borders.UNITS)
ZONE_COLUMNS = ("zone", "from", "to")

Assembled = tuple[str, Session | None, list[str]]  # its name, no session if it was left out, and notes


class Part(NamedTuple):
    """Something that waits on disk for the rest of its day."""

    kind: str
    file: str
    offset: int


@dataclass
class Batch:
    """Run through `sessions()`. The fields after `progress` then say what else was found."""

    sources: Sequence[Source]
    conventions: Conventions = field(default_factory=Conventions)
    whole_days: bool = True  # False for intraday auctions
    known_zones: Sequence[str] = ()  # a table's zones take these spellings, whatever their case
    other_layouts: Sequence[Layout] = ()
    take: Callable[[Table], None] = lambda table: None  # is given each table of the other layouts
    progress: Callable[[str, int, int], None] = lambda step, done, total: None
    take_stream: Callable[[str, Stream], None] | None = None  # is given each event stream, with its file's name

    files: list[tuple[str, str]] = field(default_factory=list)  # each name, and what it was read as
    auctions: dict[str, str] = field(default_factory=dict)  # the label of each intraday auction, by its session's name
    prices: dict[date, dict[str, list[float]]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._notes: dict[str, list[date]] = defaultdict(list)
        self._faults = Faults()
        self._zones: set[str] = set()  # of the sessions so far
        self._seen: dict[bytes, str] = {}
        self._tables: dict[tuple[date, str], list[Part]] = defaultdict(list)
        self._omie: dict[date | None, list[Part]] = defaultdict(list)
        self._timeless: dict[str, list[Table]] = defaultdict(list)
        self._price_files: dict[date, str] = {}
        self._spellings = {zone.casefold(): zone for zone in self.known_zones}
        self._disk: IO[bytes]

    @property
    def faults(self) -> list[str]:
        return self._faults.lines

    @property
    def notes(self) -> list[str]:
        """What was left out or assumed. What holds for several days is said once."""
        return [f"{_which(days)}: {note}." if days else note for note, days in self._notes.items()]

    def sessions(self) -> Iterator[tuple[str, Session]]:
        """Each with the name of its file. Those without a fault come even if others have one."""
        with TemporaryFile() as self._disk, self._faults.noting():
            total = sum(1 for _ in Walk(self.sources))  # first, so that what is past a limit is refused at once
            for done, source in enumerate(walk := Walk(self.sources)):
                self.progress("Reading files", done, total)
                with self._faults.noting(), documents.naming(source.name):
                    if session := self._read(source):
                        yield source.name, session
                if self._faults.full:
                    return
            if walk.clutter:
                self.note(f"Left out what a Mac or Windows adds to an archive (hidden files: {walk.clutter:,}).")
            if not self.faults:  # else a day would also be blamed for lacking the file that has the fault
                yield from self._put_together()
            for note in query_unknown(self._zones, self.known_zones) if self.known_zones else ():
                self.note(note)
            if not self.files and not self.faults:
                raise InputError("There is nothing to import in these files.")

    def add_fault(self, error: InputError) -> None:
        self._faults.add(error)

    def note(self, note: str, *days: date) -> None:
        self._notes[note] += days

    def _read(self, source: Source) -> Session | None:
        name = source.name
        if not source.chosen and NOT_DATA.search(name):
            self.note(f"{name}: left out, since it is not data.")
            return None
        if name.lower().endswith(stream_file.SUFFIXES):  # unpacked a line at a time, so it may be far larger
            self._read_stream(source)
            return None
        content = documents.unpack(source.read())
        if content.startswith((documents.ZIP_MARK, OLD_OFFICE_MARK)):
            self._read_tables(name, content)
            return None
        decoded = decode(content, self.conventions.code_page)
        text = decoded.text
        kind = kind_of(name, text)
        if kind == SESSION:
            session = session_from_data(documents.parse_json_text(unicodedata.normalize("NFC", text)))
            refuse_garbled(session.zones.id, self.known_zones, decoded.guess)
            self._zones.update(session.zones.id)
            if decoded.note:
                self.note(f"{name}: {decoded.note}.")
            whole = periods_in_day(session.delivery_day, session.mtu_minutes)
            if self.whole_days and session.periods < whole:
                self.note(
                    f"the session covers only {session.periods} of the day's {whole} periods", session.delivery_day
                )
            self.files.append((name, kind))
            return session
        if kind == STREAM:
            self._read_stream(source)
        elif kind == PRICES:
            self._read_prices(name, text)
        elif kind:
            day = day_in(name)
            self._set_aside(self._omie[day], kind, TextFile(name, text), name, (day, text))
            self.files.append((name, kind))
        else:
            del text, decoded
            self._read_tables(name, content)
        return None

    def _read_stream(self, source: Source) -> None:
        if self.take_stream is None:
            raise InputError("is an event stream of continuous trading, and not an auction")
        with source.opened() as file:
            stream = stream_file.stream_in(file, self.conventions.code_page)
        self.take_stream(source.name, stream)
        self.files.append((source.name, STREAM))

    def _read_prices(self, name: str, text: str) -> None:
        for day, found in prices.read_prices(text, name, self.conventions).items():
            if self.prices.get(day, found) != found and self._latest(day, [self._price_files[day], name]) != name:
                continue
            self.prices[day], self._price_files[day] = found, name
        self.files.append((name, PRICES))

    def _read_tables(self, name: str, content: bytes) -> None:
        reading = read_tables(content, name, [*LAYOUTS, *self.other_layouts], self.conventions)
        for note in reading.notes:
            self.note(note)
        for table in reading.tables:
            kind = table.layout.name
            zones = (zone for column in ZONE_COLUMNS for zone in table.values.get(column, ()) if zone)
            refuse_garbled(zones, self.known_zones, reading.guess)
            if table.layout in OF_AN_AUCTION:
                for (day, auction), part in table.split("day", "auction").items():
                    self._set_aside(self._tables[day, (auction or "").upper()], kind, part, name, part.values)
            elif table.layout is borders.CAPACITIES:
                for (day,), part in table.split("day").items():
                    self._set_aside(self._omie[day], kind, part, name, part.values)
            elif table.layout in LAYOUTS:
                self._timeless[kind].append(table)
            else:
                self.take(table)
        self.files.append((name, ", ".join(dict.fromkeys(table.layout.name for table in reading.tables))))

    def _set_aside(self, parts: list[Part], kind: str, item: object, name: str, content: Any) -> None:
        digest = hashlib.sha256()
        for each in sorted(content.items()) if isinstance(content, dict) else content:
            digest.update(repr(each).encode())
        if first := self._seen.get(digest.digest()):
            self.note(f"{name}: left out {kind} that {first} has too.")
            return
        self._seen[digest.digest()] = name
        parts.append(Part(kind, name, self._disk.seek(0, 2)))
        pickle.dump(item, self._disk)

    def _fetch(self, part: Part) -> Any:
        self._disk.seek(part.offset)
        return pickle.load(self._disk)  # only ever our own: the file has no name

    def _put_together(self) -> Iterator[tuple[str, Session]]:
        self._date_renamed_files()
        if self._timeless and not self._tables and not self._omie:
            raise InputError(f"A table of {next(iter(self._timeless))} needs the orders that it goes with.")
        units = borders.read_units(self._timeless[borders.UNITS.name])
        days = [(day, None, parts) for day, parts in self._omie.items() if day]
        auctions = [(day, label, parts) for (day, label), parts in self._tables.items()]
        waiting = sorted([*days, *auctions], key=lambda each: each[0])
        expected = {part.kind for _, _, parts in auctions for part in parts}
        for done, (day, label, parts) in enumerate(waiting):
            self.progress("Putting days together", done, len(waiting))
            with self._faults.noting():
                if label is None:
                    name, session, notes = self._omie_day(day, parts, units)
                else:
                    name, session, notes = self._auction(day, label, parts, expected)
                for note in notes:
                    self.note(note, day)
                if session:
                    self._zones.update(session.zones.id)
                    yield name, session
            if self._faults.full:
                return

    def _date_renamed_files(self) -> None:
        """CAB and DET give their day only in their names."""
        if undated := self._omie.pop(None, []):
            if len(self._omie) != 1:
                raise InputError("needs its day in its name, as in CAB_20270331.1", file=undated[0].file)
            [(day, parts)] = self._omie.items()
            parts += undated
            self.note(f"{undated[0].file}: has no day in its name, and was taken to be of {day}, like the rest.")

    def _omie_day(self, day: date, parts: list[Part], units: dict[str, str]) -> Assembled:
        if not self.whole_days:
            raise InputError("is of the day-ahead market, but the import is for intraday", file=parts[0].file)
        by_kind = {kind: {part.file: part for part in parts if part.kind == kind} for kind in OMIE_PARTS}
        ordered = any(part.kind in (CAB, DET) for each in self._omie.values() for part in each)
        if ordered and not by_kind[CAB] and not by_kind[DET]:
            return "", None, ["left out OMIE's capacities, since there are no CAB and DET files"]
        if missing := [f"{prefix}_{day:%Y%m%d}.1" for kind, prefix in OMIE_PARTS.items() if not by_kind[kind]]:
            raise InputError(f"its day also needs {' and '.join(missing)}", file=parts[0].file)
        names = [self._latest(day, [part.file for part in parts if part.kind == kind]) for kind in OMIE_PARTS]
        cab, det, capacities = (self._fetch(by_kind[kind][name]) for kind, name in zip(OMIE_PARTS, names, strict=True))
        return det.name, *session_from_omie(day, cab, det, capacities, units)

    def _latest(self, day: date, names: list[str]) -> str:
        """OMIE corrects a file by publishing it again, with a higher number after the dot."""
        *earlier, latest = sorted(names, key=version)
        for name in earlier:
            if not 0 < version(name) < version(latest):
                raise InputError(f"is of {day}, and so is {name}, which differs", file=latest)
            self.note(f"{name}: left out, since {latest} is a later version.")
        return latest

    def _auction(self, day: date, label: str, parts: list[Part], expected: set[str]) -> Assembled:
        kinds, which = {part.kind: part.file for part in parts}, f"{day} {label}".strip()
        if layouts.ORDERS.name not in expected:
            raise InputError(f"the {parts[0].kind} of {which} need a table of orders beside them", file=parts[0].file)
        if layouts.ORDERS.name not in kinds:
            return "", None, [f"left out the {' and '.join(kinds)}, since there are no orders"]
        name = kinds[layouts.ORDERS.name]
        if missing := sorted(expected - set(kinds)):
            cause = f"{which} has no {missing[0]}, though others have. If that is right, import it apart"
            raise InputError(cause, file=name)
        tables = [*map(self._fetch, parts), *self._timeless[layouts.ZONES.name]]
        self.auctions[f"{name} ({which})"] = label
        return f"{name} ({which})", *session_from_tables(day, tables, self.whole_days, self._spellings)


def _which(days: list[date]) -> str:
    first, *rest = sorted(set(days))
    return f"{len(rest) + 1} days from {first} to {rest[-1]}" if rest else str(first)

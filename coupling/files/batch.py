"""Any mix of files, told apart by their content. Only one file, or one day, is in memory at a time."""

import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from tempfile import TemporaryFile

from coupling.continuous import stream_file
from coupling.continuous.events import Stream
from coupling.errors import InputError
from coupling.files import documents, order_history, unknown_files
from coupling.files.archives import Source, Walk
from coupling.files.faults import Faults
from coupling.files.market_tables import layouts
from coupling.files.market_tables.auctions import Auctions
from coupling.files.market_tables.prices import Prices, add_prices
from coupling.files.market_tables.reading import NOT_DATA, read_in_pieces, tables_in
from coupling.files.omie import borders
from coupling.files.omie.assembly import TextFile
from coupling.files.omie.days import Days
from coupling.files.omie.prices import read_prices
from coupling.files.omie.results import read_results
from coupling.files.recognising import PRICES, RESULTS, SESSION, STREAM, day_in, kind_of
from coupling.files.session_reader import session_from_text
from coupling.files.tabular.conventions import Conventions
from coupling.files.tabular.layouts import Layout
from coupling.files.tabular.tables import Reading, Table
from coupling.files.text import Decoded, decode
from coupling.files.waiting import Waiting
from coupling.files.zone_codes import EIC
from coupling.files.zone_names import query_unknown, refuse_garbled
from coupling.session import Session, periods_in_day
from coupling.wording import counted

LAYOUTS = (*layouts.ALL, borders.CAPACITIES, borders.UNITS, order_history.LAYOUT)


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
    take_history: Callable[[str, Stream], None] | None = None  # for those made of order histories, if it is another
    take_network: Callable[[list[Table]], None] | None = None  # is given a published network that came with no orders

    files: list[tuple[str, str]] = field(default_factory=list)  # each name, and what it was read as
    auctions: dict[str, str] = field(default_factory=dict)  # the label of each intraday auction, by its session's name
    prices: Prices = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._notes: dict[str, list[date]] = defaultdict(list)
        self._faults = Faults()
        self._zones: set[str] = set()  # of the sessions so far
        self._tables = Auctions(self.whole_days, self.known_zones)
        self._omie = Days(self.note)
        self._units: list[Table] = []
        self._histories: list[Table] = []
        self._price_tables: list[Table] = []
        self._price_files: dict[date, str] = {}
        self._waiting: Waiting

    @property
    def faults(self) -> list[str]:
        return self._faults.lines

    @property
    def notes(self) -> list[str]:
        """What was left out or assumed. What holds for several days is said once."""
        return [f"{_which(days)}: {note}." if days else note for note, days in self._notes.items()]

    def sessions(self) -> Iterator[tuple[str, Session]]:
        """Each with the name of its file. Those without a fault come even if others have one."""
        with TemporaryFile() as disk, self._faults.noting():
            self._waiting = Waiting(disk, self.note)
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
                self._add_prices()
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
        if reading := read_in_pieces(source, self.conventions, self.whole_days):
            self._take(name, reading)
            return None
        content = documents.unpack(source.read())
        unknown_files.refuse_by_mark(content)
        if not content.startswith(documents.ZIP_MARK):
            with unknown_files.telling():
                decoded = decode(content, self.conventions.code_page)
            if kind := kind_of(name, decoded.text):
                return self._read_text(source, kind, decoded)
            del decoded
        offered = [*LAYOUTS, *self.other_layouts]
        self._take(name, tables_in(content, name, offered, self.conventions, self.known_zones))
        return None

    def _read_text(self, source: Source, kind: str, decoded: Decoded) -> Session | None:
        name, text, session = source.name, decoded.text, None
        if kind == STREAM:
            self._read_stream(source)
            return None
        if kind == SESSION:
            session = self._read_session(name, decoded)
        elif kind in (PRICES, RESULTS):
            self._take_omie_prices(
                name, read_prices(text, name, self.conventions) if kind == PRICES else read_results(text)
            )
        else:
            day = day_in(name)
            self._waiting.add(self._omie.parts[day], kind, TextFile(name, text), name, (day, text))
        self.files.append((name, kind))
        return session

    def _read_session(self, name: str, decoded: Decoded) -> Session:
        session = session_from_text(unicodedata.normalize("NFC", decoded.text), unknown_files.refuse_other_json)
        refuse_garbled(session.zones.id, self.known_zones, decoded.guess)
        self._zones.update(session.zones.id)
        if decoded.note:
            self.note(f"{name}: {decoded.note}.")
        whole = periods_in_day(session.delivery_day, session.mtu_minutes)
        if self.whole_days and session.periods < whole:
            self.note(
                f"the session covers only {session.periods} of the day's {counted(whole, 'period')}",
                session.delivery_day,
            )
        return session

    def _read_stream(self, source: Source) -> None:
        if self.take_stream is None:
            raise InputError("is an event stream of continuous trading, and not an auction")
        with source.opened() as file:
            stream = stream_file.stream_in(file, self.conventions.code_page)
        self.take_stream(source.name, stream)
        self.files.append((source.name, STREAM))

    def _take_omie_prices(self, name: str, prices: Prices) -> None:
        for day, found in prices.items():
            if self.prices.get(day, found) == found or self._omie.latest(day, [self._price_files[day], name]) == name:
                self.prices[day], self._price_files[day] = found, name

    def _take(self, name: str, reading: Reading) -> None:
        for note in reading.notes:
            self.note(note)
        for table in reading.tables:
            if table.layout is borders.CAPACITIES:
                for (day,), part in table.split("day").items():
                    self._waiting.add(self._omie.parts[day], table.layout.name, part, name, part.values)
            elif table.layout is borders.UNITS:
                self._units.append(table)
            elif table.layout is order_history.LAYOUT:
                self._histories.append(table)
            elif table.layout is layouts.PRICES:
                self._price_tables.append(table)
            elif table.layout in LAYOUTS:
                self._tables.add(table, self._waiting)
            else:
                self.take(table)
        self.files.append((name, ", ".join(dict.fromkeys(table.kind for table in reading.tables))))

    def _put_together(self) -> Iterator[tuple[str, Session]]:
        self._omie.date_renamed_files()
        describing = self._units + ([] if self._price_tables or self._histories else self._tables.zones)
        if self._histories:
            self._make_streams()
        if describing and not self._tables.parts and not self._omie.parts:
            raise InputError(f"A table of {describing[0].layout.name} needs the orders that it goes with.")
        if self.take_network and self._tables.are_only_published:
            self.take_network(self._tables.take_all(self._waiting, self._zones, self.note))
        units = borders.read_units(self._units)
        days = sorted(
            [*((day, None) for day in self._omie.parts if day), *self._tables.auctions()], key=lambda each: each[0]
        )
        for done, (day, label) in enumerate(days):
            self.progress("Putting days together", done, len(days))
            with self._faults.noting():
                if label is not None:
                    name, session, notes = self._tables.session(day, label, self._waiting)
                    self.auctions |= {name: label} if session else {}
                elif self.whole_days:
                    name, session, notes = self._omie.session(day, self._waiting, units)
                else:
                    file = self._omie.parts[day][0].file
                    raise InputError("is of the day-ahead market, but the import is for intraday", file=file)
                for note in notes:
                    self.note(note, day)
                if session:
                    self._zones.update(session.zones.id)
                    yield name, session
            if self._faults.full:
                return

    def _make_streams(self) -> None:
        """The import's network is then that of continuous trading."""
        if not (take := self.take_history or self.take_stream) or self._tables.has_orders:
            cause = "is an order history of continuous trading. Send it apart from the orders of auctions"
            raise InputError(cause, file=self._histories[0].file)
        ordering = {zone for table in self._histories for zone in table.values["zone"] if not EIC.fullmatch(zone)}
        others = [*self._tables.take_all(self._waiting, ordering, self.note), *self._tables.zones]
        self.progress("Putting days together", 0, 1)
        for name, stream, notes in order_history.streams_from_tables(self._histories, others, self._tables.spellings):
            for note in notes:
                self.note(note, stream.market.network.delivery_day)
            take(name, stream)

    def _add_prices(self) -> None:
        """Last, since their zones take the names that the sessions have."""
        tables = self._tables.named(self._price_tables, self._zones, self.note)
        spellings = {zone.casefold(): zone for zone in (*self.known_zones, *sorted(self._zones))}
        for note, day in add_prices(self.prices, tables, spellings):
            self.note(note, day)
        if tables and not self.prices and len(self.files) == len({table.file for table in tables}):
            raise InputError("These prices cover no whole day, from midnight in Central European time.")


def _which(days: list[date]) -> str:
    first, *rest = sorted(set(days))
    return f"{counted(len(rest) + 1, 'day')} from {first} to {rest[-1]}" if rest else str(first)

"""Turning the cells of a file's tables into values."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from operator import itemgetter
from typing import Any

import numpy as np
from xlsxwriter.utility import xl_rowcol_to_cell

from coupling.errors import InputError
from coupling.files import documents
from coupling.files.faults import Faults
from coupling.files.tabular import dates, headers, numerals, periods, sheets
from coupling.files.tabular.body import Body
from coupling.files.tabular.coded import Coded
from coupling.files.tabular.conventions import UNSTATED, Conventions, DoubtError
from coupling.files.tabular.headers import Header
from coupling.files.tabular.headings import Heading
from coupling.files.tabular.kinds import Cell, Column, Day, Evidence, Number, Period, as_text
from coupling.files.tabular.layouts import PERIOD_END, Layout
from coupling.files.tabular.tables import Reading, Table
from coupling.files.tabular.times import Times, Written
from coupling.session import MARKET_TIME
from coupling.wording import counted, inflected

RECALCULATE = (
    "Open the workbook in a spreadsheet, have it calculate everything (Ctrl+Shift+F9 in LibreOffice), and save it"
)


def read_table(content: bytes, name: str, columns: Sequence[Column], conventions: Conventions = UNSTATED) -> Reading:
    return read_tables(content, name, [Layout("", columns)], conventions)


def read_tables(content: bytes, name: str, layouts: Sequence[Layout], conventions: Conventions = UNSTATED) -> Reading:
    """Each sheet's header shows which of the layouts it has."""
    notes = list[str]()
    with documents.naming(name):
        found, guess = headers.find(documents.unpack(content), layouts, conventions.code_page, notes)
    return replace(read_below(found, name, conventions, notes), guess=guess)


def read_below(found: Sequence[Header], name: str, conventions: Conventions, notes: list[str]) -> Reading:
    tables = []
    with documents.naming(name):
        with Faults() as faults:
            for header in found:
                with faults.noting():
                    tables.append(SheetReader(header, conventions, notes).table(name))
        if not any(tables):
            raise InputError("has a header, but no rows below it")
    return Reading(list(filter(None, tables)), [f"{name}: {note}." for note in dict.fromkeys(notes)])


@dataclass
class SheetReader:
    """Each different cell of a column is parsed once."""

    header: Header
    stated: Conventions
    notes: list[str]

    def __post_init__(self) -> None:
        self.sheet = self.header.sheet
        try:
            self.placed = self.header.layout.place(self.header.cells)
        except ValueError as error:
            raise self.sheet.error(str(error), self.header.line) from None
        self.lines = np.zeros(0, np.int64)
        self._parts: dict[int, list[Coded]] = {at: [] for at in self.placed}
        self._faults: list[tuple[int, int, InputError]] = []  # each with its line and its position in the row
        self._doubts: set[str] = set()
        self.blamed: set[tuple[int, str]] = set()  # the line and the column of each cell that could not be read

    def table(self, file: str) -> Table:
        with Faults() as faults:
            return self.read(file, faults)

    def read(self, file: str, faults: Faults) -> Table:
        """Goes on after faults, which it adds to these."""
        self._most_faults = faults.most
        self._note_what_is_unused()
        with faults.noting():  # the cells above a row that ends the reading still count
            self._gather(faults)
        self.cells = {at: Coded.joined(self._parts.pop(at)).merged() for at in self.placed}
        evidence = self._evidence()
        values = {heading.column.name: self._values(at, evidence) for at, heading in self.placed.items()}
        if self.header.layout.timing:
            with faults.noting():
                self._to_market_time(values, *self.header.layout.timing)
        for *_, error in sorted(self._faults, key=lambda each: each[:2]):
            faults.add(error)
        return Table(file, self.sheet.name, self.header.layout, self.lines, values)

    def _note_what_is_unused(self) -> None:
        cells = enumerate([] if self.header.layout.has_more else self.header.cells)
        if unknown := [f"'{as_text(cell):.40}'" for at, cell in cells if cell and at not in self.placed]:
            self.notes.append(f"left out the unknown {inflected(len(unknown), 'column')} {', '.join(unknown):.300}")
        for heading in self.placed.values():
            if heading.aside:
                self.notes.append(
                    f"read '{heading.text:.60}' as '{heading.column.name}', whatever else the heading says"
                )
        if self.sheet.stale:
            self.notes.append("asks to be calculated again, and its formulas' stored results were read")

    def _gather(self, faults: Faults) -> None:
        flag, left_out = self.header.layout.kept_by, 0
        flagged = next((at for at, heading in self.placed.items() if heading.column is flag), None)
        for block in Body(self.header, self.placed, self.notes, faults).blocks():
            if flag and flagged is not None:
                left_out += int((unwanted := block.column(flagged).test(flag.says_no)).sum())
                block = block.without(unwanted)
            if (len(self.lines) + len(block)) * len(self.placed) > sheets.MOST_CELLS:
                raise InputError(sheets.TOO_MANY_CELLS, field=self.sheet.place())
            self.lines = np.concatenate([self.lines, block.lines])
            for at, parts in self._parts.items():
                parts.append(block.column(at))
        if flag and left_out:
            if not len(self.lines):
                raise InputError(f"none of its {counted(left_out, 'row')} is {flag.name}", field=self.sheet.place())
            kept = counted(len(self.lines), "row that is", "rows that are")
            self.notes.append(f"kept the {kept} {flag.name}, and left out {left_out:,}")

    def _texts(self, kind: type[Column]) -> Iterator[tuple[Any, str]]:
        for at, heading in self.placed.items():
            if isinstance(heading.column, kind):
                yield from ((heading.column, cell) for cell in self.cells[at].values if isinstance(cell, str))

    def _evidence(self) -> Evidence:
        numbers = [column.digits(cell) for column, cell in self._texts(Number)]
        marks = numerals.marks_shown(numbers)
        if not marks and self.sheet.separator == "," and not any("," in number for number in numbers):
            marks = {"point"}  # where the comma is the decimal mark, it does not also separate cells
            if not self.stated.decimal_mark and (doubtful := next(filter(numerals.in_doubt, numbers), None)):
                read = f"'{doubtful}' was read as {numerals.readings(doubtful)['point']:g}"
                self.notes.append(f"{read}, since commas separate the cells. If that is wrong, state the decimal mark")
        days = {cell for _, cell in self._texts(Day)}
        days |= {day for _, cell in self._texts(Period) for day in periods.split(cell)[0]}
        orders = dates.orders_possible(days)
        headed = orders & {heading.date_order for heading in self.placed.values()}
        return Evidence(self.stated, marks, headed or orders, self.sheet.epoch)

    def _values(self, at: int, evidence: Evidence) -> Coded:
        """None for a cell with a fault."""
        heading, cells, causes, doubtful = self.placed[at], self.cells.pop(at), {}, set[Cell]()

        def parsed(cell: Cell) -> Any:
            try:
                return _value(heading, cell, evidence)
            except DoubtError as doubt:
                doubtful.add(cell)
                if (question := str(doubt).rpartition(". ")[2]) not in self._doubts:
                    self._doubts.add(question)
                    self._blame(at, [(int(self.lines[cells.firsts[cells.values.index(cell)]]), str(doubt))])
            except ValueError as error:
                causes[cell] = str(error)
            return None

        values = cells.map(parsed)
        self._blame_each(at, cells, causes)
        if doubtful:
            lines = self.lines[cells.test(doubtful.__contains__)][: self._most_faults + 1]
            self.blamed |= {(line, heading.column.name) for line in lines.tolist()}
        return values

    def _blame_each(self, at: int, cells: Coded, causes: Mapping[Any, str]) -> None:
        if causes:
            rows = np.flatnonzero(cells.test(causes.__contains__))[: self._most_faults + 1]
            self._blame(at, [(int(self.lines[row]), causes[cells[row]]) for row in rows])

    def _blame(self, at: int, causes: Sequence[tuple[int, str]]) -> None:
        cure = f". {RECALCULATE}"  # once is enough
        for line, cause in causes:
            if cause == sheets.UNCALCULATED:
                cause, cure = f"cell {xl_rowcol_to_cell(line - 1, at)}: holds {cause}{cure}", ""
            self.blamed.add((line, self.placed[at].column.name))
            self._faults.append((line, at, self.sheet.error(" ".join(cause.split()), line, self.placed[at].text)))

    def _to_market_time(self, values: dict[str, Coded], day: Day, period: Period) -> None:
        named = {heading.column: heading for heading in self.placed.values()}
        absent = Coded.repeated(None, len(self.lines))
        columns = (values.get(day.name, absent), values[period.name], values.pop(PERIOD_END.name, absent))
        rows = Coded.zipped(*columns).map(Written._make)
        readable = [each for each in rows.values if each.period and (each.day or day not in named)]
        times = Times(named.get(day), named[period], named.get(PERIOD_END), readable)
        if times.as_the_market_has_them:
            return
        try:
            placed = times.in_market_time()
        except ValueError as error:
            raise self.sheet.error(str(error), self.header.line) from None
        self._blame_each(next(at for at, each in self.placed.items() if each.column is period), rows, times.faults)
        moved = rows.map(lambda row: placed.get(row, (None, None)))
        values[day.name], values[period.name] = moved.map(itemgetter(0)).merged(), moved.map(itemgetter(1)).merged()
        if times.zone is not MARKET_TIME:
            self.notes.append(f"moved its times from {times.zone} to Central European time")


def _value(heading: Heading, cell: Cell, evidence: Evidence) -> Any:
    column = heading.column
    if cell == sheets.UNCALCULATED:
        raise ValueError(cell)
    if column.is_empty(cell):
        if column.blank:
            return None
        raise ValueError(f"needs a value, but holds '{cell}'" if cell else "is empty")
    if heading.numbers_clock_hours and as_text(cell).isdecimal():
        hour = int(as_text(cell))
        if hour > 23:
            raise ValueError(f"expected an hour that begins at 0 to 23 o'clock, found {hour}")
        return periods.WrittenPeriod(minutes=60, clock=timedelta(hours=hour))
    return column.parse(cell, evidence)

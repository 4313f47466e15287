"""Finding a table in a file, and turning its cells into values."""

from array import array
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any, NamedTuple

from coupling.errors import InputError
from coupling.files import documents
from coupling.files.tabular import dates, numerals, sheets
from coupling.files.tabular.conventions import UNSTATED, Conventions
from coupling.files.tabular.kinds import Cell, Column, Day, Evidence, Number, Period, as_text, plain
from coupling.files.tabular.layouts import Layout
from coupling.files.tabular.sheets import Sheet
from coupling.files.text import decode

HEADER_WITHIN = 50  # rows that hold anything
MOST_CELLS = 30_000_000
GUIDE_SHEET = "How to fill it in"
TOTALS = frozenset({"total", "totals", "grand total", "sum"})


@dataclass(frozen=True, eq=False)
class Table:
    """Held by column, with equal cells shared, so that a million rows take tens of megabytes."""

    file: str
    sheet: str
    layout: Layout
    lines: Sequence[int]
    values: Mapping[str, Sequence[Any]]  # of the columns that the file has

    def __len__(self) -> int:
        return len(self.lines)

    def __iter__(self) -> Iterator["Row"]:
        return (Row(self, position) for position in range(len(self)))

    def split(self, *columns: str) -> dict[tuple[Any, ...], "Table"]:
        """The rows that share each combination of these columns' values."""
        groups = defaultdict(list)
        keys = zip(*(self.values.get(name) or [None] * len(self) for name in columns), strict=True)
        for position, key in enumerate(keys):
            groups[key].append(position)
        return {key: self if len(groups) == 1 else self._take(positions) for key, positions in groups.items()}

    def _take(self, positions: list[int]) -> "Table":
        values = {name: [column[at] for at in positions] for name, column in self.values.items()}
        return replace(self, lines=[self.lines[at] for at in positions], values=values)


@dataclass(frozen=True, slots=True)
class Row:
    table: Table
    position: int

    def __getitem__(self, column: str) -> Any:
        values = self.table.values.get(column)
        return None if values is None else values[self.position]

    @property
    def line(self) -> int:
        return self.table.lines[self.position]

    @property
    def place(self) -> str:
        return f"{self.table.file}, {sheets.place(self.table.sheet, self.line)}"

    def error(self, cause: str, column: str = "") -> InputError:
        """For a fault that only the caller can see."""
        return InputError(cause, field=sheets.place(self.table.sheet, self.line, column), file=self.table.file)


@dataclass(frozen=True)
class Reading:
    tables: list[Table] = field(default_factory=list)  # one for each sheet that holds one
    notes: list[str] = field(default_factory=list)  # what was left out or assumed: show them to the user

    @property
    def rows(self) -> list[Row]:
        return [row for table in self.tables for row in table]


class Header(NamedTuple):
    sheet: Sheet
    line: int
    cells: list[Cell]
    layout: Layout

    @property
    def fit(self) -> tuple[bool, int, int]:
        missing = self.layout.missing_from(self.cells)
        return not missing, len(self.layout.found_in(self.cells)), -len(missing)


def read_table(content: bytes, name: str, columns: Sequence[Column], conventions: Conventions = UNSTATED) -> Reading:
    return read_tables(content, name, [Layout("", columns)], conventions)


def read_tables(content: bytes, name: str, layouts: Sequence[Layout], conventions: Conventions = UNSTATED) -> Reading:
    """Each sheet's header shows which of the layouts it has."""
    reading = Reading()
    with documents.naming(name):
        for header in _headers(documents.unpack(content), layouts, conventions, reading.notes):
            if table := _read(name, header, conventions, reading.notes):
                reading.tables.append(table)
        if not reading.tables:
            raise InputError("has a header, but no rows below it")
    return Reading(reading.tables, [f"{name}: {note}." for note in dict.fromkeys(reading.notes)])


def _headers(content: bytes, layouts: Sequence[Layout], conventions: Conventions, notes: list[str]) -> list[Header]:
    if content.startswith(sheets.OLD_OFFICE_MARK):
        raise InputError("is an old .xls workbook, or has a password. Save it as xlsx or CSV, with none")
    if not content.startswith(documents.ZIP_MARK):
        decoded = decode(content, conventions.code_page)
        only = _whole(_likeliest_header(sheets.text_sheets(decoded.text), layouts), layouts)
        if decoded.note and not only.layout.western:
            notes.append(decoded.note)
        return [only]
    headers = []
    for sheet in sheets.workbook_sheets(content):
        if sheet.name == GUIDE_SHEET:
            continue
        header = None if sheet.hidden else _likeliest_header([sheet], layouts)
        if header and header.fit[1] >= min(2, len(header.layout.columns)):
            headers.append(_whole(header, layouts))  # a sheet that lacks one column must not be passed over
        elif next(sheet.rows(), None):
            notes.append(f"left out {sheet.place()}, which {'is hidden' if sheet.hidden else 'has no known header'}")
    return headers or [_whole(None, layouts)]


def _likeliest_header(candidates: Sequence[Sheet], layouts: Sequence[Layout]) -> Header | None:
    headers, past_limit = [], None
    for sheet in candidates:
        try:
            for line, cells in islice(sheet.rows(), HEADER_WITHIN):
                headers += [Header(sheet, line, cells, layout) for layout in layouts if layout.found_in(cells)]
                if any(header.fit[0] for header in headers[-len(layouts) :] if header.sheet is sheet):
                    break
        except InputError as error:  # a wrong separator can make quotes look wrong
            if not sheet.separator:
                raise
            past_limit = error if isinstance(error, sheets.PastLimitError) else past_limit
    if past_limit and not headers:
        raise past_limit
    return max(headers, key=lambda header: header.fit, default=None)


def _whole(header: Header | None, layouts: Sequence[Layout]) -> Header:
    if header and header.fit[0]:
        return header
    if header and (len(layouts) == 1 or header.fit[1] > 1):
        missing = " and ".join(f"'{name}'" for name in header.layout.missing_from(header.cells))
        of = f" of {header.layout.name}" if header.layout.name else ""
        raise InputError(f"this header{of} lacks {missing}", field=header.sheet.place(header.line))
    wanted = "; or ".join(
        ", ".join(layout.missing_from([])) + (f" ({layout.name})" if layout.name else "") for layout in layouts
    )
    raise InputError(f"found no header in its first {HEADER_WITHIN} rows. Expected the columns {wanted}")


def _read(name: str, header: Header, conventions: Conventions, notes: list[str]) -> Table:
    sheet = header.sheet
    try:
        columns = header.layout.place(header.cells)
    except ValueError as error:
        raise InputError(str(error), field=sheet.place(header.line)) from None
    if unknown := [f"'{as_text(cell):.40}'" for at, cell in enumerate(header.cells) if cell and at not in columns]:
        notes.append(f"left out the unknown column{'s' * (len(unknown) > 1)} {', '.join(unknown):.300}")

    lines = array("l")
    cells: dict[int, list[Cell]] = {at: [] for at in columns}
    distinct: dict[int, dict[Cell, Cell]] = {at: {} for at in columns}
    gatherers = [(at, cells[at].append, distinct[at].setdefault) for at in columns]
    for line, row in _body(header, columns, notes):
        lines.append(line)
        for at, append, share in gatherers:
            append(share(row[at], row[at]))
        if len(lines) * len(columns) > MOST_CELLS:
            raise InputError(f"has more than the limit of {MOST_CELLS:,} cells", field=sheet.place())

    evidence, values = _evidence(columns, distinct, sheet, conventions, notes), {}
    for at, column in columns.items():
        parsed = {}
        for cell in distinct[at]:
            try:
                parsed[cell] = _value(column, cell, evidence)
            except ValueError as error:
                place = sheet.place(lines[cells[at].index(cell)], as_text(header.cells[at]))
                raise InputError(str(error), field=place) from None
        values[column.name] = [parsed[cell] for cell in cells.pop(at)]
    return Table(name, sheet.name, header.layout, lines, values)


def _body(header: Header, columns: Mapping[int, Column], notes: list[str]) -> sheets.Rows:
    """The rows of data, each as wide as the header."""
    sheet, width, first_width = header.sheet, len(header.cells), 0
    unnamed = [at for at, cell in enumerate(header.cells) if cell == "" and at]  # a first one is a row counter
    dated = next((at for at, column in columns.items() if isinstance(column, Day | Period)), None)
    for line, row in sheet.rows():
        if line <= header.line or row == header.cells:
            continue
        if width > 1 and row.count("") == len(row) - 1 and _is_remark(row[0]):
            notes.append(f"left out {sheet.place(line)}, which is only a remark: '{row[0]:.60}'")
            continue
        if dated is not None and dated < len(row) and as_text(row[dated]).casefold().rstrip(":") in TOTALS:
            notes.append(f"left out {sheet.place(line)}, which is a total")
            continue
        if not first_width and _gives_units(row, columns, sheet, line):
            continue
        first_width = first_width or len(row)
        split_number = sheet.separator == "," and len(row) != first_width and max(len(row), first_width) > width
        row += [""] * (width - len(row))
        if split_number or any(cell != "" for cell in row[width:]) or any(row[at] != "" for at in unnamed):
            hint = ". Put a cell that holds a comma in quotation marks" if sheet.separator == "," else ""
            raise InputError(f"has more cells than the header names{hint}", field=sheet.place(line))
        yield line, row


def _is_remark(cell: Cell) -> bool:
    return isinstance(cell, str) and (cell.startswith(("#", "*")) or (cell[:1].isalpha() and ": " in cell))


def _gives_units(row: Sequence[Cell], columns: Mapping[int, Column], sheet: Sheet, line: int) -> bool:
    """Whether the row below the header names the columns' units. They must all be the right ones."""
    if any(not isinstance(cell, str) or any(map(str.isdigit, cell)) for cell in row):
        return False
    named = {
        column: as_text(row[at])
        for at, column in columns.items()
        if isinstance(column, Number) and at < len(row) and not column.is_empty(row[at])
    }
    wrong = [column for column, unit in named.items() if plain(unit) not in map(plain, column.units)]
    if not named:
        return False
    if wrong:
        column = wrong[0]
        wanted = f"a number, or the unit {column.units[0]}" if column.units else "a number, with no unit"
        raise InputError(f"expected {wanted}, found '{named[column]:.40}'", field=sheet.place(line, column.name))
    return True


def _evidence(
    columns: Mapping[int, Column],
    distinct: Mapping[int, Mapping[Cell, Cell]],
    sheet: Sheet,
    stated: Conventions,
    notes: list[str],
) -> Evidence:
    numbers = [
        column.digits(cell)
        for at, column in columns.items()
        if isinstance(column, Number)
        for cell in distinct[at]
        if isinstance(cell, str)
    ]
    marks = numerals.marks_shown(numbers)
    if not marks and sheet.separator == "," and not any("," in number for number in numbers):
        marks = {"point"}  # where the comma is the decimal mark, it does not also separate cells
        if not stated.decimal_mark and (doubtful := next(filter(numerals.in_doubt, numbers), None)):
            reading = (
                f"'{doubtful}' was read as {numerals.readings(doubtful)['point']:g}, since commas separate the cells"
            )
            notes.append(f"{reading}. If that is wrong, state the decimal mark")
    days = (as_text(cell) for at, column in columns.items() if isinstance(column, Day) for cell in distinct[at])
    return Evidence(stated, marks, dates.orders_possible(days))


def _value(column: Column, cell: Cell, evidence: Evidence) -> Any:
    if not column.is_empty(cell):
        return column.parse(cell, evidence)
    if column.blank:
        return None
    raise ValueError(f"needs a value, but holds '{cell}'" if cell else "is empty")

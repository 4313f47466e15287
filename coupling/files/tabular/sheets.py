"""From a CSV file or a workbook to rows of cells."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import partial
from typing import IO, Any

from coupling import limits
from coupling.errors import InputError
from coupling.files import zips
from coupling.files.documents import require_size
from coupling.files.faults import RowError
from coupling.files.tabular.dates import SPREADSHEET_EPOCH
from coupling.files.tabular.kinds import Cell
from coupling.files.text import undecodable

MOST_ROWS = 2_000_000
MOST_COLUMNS = 500
LONGEST_ROW = 1_000_000  # characters
MOST_SHEETS = 400
MOST_PARTS = 5_000  # of a workbook's archive
SEPARATORS = ",;\t|"
OLD_OFFICE_MARK = b"\xd0\xcf\x11\xe0"
PADDING = " \t\r\n\u00a0\u202f\u200b\ufeff"
NOT_A_TABLE, NOT_XLSX = "is not a table in CSV or xlsx", "is not an xlsx workbook. Save it as xlsx or CSV"
UNCALCULATED = "a formula that was never calculated"  # stands in such a cell
FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
# Programs that cannot calculate ask for this, and store 0 for each result. openpyxl reports it for any workbook.
CALCULATE_ON_LOAD = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")

Rows = Iterator[tuple[int, list[Cell]]]
Opener = Callable[[], AbstractContextManager[IO[bytes]]]


class PastLimitError(InputError):
    """A row is too long or too wide."""


@dataclass(frozen=True)
class Sheet:
    rows: Callable[[], Rows]  # those that hold anything, each with its number
    name: str = ""
    separator: str = ""
    hidden: bool = False
    epoch: date = SPREADSHEET_EPOCH
    stale: bool = False  # it has formulas, and the workbook asks for them to be calculated again

    def place(self, line: int = 0, column: str = "") -> str:
        return place(self.name, line, column)

    def error(self, cause: str, line: int, column: str = "") -> InputError:
        return RowError(cause, field=self.place(line, column), file="", sheet=self.name, line=line)


def place(sheet: str, line: int = 0, column: str = "", row_name: str = "row") -> str:
    parts = (sheet and f"sheet '{sheet}'", line and f"{row_name} {line}", column and f"column '{column}'")
    return ", ".join(str(part) for part in parts if part)


def text_sheets(text: str) -> list[Sheet]:
    """The text as each separator would split it. The header shows which is meant."""
    if not text.strip():
        raise InputError("the file is empty")
    if "\0" in text:
        raise InputError(NOT_A_TABLE)
    check_length(text)
    content = text.encode()  # a quarter of the memory that StringIO would take
    return streamed_sheets(partial(io.BytesIO, content), "utf-8")


def streamed_sheets(opened: Opener, encoding: str) -> list[Sheet]:
    """Likewise, of a file that is read a row at a time."""
    return [Sheet(partial(_file_rows, opened, encoding, separator), separator=separator) for separator in SEPARATORS]


def _file_rows(opened: Opener, encoding: str, separator: str) -> Rows:
    with opened() as file:
        try:
            yield from _text_rows(io.TextIOWrapper(file, encoding=encoding, newline=""), separator)
        except UnicodeError:
            raise undecodable(encoding) from None


def _text_rows(text: io.TextIOWrapper, separator: str) -> Rows:
    line, length, size = 1, 0, 0

    def lines() -> Iterator[str]:
        """The csv module would make every cell of an endless row before we could count them."""
        nonlocal length, size
        while each := text.readline(LONGEST_ROW + 1):
            require_size(size := size + len(each), limits.SESSION_BYTES)
            if (length := length + len(each)) > LONGEST_ROW:
                raise PastLimitError(f"is longer than the limit of {LONGEST_ROW:,} characters", field=f"row {line}")
            yield each

    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True, strict=True)
    try:
        for cells in reader:
            _check_size(line, len(cells))
            stripped: list[Cell] = [cell.strip(PADDING) for cell in cells]
            if any(stripped):
                yield line, stripped
            line, length = reader.line_num + 1, 0
    except csv.Error:
        raise InputError("a quotation mark is out of place, or a cell is far too long", field=f"row {line}") from None


def check_length(text: str) -> None:
    """At once, and not after reading that many rows."""
    _check_size(max(text.count("\n"), text.count("\r")), 0)


def _check_size(line: int, width: int) -> None:
    if line > MOST_ROWS:
        raise InputError(f"has more than the limit of {MOST_ROWS:,} rows")
    if width > MOST_COLUMNS:
        raise PastLimitError(f"has more than the limit of {MOST_COLUMNS} columns", field=f"row {line}")


def workbook_sheets(content: bytes) -> list[Sheet]:
    import openpyxl  # slow to load, and most commands never need it; it parses with defusedxml

    with _reading_workbook():
        archive = zips.open_zip(io.BytesIO(content))
        has_formulas = _check_archive(archive)
        stale = has_formulas and bool(CALCULATE_ON_LOAD.search(archive.read("xl/workbook.xml")))
        load = partial(openpyxl.load_workbook, read_only=True, keep_links=False)
        book = load(io.BytesIO(content), data_only=True)
        formulas = load(io.BytesIO(content)) if has_formulas else None  # openpyxl gives results or formulas, not both
    if len(book.worksheets) > MOST_SHEETS:
        raise InputError(f"has more than the limit of {MOST_SHEETS} sheets")
    return [
        Sheet(
            partial(_workbook_rows, sheet, formulas and formulas[sheet.title], stale),
            sheet.title,
            hidden=sheet.sheet_state != "visible",
            epoch=book.epoch.date(),
            stale=stale,
        )
        for sheet in book.worksheets
    ]


def _check_archive(archive: zipfile.ZipFile) -> bool:
    """Whether any sheet has a formula."""
    parts = archive.infolist()
    if "xl/workbook.xml" not in archive.namelist():
        raise InputError(NOT_XLSX)
    if len(parts) > MOST_PARTS or sum(part.file_size for part in parts) > limits.FILE_BYTES:
        raise InputError(f"larger than the limit of {limits.FILE_BYTES // limits.MEGABYTE} MB, unpacked. Use CSV")
    has_formulas = False
    for part in parts:
        content = zips.read_member(archive, part)  # each, before openpyxl trusts its stated size
        has_formulas |= part.filename.startswith("xl/worksheets/") and bool(FORMULA.search(content))
    return has_formulas


@contextmanager
def _reading_workbook() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which we do not read
            yield
    except InputError:
        raise
    except Exception:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError("the workbook is damaged or cut short") from None


def _workbook_rows(sheet: Any, formulas: Any, stale: bool) -> Rows:
    sheet.reset_dimensions()  # some programs state them wrongly, and rows would be lost
    with _reading_workbook():
        rows = _results(sheet, formulas, stale) if formulas else sheet.iter_rows(values_only=True)
        for line, values in enumerate(rows, 1):
            cells = [_cell(value) for value in values[:MOST_COLUMNS]]
            _check_size(line, len(values) if any(values[MOST_COLUMNS:]) else 0)
            if cells.count("") < len(cells):
                yield line, cells


def _results(sheet: Any, formulas: Any, stale: bool) -> Iterator[list[object]]:
    def lacks_result(cell: Any) -> bool:
        if stale:
            return not cell.value or cell.value == time()  # 0, in the format of a date
        return cell.value is None and cell.data_type != "str"  # which marks a result of empty text

    formulas.reset_dimensions()
    for results, sources in zip(sheet.iter_rows(), formulas.iter_rows(), strict=True):
        pairs = zip(results, sources, strict=True)
        yield [UNCALCULATED if source.data_type == "f" and lacks_result(cell) else cell.value for cell, source in pairs]


def _cell(value: object) -> Cell:
    if value is None:
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, timedelta):  # a time in the format that can show 24:00
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, datetime):  # times that were filled down drift by milliseconds
        rounded = (value + timedelta(seconds=0.5)).replace(microsecond=0)
        value = value if rounded.second else rounded  # but the events of an order history differ by milliseconds
    return value.isoformat() if isinstance(value, date | time) else str(value).strip(PADDING)

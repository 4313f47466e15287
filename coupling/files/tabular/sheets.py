"""From a CSV file or a workbook to rows of cells."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, time
from functools import partial
from typing import Any

from coupling import limits
from coupling.errors import InputError
from coupling.files import zips
from coupling.files.tabular.kinds import Cell

MOST_ROWS = 2_000_000
MOST_COLUMNS = 500
LONGEST_ROW = 1_000_000  # characters
MOST_SHEETS = 400
MOST_PARTS = 5_000  # of a workbook's archive
SEPARATORS = ",;\t|"
OLD_OFFICE_MARK = b"\xd0\xcf\x11\xe0"
PADDING = " \t\r\n\u00a0\u202f\u200b\ufeff"
# openpyxl would read these as empty cells. A formula whose result is empty text is marked t="str".
UNCALCULATED = re.compile(rb'<c r="(\w+)"(?: s="\d+")?><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')

Rows = Iterator[tuple[int, list[Cell]]]


class PastLimitError(InputError):
    """A row is too long or too wide."""


@dataclass(frozen=True)
class Sheet:
    rows: Callable[[], Rows]  # those that hold anything, each with its number
    name: str = ""
    separator: str = ""
    hidden: bool = False

    def place(self, line: int = 0, column: str = "") -> str:
        return place(self.name, line, column)


def place(sheet: str, line: int = 0, column: str = "") -> str:
    parts = (sheet and f"sheet '{sheet}'", line and f"row {line}", column and f"column '{column}'")
    return ", ".join(str(part) for part in parts if part)


def text_sheets(text: str) -> list[Sheet]:
    """The text as each separator would split it. The header shows which is meant."""
    if not text.strip():
        raise InputError("the file is empty")
    if "\0" in text:
        raise InputError("is not a table in CSV or xlsx")
    _check_size(max(text.count("\n"), text.count("\r")), 0)  # at once, and not after reading that many
    content = text.encode()  # a quarter of the memory that StringIO would take
    return [Sheet(partial(_text_rows, content, separator), separator=separator) for separator in SEPARATORS]


def _text_rows(content: bytes, separator: str) -> Rows:
    text = io.TextIOWrapper(io.BytesIO(content), encoding="utf-8", newline="")
    line, length = 1, 0

    def lines() -> Iterator[str]:
        """The csv module would make every cell of an endless row before we could count them."""
        nonlocal length
        while each := text.readline(LONGEST_ROW + 1):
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


def _check_size(line: int, width: int) -> None:
    if line > MOST_ROWS:
        raise InputError(f"has more than the limit of {MOST_ROWS:,} rows")
    if width > MOST_COLUMNS:
        raise PastLimitError(f"has more than the limit of {MOST_COLUMNS} columns", field=f"row {line}")


def workbook_sheets(content: bytes) -> list[Sheet]:
    import openpyxl  # slow to load, and most commands never need it; it parses with defusedxml

    with _reading_workbook():
        _check_archive(zips.open_zip(io.BytesIO(content)))
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
    if len(book.worksheets) > MOST_SHEETS:
        raise InputError(f"has more than the limit of {MOST_SHEETS} sheets")
    return [
        Sheet(partial(_workbook_rows, sheet), sheet.title, hidden=sheet.sheet_state != "visible")
        for sheet in book.worksheets
    ]


def _check_archive(archive: zipfile.ZipFile) -> None:
    parts = archive.infolist()
    if "xl/workbook.xml" not in archive.namelist():
        raise InputError("is not an xlsx workbook. Save it as xlsx or CSV")
    if len(parts) > MOST_PARTS or sum(part.file_size for part in parts) > limits.FILE_BYTES:
        raise InputError(f"larger than the limit of {limits.FILE_BYTES // limits.MEGABYTE} MB, unpacked. Use CSV")
    for part in parts:
        content = zips.read_member(archive, part)  # each, before openpyxl trusts its stated size
        if part.filename.startswith("xl/worksheets/") and (formula := UNCALCULATED.search(content)):
            cause = "holds a formula that was never calculated. Open the workbook in a spreadsheet, and save it"
            raise InputError(cause, field=f"cell {formula[1].decode():.10}")


@contextmanager
def _reading_workbook() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which we do not read
            yield
    except InputError:
        raise
    except Exception:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError("the workbook is damaged or cut short") from None


def _workbook_rows(sheet: Any) -> Rows:
    sheet.reset_dimensions()  # some programs state them wrongly, and rows would be lost
    with _reading_workbook():
        for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
            cells = [_cell(value) for value in values[:MOST_COLUMNS]]
            _check_size(line, len(values) if any(values[MOST_COLUMNS:]) else 0)
            if cells.count("") < len(cells):
                yield line, cells


def _cell(value: object) -> Cell:
    if value is None:
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return value.isoformat() if isinstance(value, date | time) else str(value).strip(PADDING)

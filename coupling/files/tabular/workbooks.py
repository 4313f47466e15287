"""From a workbook to blocks of rows. calamine reads the cells, from a copy that has been measured and checked."""

import io
import posixpath
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from functools import cache, partial
from itertools import chain, islice, pairwise
from tempfile import NamedTemporaryFile
from typing import Any, NamedTuple

from defusedxml.ElementTree import fromstring  # type: ignore[import-untyped]
from xlsxwriter.utility import xl_col_to_name

from coupling import limits
from coupling.errors import InputError
from coupling.files import zips
from coupling.files.tabular import sheet_xml, sheets
from coupling.files.tabular.blocks import Block
from coupling.files.tabular.coded import Coded
from coupling.files.tabular.dates import SPREADSHEET_EPOCH
from coupling.files.tabular.kinds import Cell
from coupling.files.tabular.sheets import Sheet

MOST_BYTES = 768 * limits.MEGABYTE  # unpacked. Four times a European day, since programs differ in how much they write
MOST_SHEETS = 400
MOST_PARTS = 5_000  # of its archive
# calamine holds every cell up to a sheet's last row and column. So empty cells are limited: to a fixed number, and some
# more for each filled cell.
MOST_EMPTY, EMPTY_FOR_EACH = 10_000_000, 20
FIRST_BLOCK, LARGEST_BLOCK = 2**11, 2**21  # cells
WORKBOOK, RELATIONS, SHARED_TEXTS = "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/sharedstrings.xml"
COMMON_PARTS = {WORKBOOK, RELATIONS, SHARED_TEXTS, "xl/styles.xml", "_rels/.rels"}
YES = ("1", "true")


class _Listed(NamedTuple):
    name: str
    part: str
    hidden: bool


def workbook_sheets(content: bytes) -> list[Sheet]:
    """A hidden sheet cannot be read, and is listed only if it holds anything."""
    from python_calamine import CalamineWorkbook  # most commands never need it

    with _reading(), NamedTemporaryFile(suffix=".xlsx") as file:
        archive = zips.open_zip(io.BytesIO(content))
        _check_archive(archive, len(content))
        workbook = fromstring(_part(archive, WORKBOOK))
        # Programs that cannot calculate ask for this, and store 0 for each result.
        recalculate = any(each.get("fullCalcOnLoad") in YES for each in workbook.findall("{*}calcPr"))
        from_1904 = any(each.get("date1904") in YES for each in workbook.findall("{*}workbookPr"))
        with zipfile.ZipFile(file, "w") as copy:
            filled, has_formulas = _copy(archive, copy, _listed(archive, workbook), recalculate)
        file.flush()
        book = CalamineWorkbook.from_path(file.name)
    load = cache(partial(book.get_sheet_by_name, load_merged_cells=False))
    epoch, stale = date(1904, 1, 1) if from_1904 else SPREADSHEET_EPOCH, recalculate and has_formulas
    return [
        Sheet(partial(_blocks, load, name), name, hidden=hidden, epoch=epoch, stale=stale) for name, _, hidden in filled
    ]


def _check_archive(archive: zipfile.ZipFile, size: int) -> None:
    parts = archive.infolist()
    if WORKBOOK not in archive.namelist():
        raise InputError(sheets.NOT_XLSX)
    unpacked = sum(part.file_size for part in parts)
    if len(parts) > MOST_PARTS or unpacked > MOST_BYTES:
        raise InputError(f"larger than the limit of {MOST_BYTES // limits.MEGABYTE} MB, unpacked. Use CSV")
    zips.check_ratio(unpacked, size)


def _part(archive: zipfile.ZipFile, name: str, max_bytes: int = limits.FILE_BYTES) -> bytes:
    xml = zips.read_member(archive, archive.getinfo(name), max_bytes)
    if b"<!DOCTYPE" in xml:
        raise ValueError("it could declare entities")
    return xml


def _listed(archive: zipfile.ZipFile, workbook: Any) -> list[_Listed]:
    """The sheets of cells, without those of charts."""
    parts = {
        each.get("Id"): posixpath.normpath(posixpath.join("/xl", each.get("Target")))[1:]
        for each in fromstring(_part(archive, RELATIONS))
        if each.get("Type").endswith("/worksheet")
    }
    listed = [
        _Listed(sheet.get("name"), parts[value], sheet.get("state", "visible") != "visible")
        for sheet in workbook.findall("{*}sheets/{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id") and value in parts
    ]
    if len(listed) > MOST_SHEETS:
        raise InputError(f"has more than the limit of {MOST_SHEETS} sheets")
    if len({sheet.part for sheet in listed}) < len(listed):
        raise ValueError("two sheets share their cells")
    return listed


def _copy(
    archive: zipfile.ZipFile, copy: zipfile.ZipFile, listed: list[_Listed], recalculate: bool
) -> tuple[list[_Listed], bool]:
    """Returns the sheets worth listing, and whether any has a formula."""
    lengths, filled, has_formulas, room = list[int](), [], False, _Room()
    for name in {name for name in archive.namelist() if name.lower() in COMMON_PARTS}:
        xml = _part(archive, name)
        if name.lower() == SHARED_TEXTS:
            starts = [text.start() for text in re.finditer(rb"<(?:\w+:)?si\b", xml)]
            lengths = [end - start for start, end in pairwise([*starts, len(xml)])]
            xml = xml.replace(b"uniqueCount", b"statedCount", 1)  # calamine would set that much memory aside
        copy.writestr(name, xml)
    for sheet in listed:
        xml = _part(archive, sheet.part, MOST_BYTES)
        if not sheet.hidden:
            has_formulas |= sheet_xml.has_formulas(xml)
            xml = sheet_xml.in_plain_cells(xml, recalculate)
            room.take(sheet_xml.extent_of(xml, lengths), sheet.name)
            copy.writestr(sheet.part, xml)
        if not sheet.hidden or sheet_xml.FILLED_CELL.search(xml):
            filled.append(sheet)
    return filled, has_formulas


class _Room:
    """What a workbook's sheets may take together."""

    def __init__(self) -> None:
        self.cells, self.empty, self.shared_bytes = sheets.MOST_CELLS, MOST_EMPTY, MOST_BYTES

    def take(self, extent: sheet_xml.Extent, name: str) -> None:
        if extent.columns > sheets.MOST_COLUMNS:
            raise InputError(sheets.TOO_WIDE, field=sheets.place(name, extent.widest_row))
        sheets.check_rows(extent.rows)
        self.cells -= extent.rows * extent.columns
        self.empty -= extent.rows * extent.columns - (EMPTY_FOR_EACH + 1) * extent.filled
        self.shared_bytes -= extent.shared_bytes
        if self.empty < 0:
            cause = f"reaches to row {extent.rows} and column {xl_col_to_name(extent.columns - 1)}, but is nearly empty"
            raise InputError(f"{cause}. Delete what lies outside its table", field=sheets.place(name))
        if self.cells < 0:
            raise InputError(sheets.TOO_MANY_CELLS, field=sheets.place(name))
        if self.shared_bytes < 0:
            cause = f"has more than the limit of {MOST_BYTES // limits.MEGABYTE} MB of text"
            raise InputError(cause, field=sheets.place(name))


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # whatever the zip and XML parsers raise, down to a panic of Rust's
        raise InputError("the workbook is damaged or cut short") from None


def _blocks(load: Callable[[str], Any], name: str) -> Iterator[Block]:
    with _reading():
        sheet = load(name)
    if not sheet.start:
        return
    margin, width = [""] * sheet.start[1], sheet.end[1] + 1  # its rows begin at the first column that is used
    rows, line = map(margin.__add__, sheet.iter_rows()), 1
    for size in sheets.growing(FIRST_BLOCK, LARGEST_BLOCK):
        with _reading():
            cells = Coded.sharing(chain.from_iterable(islice(rows, size // width))).map(_cell)
        if not cells:
            return
        yield Block.of_even_rows(cells, width, line)
        line += len(cells) // width


def _cell(value: object) -> Cell:
    if isinstance(value, float | int):
        return value + 0.0  # -0 is 0, as it is in a text
    if isinstance(value, timedelta):  # a time in the format that can show 24:00
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, datetime):  # times that were filled down drift by milliseconds
        rounded = (value + timedelta(seconds=0.5)).replace(microsecond=0)
        value = value if rounded.second else rounded  # but the events of an order history differ by milliseconds
    elif isinstance(value, date):  # calamine gives a timestamp at midnight as a date
        value = datetime.combine(value, time())
    return value.isoformat() if isinstance(value, date | time) else str(value).strip(sheets.PADDING)

"""Finding a table's header in a file, and with it the kind of table."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from coupling.errors import InputError
from coupling.files.documents import ZIP_MARK
from coupling.files.tabular import delimited, sheets, workbooks
from coupling.files.tabular.kinds import Cell, as_text
from coupling.files.tabular.layouts import Layout
from coupling.files.tabular.sheets import Sheet
from coupling.files.text import decode

HEADER_WITHIN = 50  # rows that hold anything
OLD_OFFICE_MARK = b"\xd0\xcf\x11\xe0"
GUIDE_SHEET = "How to fill it in"


class NoHeaderError(InputError):
    """Of a file that could have been any of several kinds of table."""

    def __init__(self, first_row: Sequence[Cell]) -> None:
        super().__init__(f"found no known header in its first {HEADER_WITHIN} rows")
        self.first_row = [as_text(cell) for cell in first_row]

    def in_file(self, file: str) -> InputError:
        return self  # whoever offered the kinds says what the file seems to be


class Header(NamedTuple):
    sheet: Sheet
    line: int
    cells: list[Cell]
    layout: Layout

    @property
    def fit(self) -> tuple[bool, int, int]:
        missing = self.layout.missing_from(self.cells)
        return not missing, len(self.layout.found_in(self.cells)), -len(missing)

    @property
    def shows_its_kind(self) -> bool:
        """Many kinds have a day and a period."""
        found = self.layout.found_in(self.cells)
        own, missing = found.difference(self.layout.timing or ()), self.layout.missing_from(self.cells)
        return len(found) > 1 and len(own) >= len(missing)


def find(content: bytes, layouts: Sequence[Layout], code_page: str, notes: list[str]) -> tuple[list[Header], str]:
    """Each table's header, and the code page if it was detected."""
    if is_workbook(content):
        return _in_workbook(content, layouts, notes), ""
    decoded = decode(content, code_page)
    header = in_text(delimited.text_sheets(decoded.text), layouts)
    if decoded.note and not header.layout.western:
        notes.append(decoded.note)
    return [header], decoded.guess


def is_workbook(content: bytes) -> bool:
    if content.startswith(OLD_OFFICE_MARK):
        raise InputError("is an old .xls workbook, or has a password. Save it as xlsx or CSV, with none")
    return content.startswith(ZIP_MARK)


def in_text(candidates: Sequence[Sheet], layouts: Sequence[Layout]) -> Header:
    """`candidates` are one text, as each separator splits it."""
    return _whole(_likeliest_header(candidates, layouts), layouts, candidates)


def _in_workbook(content: bytes, layouts: Sequence[Layout], notes: list[str]) -> list[Header]:
    headers, candidates = [], workbooks.workbook_sheets(content)
    for sheet in candidates:
        if sheet.name == GUIDE_SHEET:
            continue
        header = None if sheet.hidden else _likeliest_header([sheet], layouts)
        if header and header.fit[1] >= min(2, len(header.layout.columns)):
            headers.append(_whole(header, layouts, [sheet]))  # a sheet that lacks one column must not be passed over
        elif sheet.hidden or next(sheet.rows(), None):
            notes.append(f"left out {sheet.place()}, which {'is hidden' if sheet.hidden else 'has no known header'}")
    return headers or [_whole(None, layouts, [sheet for sheet in candidates if not sheet.hidden][:1])]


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
    if not headers:
        return None
    # A few columns of a large table that lacks one can be all that a small table needs.
    best, fullest = max(headers, key=lambda header: header.fit), max(headers, key=lambda header: header.fit[1:])
    return fullest if fullest.fit[1] > 2 * best.fit[1] else best


def require_whole(header: Header) -> Header:
    if missing := " and ".join(f"'{name}'" for name in header.layout.missing_from(header.cells)):
        of = f" of {header.layout.name}" if header.layout.name else ""
        raise InputError(f"this header{of} lacks {missing}", field=header.sheet.place(header.line))
    return header


def _whole(header: Header | None, layouts: Sequence[Layout], candidates: Sequence[Sheet]) -> Header:
    if header and (header.fit[0] or len(layouts) == 1 or header.shows_its_kind):
        return require_whole(header)
    if len(layouts) == 1:
        wanted = ", ".join(layouts[0].missing_from([]))
        raise InputError(f"found no header in its first {HEADER_WITHIN} rows. Expected the columns {wanted}")
    first_rows = []
    for sheet in candidates:
        with suppress(InputError):
            first_rows += [cells for _, cells in islice(sheet.rows(), 1)]
    raise NoHeaderError(max(first_rows, key=len, default=[]))

"""Finding a table's header in a file, and with it the kind of table."""

from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from coupling.errors import InputError
from coupling.files.documents import ZIP_MARK
from coupling.files.tabular import sheets
from coupling.files.tabular.kinds import Cell
from coupling.files.tabular.layouts import Layout
from coupling.files.tabular.sheets import Sheet
from coupling.files.text import decode

HEADER_WITHIN = 50  # rows that hold anything
GUIDE_SHEET = "How to fill it in"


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
        return len(found) > 1 and bool(found.difference(self.layout.timing or ()))


def find(content: bytes, layouts: Sequence[Layout], code_page: str, notes: list[str]) -> tuple[list[Header], str]:
    """Each table's header, and the code page if it was detected."""
    if content.startswith(sheets.OLD_OFFICE_MARK):
        raise InputError("is an old .xls workbook, or has a password. Save it as xlsx or CSV, with none")
    if content.startswith(ZIP_MARK):
        return _in_workbook(content, layouts, notes), ""
    decoded = decode(content, code_page)
    header = _whole(_likeliest_header(sheets.text_sheets(decoded.text), layouts), layouts)
    if decoded.note and not header.layout.western:
        notes.append(decoded.note)
    return [header], decoded.guess


def _in_workbook(content: bytes, layouts: Sequence[Layout], notes: list[str]) -> list[Header]:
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
    if header and (len(layouts) == 1 or header.shows_its_kind):
        missing = " and ".join(f"'{name}'" for name in header.layout.missing_from(header.cells))
        of = f" of {header.layout.name}" if header.layout.name else ""
        raise InputError(f"this header{of} lacks {missing}", field=header.sheet.place(header.line))
    wanted = "; or ".join(
        ", ".join(layout.missing_from([])) + (f" ({layout.name})" if layout.name else "") for layout in layouts
    )
    raise InputError(f"found no header in its first {HEADER_WITHIN} rows. Expected the columns {wanted}")

"""The list of requests as a spreadsheet."""

from collections.abc import Callable, Iterable
from io import BytesIO

from xlsxwriter import Workbook

from accounts.wording import listed
from rfc import display, timeline
from rfc.models import Request

COLUMNS: dict[str, Callable[[Request], object]] = {
    "Reference": lambda rfc: rfc.reference,
    "Title": lambda rfc: rfc.title,
    "Algorithm": lambda rfc: rfc.get_algorithm_display(),
    "Type": lambda rfc: rfc.type,
    "Originator": lambda rfc: rfc.originator.name,
    "Joined by": lambda rfc: listed(rfc.joined_by.all()),
    "State": lambda rfc: rfc.get_state_display(),
    "Window": lambda rfc: rfc.window.name if rfc.window else "",
    "Issued": lambda rfc: rfc.issued_on,
    "Decided by": lambda rfc: deadline.day if (deadline := timeline.decide_by(rfc)) else None,
    "Go-live": lambda rfc: rfc.implemented_on or rfc.go_live,
    "Purpose": lambda rfc: display.worded("purposes", rfc.purposes),
    "Description": lambda rfc: rfc.description,
}


def requests_as_xlsx(requests: Iterable[Request]) -> bytes:
    file = BytesIO()
    options = {"in_memory": True, "default_date_format": "yyyy-mm-dd"}
    with Workbook(file, options) as workbook:
        sheet = workbook.add_worksheet("Requests")
        # Text is text: left to itself, `write` makes formulas and links of some strings.
        sheet.add_write_handler(str, lambda sheet, *cell: sheet.write_string(*cell))
        sheet.write_row(0, 0, COLUMNS, workbook.add_format({"bold": True}))
        row = 0
        for row, rfc in enumerate(requests, 1):
            sheet.write_row(row, 0, [value(rfc) for value in COLUMNS.values()])
        sheet.autofilter(0, 0, row, len(COLUMNS) - 1)
        sheet.freeze_panes(1, 0)
        sheet.autofit(400)
    return file.getvalue()

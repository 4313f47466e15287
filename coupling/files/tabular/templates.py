"""Tables for users to fill in."""

import csv
import io
from collections.abc import Sequence
from datetime import date

import xlsxwriter

from coupling.files.tabular.headers import GUIDE_SHEET
from coupling.files.tabular.kinds import Column, Day, Text

CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}

Rows = Sequence[Sequence[str | float | date | None]]


def write_template(columns: Sequence[Column], suffix: str, rows: Rows = (), examples: Rows = ()) -> bytes:
    """`suffix` is csv or xlsx. `rows` are filled in already. `examples` go in a workbook's guide, which is not read."""
    header = [f"{column.name} ({column.units[0]})" if column.units else column.name for column in columns]
    if suffix == "xlsx":
        return _workbook(columns, header, rows, examples)
    text = io.StringIO()
    csv.writer(text).writerows([_inert(cell) for cell in row] for row in [header, *rows])
    return text.getvalue().encode("utf-8-sig")  # without the mark, Excel assumes a code page


def _inert(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell


def _workbook(columns: Sequence[Column], header: list[str], rows: Rows, examples: Rows) -> bytes:
    content = io.BytesIO()
    options = {"strings_to_formulas": False, "strings_to_urls": False, "default_date_format": "yyyy-mm-dd"}
    with xlsxwriter.Workbook(content, options | {"in_memory": True}) as book:
        bold, wrapped = book.add_format({"bold": True}), book.add_format({"text_wrap": True, "valign": "top"})
        formats = {Day: book.add_format({"num_format": "yyyy-mm-dd"}), Text: book.add_format({"num_format": "@"})}
        sheet = book.add_worksheet("Data")
        # Whatever the options, the general `write` makes a formula of a text in {=...}.
        sheet.add_write_handler(str, lambda sheet, *cell: sheet.write_string(*cell) if cell[2] else None)
        sheet.write_row(0, 0, header, bold)
        sheet.freeze_panes(1, 0)
        for at, column in enumerate(columns):
            style = next((style for kind, style in formats.items() if isinstance(column, kind)), None)
            sheet.set_column(at, at, max(14, len(header[at]) + 3), style)
        for line, row in enumerate(rows, 1):
            sheet.write_row(line, 0, row)

        guide = book.add_worksheet(GUIDE_SHEET)
        guide.set_column(0, len(columns) + 3, 30)
        guide.write_row(0, 0, ["Column", "Needed", "Takes", "Meaning"], bold)
        for line, column in enumerate(columns, 1):
            needed = "Yes" if not column.blank else "Yes, but may be empty" if column.required else "No"
            guide.write_row(line, 0, [column.name, needed, column.takes, column.about], wrapped)
        if examples:
            guide.write(len(columns) + 2, 0, "A made-up example", bold)
            for line, row in enumerate([header, *examples], len(columns) + 3):
                guide.write_row(line, 0, row)
    return content.getvalue()

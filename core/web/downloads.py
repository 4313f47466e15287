"""Tables as spreadsheets, and dates as a calendar feed. Users' text stays text in each."""

import csv
import hashlib
import re
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from io import BytesIO, StringIO

import icalendar
from django.conf import settings
from django.http import FileResponse, HttpResponse
from xlsxwriter import Workbook

from accounts import clock

SUFFIXES = ("csv", "xlsx")
ROWS_FITTED, WIDEST = 500, 400  # columns are as wide as their first rows need, up to so many pixels
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ufffe\uffff]")

Rows = Iterable[Sequence[object]]


def without_controls(text: str) -> str:
    """Pasted text may hold control characters. RFC 5545 allows none, and one would break an XML feed."""
    return _CONTROLS.sub(" ", text)


def spreadsheet(name: str, suffix: str, columns: Sequence[str], rows: Rows) -> FileResponse:
    content = as_csv(columns, rows) if suffix == "csv" else as_xlsx(name.capitalize(), columns, rows)
    return FileResponse(BytesIO(content), as_attachment=True, filename=f"{name}.{suffix}")


def as_csv(columns: Sequence[str], rows: Rows) -> bytes:
    """With a byte-order mark, without which Excel misreads accents."""
    file = StringIO()
    csv.writer(file).writerows([columns, *(map(_inert, row) for row in rows)])
    return file.getvalue().encode("utf-8-sig")


def _inert(value: object) -> object:
    """A spreadsheet program would run such a text as a formula."""
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")) else value


def as_xlsx(title: str, columns: Sequence[str], rows: Rows) -> bytes:
    file = BytesIO()
    with Workbook(file, {"in_memory": True, "default_date_format": "yyyy-mm-dd"}) as workbook:
        sheet = workbook.add_worksheet(title[:31])
        # The general `write` makes formulas and links of some strings.
        sheet.add_write_handler(str, lambda sheet, *cell: sheet.write_string(*cell))
        sheet.write_row(0, 0, columns, workbook.add_format({"bold": True}))
        last = 0
        for last, row in enumerate(rows, 1):
            sheet.write_row(last, 0, row)
            if last == ROWS_FITTED:
                sheet.autofit(WIDEST)
        sheet.autofilter(0, 0, last, len(columns) - 1)
        sheet.freeze_panes(1, 0)
        if last < ROWS_FITTED:
            sheet.autofit(WIDEST)
    return file.getvalue()


def new_calendar(events: Iterable[icalendar.Event]) -> icalendar.Calendar:
    found = icalendar.Calendar({"prodid": "-//Changegate//EN", "version": "2.0"})
    found.subcomponents += events
    return found


def calendar(
    name: str, dates: Iterable[tuple[str, str, date, str]], events: Iterable[icalendar.Event] = ()
) -> HttpResponse:
    """Each date has a lasting key, a summary, its day and a path."""
    feed = new_calendar(events)
    feed.add("x-wr-calname", name)
    for key, summary, day, path in dates:
        event = icalendar.Event()
        for field, detail in (
            ("uid", hashlib.sha256(key.encode()).hexdigest()[:32]),
            ("dtstamp", clock.now()),
            ("dtstart", day),
            ("dtend", day + timedelta(days=1)),
            ("summary", without_controls(summary)),
            ("url", settings.SITE_URL + path),
        ):
            event.add(field, detail)
        feed.add_component(event)
    return HttpResponse(feed.to_ical(), content_type="text/calendar; charset=utf-8")

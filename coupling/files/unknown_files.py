"""A file that cannot be used is told what it seems to be, and what is read."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from coupling.errors import InputError
from coupling.files.tabular.headers import NoHeaderError
from coupling.files.tabular.sheets import NOT_A_TABLE, NOT_XLSX
from coupling.files.text import NOT_TEXT

WHAT_IS_READ = (
    "These are read: session files, event streams, tables in CSV or xlsx with the columns of a template, "
    "ENTSO-E's XML, JAO's flow-based tables and OMIE's files."
)
MARKS = {
    rb"%PDF": "a PDF document",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture",
    rb"7z\xbc\xaf|Rar!\x1a|\xfd7zXZ|BZh\d1AY|\x28\xb5\x2f\xfd|.{257}ustar[\0 ]": "an archive of another kind than zip",
    rb"PAR1\x15": "a Parquet file",
    rb"SQLite format 3\0": "a database",
    rb"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password. Save it as xlsx or CSV, with none",
    rb"\{\\rtf": "a text document",
}
SEEMS = {
    **dict.fromkeys((NOT_TEXT, NOT_A_TABLE), "a binary file, or text with control characters in it"),
    NOT_XLSX: "an office document, but not an xlsx workbook. Save a table as xlsx or CSV",
}
FORMATS = {"change": "a change file", "result": "the result of an auction"}


def unknown(seems: str) -> InputError:
    return InputError(f"seems to be {seems}.\n{WHAT_IS_READ}")


def refuse_by_mark(content: bytes) -> None:
    for mark, seems in MARKS.items():
        if re.match(mark, content[:300], re.DOTALL):
            raise unknown(seems)


@contextmanager
def telling() -> Iterator[None]:
    """Rewords the errors of readers that do not know what else is read."""
    try:
        yield
    except NoHeaderError as error:
        raise _unknown_table(error.first_row) from None
    except InputError as error:
        raise unknown(SEEMS[error.cause]) if error.cause in SEEMS else error from None


def refuse_other_json(data: Any) -> None:
    """What may be a session with a fault is left to the reader of sessions."""
    if not isinstance(data, dict):
        raise unknown("a list in JSON" if isinstance(data, list) else "a single value in JSON")
    if seems := FORMATS.get(str(data.get("format")).partition("/")[0]):
        raise unknown(seems)
    if {"welfare", "prices"} <= data.keys():
        raise unknown(FORMATS["result"])
    if not data.keys() & {"format", "delivery_day", "zones", "curves"}:
        raise unknown(f"JSON with the fields {_listed(list(data))}" if data else "JSON with nothing in it")


def _unknown_table(first_row: Sequence[str]) -> InputError:
    """For a text or a workbook in which no header is known."""
    cells = [cell for cell in first_row if cell]
    if cells[1:] and cells[0].startswith(("OMIE - ", "OMEL - ")):
        return unknown(f"OMIE's file '{cells[-1]:.80}'")
    if cells[1:]:
        return unknown(f"a table with no known header. Its first row has {_listed(cells)}")
    return unknown(f"text that begins '{' '.join(cells[0].split()):.60}'" if cells else "an empty workbook")


def _listed(names: Sequence[str]) -> str:
    shown = ", ".join(f"'{' '.join(name.split()):.30}'" for name in names[:6])
    return shown + (f" and {len(names) - 6} more" if names[6:] else "")

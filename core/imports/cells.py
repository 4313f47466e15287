"""The rows of a held workbook. Reading goes on after a fault, so that every faulty cell is named at once."""

import io
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from core.models import Import
from coupling import limits
from coupling.errors import InputError
from coupling.files import documents, zips
from coupling.files.faults import Faults
from coupling.files.tabular import delimited, headers, workbooks
from coupling.files.tabular.headers import Header
from coupling.files.tabular.layouts import Layout
from coupling.files.tabular.reading import SheetReader
from coupling.files.tabular.sheets import Sheet
from coupling.files.tabular.tables import Row
from coupling.files.text import decode

# The web process reads these files itself, so they are kept small.
FILE_BYTES, UNPACKED_BYTES = 5 * limits.MEGABYTE, 40 * limits.MEGABYTE
MOST_ROWS, MOST_FAULTS = 3_000, 500


@dataclass(frozen=True)
class Record:
    """One row. A cell that is empty, absent or faulty reads as None."""

    row: Row
    reader: SheetReader
    faults: Faults

    def __getitem__(self, column: str) -> Any:
        return self.row[column]

    @property
    def place(self) -> str:
        return self.reader.sheet.place(self.row.line)

    def has(self, column: str) -> bool:
        """Whether its sheet has the column."""
        return column in self.row.table.values

    def is_faulty(self, column: str) -> bool:
        return (self.row.line, column) in self.reader.blamed

    def fault(self, column: str, cause: str) -> None:
        """Note a cell's fault under the user's own heading. Only the first fault of each cell is kept."""
        if not self.is_faulty(column):
            self.reader.blamed.add((self.row.line, column))
            heading = next((each.text for each in self.reader.placed.values() if each.column.name == column), "")
            self.faults.add(self.reader.sheet.error(cause, self.row.line, heading))


@dataclass
class Workbook:
    """An uploaded workbook or CSV file. Put `faults.lines` and `notes` in the preview."""

    held: Import
    faults: Faults = field(default_factory=lambda: Faults(MOST_FAULTS))
    notes: list[str] = field(default_factory=list)

    def headers(self, layouts: Sequence[Layout]) -> list[Header]:
        """The header of each sheet that has one of the layouts. Raises InputError if no sheet has."""
        return headers.find(self._content(), layouts, self.held.conventions.code_page, self.notes)[0]

    def sheets(self) -> list[Sheet]:
        """The sheets of a file whose headings are not known. A CSV file gives one for each possible separator."""
        content = self._content()
        if headers.is_workbook(content):
            return workbooks.workbook_sheets(content)
        decoded = decode(content, self.held.conventions.code_page)
        self.notes += filter(None, [decoded.note])
        return delimited.text_sheets(decoded.text)

    def _content(self) -> bytes:
        content = documents.unpack(bytes(self.held.content), FILE_BYTES)
        if content.startswith(documents.ZIP_MARK):
            with suppress(zipfile.BadZipFile, NotImplementedError, UnicodeError):  # which the reader puts in words
                parts = zips.open_zip(io.BytesIO(content)).infolist()
                documents.require_size(sum(part.file_size for part in parts), UNPACKED_BYTES)
        return content

    def records(self, header: Header) -> Iterator[Record]:
        with self.faults.noting():
            rows = 0
            for block in header.sheet.blocks():
                if (rows := rows + int((block.lines > header.line).sum())) > MOST_ROWS:
                    raise InputError(f"has more than the limit of {MOST_ROWS:,} rows", field=header.sheet.place())
            reader = SheetReader(header, self.held.conventions, self.notes)
            yield from (Record(row, reader, self.faults) for row in reader.read(self.held.name, self.faults))

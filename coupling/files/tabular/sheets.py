"""What a CSV file and a workbook's sheet have in common, with the limits on both."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date

from coupling.errors import InputError
from coupling.files.faults import RowError
from coupling.files.tabular.blocks import Block, Rows
from coupling.files.tabular.dates import SPREADSHEET_EPOCH

MOST_ROWS = 2_000_000
MOST_COLUMNS = 500
MOST_CELLS = 30_000_000
TOO_WIDE = f"has more than the limit of {MOST_COLUMNS} columns"
TOO_MANY_CELLS = f"has more than the limit of {MOST_CELLS:,} cells"
PADDING = " \t\r\n\u00a0\u202f\u200b\ufeff"
NOT_A_TABLE, NOT_XLSX = "is not a table in CSV or xlsx", "is not an xlsx workbook. Save it as xlsx or CSV"
UNCALCULATED = "a formula that was never calculated"  # stands in such a cell


class PastLimitError(InputError):
    """A row is too long or too wide."""


@dataclass(frozen=True)
class Sheet:
    blocks: Callable[[], Iterator[Block]]  # the first is small, since it may be read just for the header
    name: str = ""
    separator: str = ""
    hidden: bool = False
    epoch: date = SPREADSHEET_EPOCH
    stale: bool = False  # it has formulas, and the workbook asks for them to be calculated again

    def rows(self) -> Rows:
        """Those that hold anything, each with its number."""
        for block in self.blocks():
            yield from block.rows()

    def place(self, line: int = 0, column: str = "") -> str:
        return place(self.name, line, column)

    def error(self, cause: str, line: int, column: str = "") -> InputError:
        return RowError(cause, field=self.place(line, column), file="", sheet=self.name, line=line)


def place(sheet: str, line: int = 0, column: str = "", row_name: str = "row") -> str:
    parts = (sheet and f"sheet '{sheet}'", line and f"{row_name} {line}", column and f"column '{column}'")
    return ", ".join(str(part) for part in parts if part)


def growing(first: int, largest: int) -> Iterator[int]:
    """The sizes of a sheet's blocks."""
    while True:
        yield first
        first = min(32 * first, largest)


def check_length(text: str) -> None:
    """At once, and not after reading that many rows."""
    check_rows(max(text.count("\n"), text.count("\r")))


def check_rows(count: int) -> None:
    if count > MOST_ROWS:
        raise InputError(f"has more than the limit of {MOST_ROWS:,} rows")

"""A table that has been read."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from coupling.errors import InputError
from coupling.files.faults import RowError
from coupling.files.tabular import sheets
from coupling.files.tabular.coded import Coded, Codes
from coupling.files.tabular.layouts import Layout
from coupling.tables import Bools


@dataclass(frozen=True, eq=False)
class Table:
    """Held by column, with equal cells shared, so that a million rows take tens of megabytes."""

    file: str
    sheet: str
    layout: Layout
    lines: Sequence[int] | Codes
    values: Mapping[str, Sequence[Any]]  # of the columns that the file has
    row_name: str = "row"  # what `lines` count
    publisher: str = ""  # of a file that was not written in the layout

    @property
    def kind(self) -> str:
        return f"{self.publisher}'s {self.layout.name}" if self.publisher else self.layout.name

    def __len__(self) -> int:
        return len(self.lines)

    def __iter__(self) -> Iterator["Row"]:
        return (Row(self, position) for position in range(len(self)))

    def column(self, name: str) -> Coded:
        """All None, if the file lacks it."""
        return Coded.of(self.values[name]) if name in self.values else Coded.repeated(None, len(self))

    def rows_where(self, chosen: Bools) -> Iterator["Row"]:
        return (Row(self, position) for position in np.flatnonzero(chosen).tolist())

    def split(self, *columns: str) -> dict[tuple[Any, ...], "Table"]:
        """The rows that share each combination of these columns' values."""
        keys = Coded.zipped(*map(self.column, columns))
        return dict(zip(keys.values, [self] if len(keys.values) == 1 else map(self.take, keys.groups), strict=True))

    def take(self, positions: Sequence[int] | Codes) -> "Table":
        rows = np.asarray(positions)
        values = {name: self.column(name).take(rows) for name in self.values}
        return replace(self, lines=np.asarray(self.lines)[rows], values=values)

    @cached_property
    def _listed(self) -> dict[str, list[Any]]:
        """The columns that have been read row by row, which a list does fastest."""
        return {}


@dataclass(frozen=True, slots=True)
class Row:
    table: Table
    position: int

    def __getitem__(self, column: str) -> Any:
        try:
            return self.table._listed[column][self.position]
        except KeyError:
            return self.table._listed.setdefault(column, list(self.table.column(column)))[self.position]

    @property
    def line(self) -> int:
        return int(self.table.lines[self.position])

    @property
    def place(self) -> str:
        return f"{self.table.file}, {sheets.place(self.table.sheet, self.line, row_name=self.table.row_name)}"

    def error(self, cause: str, column: str = "") -> InputError:
        """For a fault that only the caller can see."""
        sheet, line = self.table.sheet, self.line
        place = sheets.place(sheet, line, "" if self.table.publisher else column, self.table.row_name)
        return RowError(cause, field=place, file=self.table.file, sheet=sheet, line=line)


@dataclass(frozen=True)
class Reading:
    tables: list[Table] = field(default_factory=list)  # one for each sheet that holds one
    notes: list[str] = field(default_factory=list)  # what was left out or assumed: show them to the user
    guess: str = ""  # the code page, if it was detected

    @property
    def rows(self) -> list[Row]:
        return [row for table in self.tables for row in table]

"""A table that has been read."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from coupling.errors import InputError
from coupling.files.faults import RowError
from coupling.files.tabular import sheets
from coupling.files.tabular.layouts import Layout


@dataclass(frozen=True, eq=False)
class Table:
    """Held by column, with equal cells shared, so that a million rows take tens of megabytes."""

    file: str
    sheet: str
    layout: Layout
    lines: Sequence[int]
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

    def split(self, *columns: str) -> dict[tuple[Any, ...], "Table"]:
        """The rows that share each combination of these columns' values."""
        groups = defaultdict(list)
        keys = zip(*(self.values.get(name) or [None] * len(self) for name in columns), strict=True)
        for position, key in enumerate(keys):
            groups[key].append(position)
        return {key: self if len(groups) == 1 else self.take(positions) for key, positions in groups.items()}

    def take(self, positions: list[int]) -> "Table":
        values = {name: [column[at] for at in positions] for name, column in self.values.items()}
        return replace(self, lines=[self.lines[at] for at in positions], values=values)


@dataclass(frozen=True, slots=True)
class Row:
    table: Table
    position: int

    def __getitem__(self, column: str) -> Any:
        values = self.table.values.get(column)
        return None if values is None else values[self.position]

    @property
    def line(self) -> int:
        return self.table.lines[self.position]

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

"""Many rows of a sheet at once."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from coupling.files.tabular.coded import Coded, Codes
from coupling.files.tabular.kinds import Cell
from coupling.tables import Bools

Rows = Iterator[tuple[int, list[Cell]]]


@dataclass(frozen=True)
class Block:
    """Rows that hold anything. They may differ in width, so their cells lie end to end."""

    values: Sequence[Cell]  # the last is empty, and stands for what lies past a row's end
    codes: Codes
    filled_before: Codes  # for each cell, and for one past the last
    lines: Codes
    starts: Codes
    widths: Codes

    @staticmethod
    def of(values: Iterable[Cell], codes: Codes, widths: Codes, lines: Codes) -> "Block":
        """`codes` has each cell's place among `values`. The rows may come in any order."""
        values = [*values, ""]
        filled_before = np.zeros(len(codes) + 1, np.int32)
        np.cumsum(np.array([cell != "" for cell in values])[codes], out=filled_before[1:])
        block = Block(values, codes, filled_before, lines, np.cumsum(widths) - widths, widths)
        order = np.argsort(lines, kind="stable")
        return block.take(order[block.filled()[order] > 0])

    @staticmethod
    def of_even_rows(cells: Coded, width: int, first_line: int) -> "Block":
        lines = first_line + np.arange(len(cells) // width)
        return Block.of(cells.values, cells.codes, np.full(len(lines), width), lines)

    def __len__(self) -> int:
        return len(self.lines)

    def take(self, rows: Codes | Bools | slice) -> "Block":
        return replace(self, lines=self.lines[rows], starts=self.starts[rows], widths=self.widths[rows])

    def without(self, rows: Bools) -> "Block":
        return self.take(~rows) if rows.any() else self

    def rows(self) -> Rows:
        for line, start, width in zip(self.lines, self.starts, self.widths, strict=True):
            yield int(line), [self.values[code] for code in self.codes[start : start + width].tolist()]

    def column(self, at: int) -> Coded:
        codes = self.codes.take(self.starts + at, mode="clip")
        codes[self.widths <= at] = len(self.values) - 1
        return Coded.picked(self.values, codes)

    def filled(self, first: int = 0, count: int | None = None) -> Codes:
        """For each row, how many cells hold anything, among `count` cells from position `first`."""
        end = self.widths if count is None else np.minimum(self.widths, first + count)
        return self.filled_before[self.starts + end] - self.filled_before[self.starts + np.minimum(first, end)]

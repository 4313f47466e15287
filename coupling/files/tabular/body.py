"""The rows of data below a header, without the remarks, totals and units that stand among them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from coupling.files.faults import Faults
from coupling.files.tabular import sheets
from coupling.files.tabular.blocks import Block
from coupling.files.tabular.headers import Header
from coupling.files.tabular.headings import ANY_UNIT, Heading, require_headed
from coupling.files.tabular.kinds import Cell, Day, Number, Period, as_text, plain
from coupling.tables import Bools

TOTALS = frozenset({"total", "totals", "grand total", "sum"})


@dataclass
class Body:
    header: Header
    placed: Mapping[int, Heading]
    notes: list[str]
    faults: Faults
    _first_width: int = 0  # of the first row of data

    def blocks(self) -> Iterator[Block]:
        sheet = self.header.sheet
        hint = ". Put a cell that holds a comma in quotation marks" if sheet.separator == "," else ""
        for block in sheet.blocks():
            block = self._from_first_data(self._without_remarks(self._below_header(block)))
            overfull = self._overfull(block)
            for line in block.lines[overfull].tolist():
                self.faults.add(sheet.error(f"has more cells than the header names{hint}", line))
                if self.faults.full:
                    yield block.without(overfull | (block.lines > line))
                    return
            yield block.without(overfull)

    def _leave_out(self, line: int, cells: Sequence[Cell], *, whole: bool = False) -> None:
        try:
            for cell in filter(None, cells):
                require_headed(as_text(cell), self.placed.values(), whole=whole)
        except ValueError as error:
            self.faults.add(self.header.sheet.error(str(error), line))

    def _below_header(self, block: Block) -> Block:
        """The rows below the header, without any that repeat it."""
        header = self.header
        for line, row in block.take(block.lines < header.line).rows():
            self._leave_out(line, row)
        at = min(self.placed)
        repeats = block.column(at).test(lambda cell: cell == header.cells[at])
        repeats[repeats] = [row == header.cells for _, row in block.take(repeats).rows()]
        return block.without(repeats | (block.lines <= header.line))

    def _without_remarks(self, block: Block) -> Block:
        """The rows that are neither remarks nor totals."""
        remark = (block.filled() == 1) & (len(self.header.cells) > 1)
        remark[remark] = block.take(remark).column(0).test(_is_remark)
        dated = next((at for at, heading in self.placed.items() if isinstance(heading.column, Day | Period)), None)
        either = remark if dated is None else remark | block.column(dated).test(_is_total)
        for is_remark, (line, row) in zip(remark[either], block.take(either).rows(), strict=True):
            what = f"only a remark: '{row[0]:.60}'" if is_remark else "a total"
            self.notes.append(f"left out {self.header.sheet.place(line)}, which is {what}")
            self._leave_out(line, row if is_remark else ())
        return block.without(either)

    def _from_first_data(self, block: Block) -> Block:
        if self._first_width:
            return block
        for position, (line, row) in enumerate(block.rows()):
            if set(row) <= {"", "-"}:  # a row of units, where no column has one
                continue
            if _gives_units(row, self.placed, self.header.sheet, line):
                self._leave_out(line, row)
                continue
            self._leave_out(line, [cell for at, cell in enumerate(row) if at not in self.placed], whole=True)
            self._first_width = len(row)
            return block.take(slice(position, None))
        return block.take(slice(0))

    def _overfull(self, block: Block) -> Bools:
        width = len(self.header.cells)
        overfull = block.filled(width) > 0
        for at in range(1, width):  # a first column with no name is a row counter
            if self.header.cells[at] == "":
                overfull |= block.filled(at, 1) > 0
        if self.header.sheet.separator == ",":  # a number may have been split at its comma
            overfull |= (block.widths != self._first_width) & (np.maximum(block.widths, self._first_width) > width)
        return overfull


def _is_total(cell: Cell) -> bool:
    return as_text(cell).casefold().rstrip(":") in TOTALS


def _is_remark(cell: Cell) -> bool:
    return isinstance(cell, str) and (cell.startswith(("#", "*")) or (cell[:1].isalpha() and ": " in cell))


def _gives_units(row: Sequence[Cell], placed: Mapping[int, Heading], sheet: sheets.Sheet, line: int) -> bool:
    """Whether the row below the header names the columns' units. They must all be the right ones."""
    if any(not isinstance(cell, str) or any(map(str.isdigit, cell)) for cell in row):
        return False
    named = {
        column: as_text(row[at])
        for at, heading in placed.items()
        if isinstance(column := heading.column, Number) and at < len(row) and not column.is_empty(row[at])
    }
    wrong = [column for column, unit in named.items() if plain(unit) not in map(plain, column.units)]
    if wrong and not any(ANY_UNIT.fullmatch(plain(unit)) for unit in named.values()):
        return False  # a faulty row of data, after which the reading goes on
    if wrong:
        column = wrong[0]
        wanted = f"a number, or the unit {column.units[0]}" if column.units else "a number, with no unit"
        raise sheet.error(f"expected {wanted}, found '{named[column]:.40}'", line, column.name)
    return bool(named)

"""The rows of data below a header, without the remarks, totals and units that stand among them."""

from collections.abc import Mapping, Sequence

from coupling.files.faults import Faults
from coupling.files.tabular import sheets
from coupling.files.tabular.headers import Header
from coupling.files.tabular.headings import Heading, require_headed
from coupling.files.tabular.kinds import Cell, Day, Number, Period, as_text, plain

TOTALS = frozenset({"total", "totals", "grand total", "sum"})


def rows_below(header: Header, placed: Mapping[int, Heading], notes: list[str], faults: Faults) -> sheets.Rows:
    """Each is as wide as the header."""
    sheet, width, first_width = header.sheet, len(header.cells), 0
    unnamed = [at for at, cell in enumerate(header.cells) if cell == "" and at]  # a first one is a row counter
    dated = next((at for at, heading in placed.items() if isinstance(heading.column, Day | Period)), None)

    def leave_out(line: int, cells: Sequence[Cell], *, whole: bool = False) -> None:
        try:
            for cell in filter(None, cells):
                require_headed(as_text(cell), placed.values(), whole=whole)
        except ValueError as error:
            faults.add(sheet.error(str(error), line))

    for line, row in sheet.rows():
        if line < header.line:
            leave_out(line, row)
        if line <= header.line or row == header.cells:
            continue
        if width > 1 and row.count("") == len(row) - 1 and _is_remark(row[0]):
            notes.append(f"left out {sheet.place(line)}, which is only a remark: '{row[0]:.60}'")
            leave_out(line, row)
            continue
        if dated is not None and dated < len(row) and as_text(row[dated]).casefold().rstrip(":") in TOTALS:
            notes.append(f"left out {sheet.place(line)}, which is a total")
            continue
        if not first_width:
            if set(row) <= {"", "-"}:  # a row of units, where no column has one
                continue
            if _gives_units(row, placed, sheet, line):
                leave_out(line, row)
                continue
            leave_out(line, [cell for at, cell in enumerate(row) if at not in placed], whole=True)
            first_width = len(row)
        split_number = sheet.separator == "," and len(row) != first_width and max(len(row), first_width) > width
        row += [""] * (width - len(row))
        if split_number or any(cell != "" for cell in row[width:]) or any(row[at] != "" for at in unnamed):
            hint = ". Put a cell that holds a comma in quotation marks" if sheet.separator == "," else ""
            faults.add(sheet.error(f"has more cells than the header names{hint}", line))
            if faults.full:
                return
        else:
            yield line, row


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
    if wrong:
        column = wrong[0]
        wanted = f"a number, or the unit {column.units[0]}" if column.units else "a number, with no unit"
        raise sheet.error(f"expected {wanted}, found '{named[column]:.40}'", line, column.name)
    return bool(named)

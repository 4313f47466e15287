"""The columns that a kind of table has, and finding them in a header."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from coupling.files.tabular.kinds import Cell, Column, Number, as_text, plain

BRACKETS = re.compile(r"(.+)[(\[]([^()\[\]]*)[)\]]")
SIGNS = re.compile("[%‰$£]")  # units that `plain` would set aside as punctuation


@dataclass(frozen=True, eq=False)
class Layout:
    name: str
    columns: Sequence[Column]
    # For a table that has a column for each zone, say: makes the column of any other heading, or None to leave it out.
    others: Callable[[str], Column | None] | None = None
    western: bool = False  # its publisher is known to write Windows-1252

    @cached_property
    def _by_spelling(self) -> dict[str, Column]:
        return {spelling: column for column in self.columns for spelling in column.spellings}

    def declared(self, heading: Cell) -> Column | None:
        text = as_text(heading)[:200]
        bracketed = BRACKETS.fullmatch(text)
        return self._by_spelling.get(plain(text)) or (self._by_spelling.get(plain(bracketed[1])) if bracketed else None)

    def found_in(self, header: Sequence[Cell]) -> set[Column]:
        return set(filter(None, map(self.declared, header)))

    def missing_from(self, header: Sequence[Cell]) -> list[str]:
        found = self.found_in(header)
        return [column.name for column in self.columns if column.required and column not in found]

    def place(self, header: Sequence[Cell]) -> dict[int, Column]:
        """The column at each position that has one. Raises ValueError for a header that could be misread."""
        placed: dict[int, Column] = {}
        headings: dict[str, str] = {}
        for position, heading in enumerate(map(as_text, header)):
            column = self.declared(heading) or (self.others(heading) if self.others and heading else None)
            if column is None:
                continue
            if column.name in headings:
                raise ValueError(f"'{headings[column.name]}' and '{heading}' both name the column '{column.name}'")
            unit = BRACKETS.fullmatch(heading[:200])
            other_sign = isinstance(column, Number) and any(sign not in column.units for sign in SIGNS.findall(heading))
            if other_sign or (unit and column.units and plain(unit[2]) not in map(plain, column.units)):
                wanted = f"be in {column.units[0]}" if column.units else "hold plain numbers, such as 0.03 for 3%"
                raise ValueError(f"the column '{heading}' must {wanted}")
            placed[position], headings[column.name] = column, heading
        return placed

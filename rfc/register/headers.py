"""Finding a register's tables, and which of our columns each of its headings is."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import islice
from textwrap import shorten
from typing import NamedTuple

from core.imports import preview
from core.imports.cells import Workbook
from core.wording import inflected, listed
from coupling.errors import InputError
from coupling.files.tabular import headings
from coupling.files.tabular.headers import GUIDE_SHEET, HEADER_WITHIN, Header
from coupling.files.tabular.headings import Heading
from coupling.files.tabular.kinds import Cell, Column, as_text, plain
from coupling.files.tabular.layouts import Layout
from coupling.files.tabular.sheets import Sheet
from rfc.register.columns import COLUMNS, HEADINGS, OURS, Prose, Words
from rfc.register.mapping import Said, key_of

READ, DAY_AHEAD, INTRADAY = "Requests", "Day-ahead requests", "Intraday requests"
ALGORITHM_OF = {DAY_AHEAD: "day_ahead", INTRADAY: "intraday"}
SHEET_NAMES = {DAY_AHEAD: r"\b(sdac|da|day.?ahead)\b", INTRADAY: r"\b(sidc|id|intra.?day)\b"}
LIKE_A_REGISTER = 4  # so many known headings
EXAMPLE_ROWS = 30


@dataclass(frozen=True, eq=False)
class Mapped(Layout):
    placed: Mapping[int, Heading] = field(default_factory=dict)

    def place(self, header: Sequence[Cell]) -> dict[int, Heading]:
        return dict(self.placed)


class Table(NamedTuple):
    header: Header
    algorithm: str  # of its rows that name none


class _Row(NamedTuple):
    """One that may be the header."""

    sheet: Sheet
    line: int
    cells: list[Cell]

    @property
    def headings(self) -> dict[int, str]:
        """Equal ones are numbered, so that each can be mapped."""
        seen, found = Counter[str](), {}
        for at, cell in enumerate(self.cells):
            if text := " ".join(as_text(cell).split())[:100]:
                seen[key_of(text)] += 1
                found[at] = text if seen[key_of(text)] == 1 else f"{text} {seen[key_of(text)]}"
        return found


class Tables:
    """Faults go to the workbook. `mappings` say how it was understood, for the user to correct."""

    def __init__(self, workbook: Workbook) -> None:
        self.workbook = workbook
        self._sheets, self._columns = (Said.of(workbook.held, setting) for setting in ("sheets", "columns"))
        self._sheet_matches: list[preview.Match] = []
        self._column_matches: dict[str, preview.Match] = {}

    @property
    def mappings(self) -> Iterator[preview.Mapping]:
        if self._sheet_matches:
            yield preview.Mapping("sheets", "Sheets", [READ, *ALGORITHM_OF], self._sheet_matches, "Leave it out")
        names = [column.name for column in COLUMNS.values()]
        yield preview.Mapping("columns", "Columns", names, list(self._column_matches.values()), "Leave it out")

    def find(self) -> Iterator[Table]:
        sheets = [sheet for sheet in self.workbook.sheets() if sheet.name != GUIDE_SHEET]
        self.workbook.notes += [f"left out {sheet.place()}, which is hidden" for sheet in sheets if sheet.hidden]
        headers = [row for sheet in sheets if not sheet.hidden and (row := self._header_of(sheet))]
        if not headers:
            raise InputError(f"found no header in its first {HEADER_WITHIN} rows")
        best = max(headers, key=self._likeness)
        for row in [best] if best.sheet.separator else headers:
            if use := self._use_of(row, likely=row is best or self._likeness(row)[0] >= LIKE_A_REGISTER):
                with self.workbook.faults.noting():
                    yield Table(self._mapped(row), ALGORITHM_OF.get(use, ""))
            else:
                self.workbook.notes.append(f"left out {row.sheet.place()}")
        if self._sheet_matches and not any(match.chosen for match in self._sheet_matches):
            raise InputError("every sheet is left out")
        for setting, said, matches in (
            ("sheet", self._sheets, self._sheet_matches),
            ("heading", self._columns, self._column_matches.values()),
        ):
            unused = said.now.keys() - {key_of(match.found) for match in matches}
            self.workbook.notes += [f"has no {setting} '{key}', which the mapping names" for key in sorted(unused)]

    def _header_of(self, sheet: Sheet) -> _Row | None:
        rows = []
        with suppress(*[InputError] * bool(sheet.separator)):  # a wrong separator can make quotes look wrong
            for line, cells in islice(sheet.rows(), HEADER_WITHIN):
                rows.append(_Row(sheet, line, cells))
        widest = max((len(row.headings) for row in rows), default=0)
        wide = [row for row in rows if 2 * len(row.headings) > widest]
        known = [row for row in rows if self._likeness(row)[0] >= LIKE_A_REGISTER]
        return max(known, key=lambda row: self._likeness(row)[0]) if known else next(iter(wide), None)

    def _likeness(self, row: _Row) -> tuple[int, int]:
        """How much a row looks like a header. Only whole headings count, since a row of data may hold any word."""
        texts = row.headings.values()
        return sum(bool(self._columns.get(text) or _named_by(text)) for text in texts), len(texts)

    def _use_of(self, row: _Row, likely: bool) -> str:
        if not (name := row.sheet.name):
            return READ
        use = self._sheets.get(name, remembering=not _is_ours(row))
        if use is None:
            named = [use for use, pattern in SHEET_NAMES.items() if re.search(pattern, name.lower().replace("_", " "))]
            use = (named[0] if len(named) == 1 else READ) if likely else ""
        elif use and not (use := next((each for each in (READ, *ALGORITHM_OF) if plain(each) == plain(use)), "")):
            choices = listed((READ, *ALGORITHM_OF), "or")
            self.workbook.faults.add(InputError(f"can only be mapped to {choices}", field=row.sheet.place()))
        self._sheet_matches.append(preview.Match(name, shorten(", ".join(row.headings.values()), 80), use))
        return use

    def _mapped(self, row: _Row) -> Header:
        texts = {at: text for at, text in row.headings.items() if text != OURS.name}
        said = {at: self._columns.get(text, remembering=not _is_ours(row)) for at, text in texts.items()}
        columns = {at: column for at, name in said.items() if name and (column := _named_by(name))}
        faults = [
            f"'{texts[at]}' is mapped to '{name}', and there is no such column"
            for at, name in said.items()
            if name and at not in columns
        ]
        columns |= _guesses({at: texts[at] for at in texts if said[at] is None}, set(columns.values()))
        below = [cells for line, cells in islice(row.sheet.rows(), HEADER_WITHIN + EXAMPLE_ROWS) if line > row.line]
        for at, text in texts.items():
            example = next((as_text(cells[at]) for cells in below if cells[at:] and cells[at] != ""), "")
            match = preview.Match(
                text, shorten(example.removesuffix("T00:00:00"), 80), columns[at].name if at in columns else ""
            )
            self._column_matches.setdefault(key_of(text), match)
        if unused := [f"'{text}'" for at, text in texts.items() if at not in columns]:
            self.workbook.notes.append(f"left out the {inflected(len(unused), 'column')} {listed(unused)}")
        for column in COLUMNS.values():
            given = [f"'{texts[at]}'" for at, each in columns.items() if each is column]
            faults += [f"{listed(given)} are mapped to the same column, '{column.name}'"] * bool(given[1:])
            faults += [f"no column is mapped to '{column.name}'"] * (column.required and not given)
        for fault in faults[:-1]:
            self.workbook.faults.add(row.sheet.error(fault, row.line))
        if faults:
            raise row.sheet.error(faults[-1], row.line)
        placed = {at: _heading(texts[at], column) for at, column in sorted(columns.items())}
        return Header(row.sheet, row.line, row.cells, Mapped("", list(columns.values()), has_more=True, placed=placed))


def _is_ours(row: _Row) -> bool:
    """An export has our headings, whatever they meant in the user's own register."""
    return OURS.name in row.cells


def _heading(text: str, column: Column) -> Heading:
    written = headings.DATE_FORMAT.search(text.lower())
    return Heading(text, column, date_order="".join(part[0] for part in written.groups()) if written else "")


_BY_HEADING = {key_of(heading): column for column in COLUMNS.values() for heading in HEADINGS[column.name]}


@lru_cache(maxsize=4096)
def _named_by(text: str) -> Column | None:
    return _BY_HEADING.get(key_of(text)) or _BY_HEADING.get(key_of(headings.without_brackets(text)))


def _guesses(texts: Mapping[int, str], taken: set[Column]) -> dict[int, Column]:
    """The surest first: our own heading, then another that is known, then the one with the most known words in it."""
    guessed = [column for column in COLUMNS.values() if not isinstance(column, Prose) or isinstance(column, Words)]
    candidates: list[tuple[int, int, Column]] = []
    for at, text in texts.items():
        words = _words(text)
        if column := _named_by(text):
            candidates.append((100 + (plain(text) == plain(column.name)), at, column))
        elif within := [
            (len(known), at, column)
            for column in guessed  # a free text may be published, so it is taken only under a known heading
            for known in map(_words, HEADINGS[column.name])
            if known and known <= words
        ]:
            candidates.append(max(within, key=lambda each: each[0]))
    found: dict[int, Column] = {}
    for _, at, column in sorted(candidates, key=lambda each: -each[0]):
        if column not in (*taken, *found.values()):
            found[at] = column
    return found


@lru_cache(maxsize=4096)
def _words(text: str) -> frozenset[str]:
    return frozenset(map(plain, re.findall(r"[^\W_]+", text)))

"""The columns that a kind of table has, and finding them in a header."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

from coupling.files.tabular import headings
from coupling.files.tabular.headings import Heading
from coupling.files.tabular.kinds import Cell, Column, Day, Flag, Number, Period, as_text, plain

PERIOD_END = Period("period_end", required=False)
# These are also the headings of other things, such as when an order was entered.
LOOSELY_A_PERIOD = frozenset(
    map(plain, ("time", "timestamp", "date time", "interval", "delivery", "delivery period", "delivery time"))
)


class Match(NamedTuple):
    column: Column
    unit: str = ""  # that follows its name without brackets
    loose: bool = False  # a heading that names the column exactly takes precedence


@dataclass(frozen=True, eq=False)
class Layout:
    name: str
    columns: Sequence[Column]
    # For a table that has a column for each zone, say: makes the column of any other heading, or None to leave it out.
    others: Callable[[str], Column | None] | None = None
    western: bool = False  # its publisher is known to write Windows-1252
    shown_by: Callable[[Sequence[str]], bool] | None = None  # for a header that the named columns do not tell apart
    kept_by: Flag | None = None  # a row that says no here is not read
    has_more: bool = False  # its publisher adds columns, which are left out without a note

    @cached_property
    def _by_spelling(self) -> dict[str, Column]:
        return {spelling: column for column in self.columns for spelling in column.spellings}

    @cached_property
    def timing(self) -> tuple[Day, Period] | None:
        """Its day and its period, if it needs both. One column of timestamps can give the two."""
        days = [column for column in self.columns if isinstance(column, Day)]
        periods = [column for column in self.columns if isinstance(column, Period) and column.required]
        return (days[0], periods[0]) if days and periods else None

    def match(self, heading: Cell) -> Match | None:
        return self._match(as_text(heading)[:200])

    @lru_cache(maxsize=4096)  # noqa: B019 (the search for a header asks about each cell many times)
    def _match(self, text: str) -> Match | None:
        named = self._by_spelling.get
        if column := named(plain(text)) or named(plain(headings.without_brackets(text))):
            return Match(column)
        for name, unit in headings.before_a_unit(text):
            if isinstance(column := named(plain(name)), Number):
                return Match(column, unit, loose=True)
        name = plain(headings.without_time_words(text))
        if isinstance(column := named(name), Day | Period):
            return Match(column, loose=True)
        only_an_edge = not name and any(edge.search(text.lower()) for edge in (headings.START, headings.END))
        return Match(self.timing[1], loose=True) if self.timing and (name in LOOSELY_A_PERIOD or only_an_edge) else None

    def found_in(self, header: Sequence[Cell], *, sure: bool = False) -> set[Column]:
        """`sure` if the table is known to have this layout."""
        if not self.shown_by:
            return {match.column for match in map(self.match, header) if match}
        shown = sure or self.shown_by([as_text(cell)[:200] for cell in header])
        return {match.column for match in self._matches(header).values()} if shown else set()

    def missing_from(self, header: Sequence[Cell]) -> list[str]:
        found = self.found_in(header, sure=True)
        if self.timing and found.intersection(self.timing):
            found.update(self.timing)
        return [column.name for column in self.columns if column.required and column not in found]

    def place(self, header: Sequence[Cell]) -> dict[int, Heading]:
        """The heading at each position that has a column. Raises ValueError for a header that could be misread."""
        matches = self._matches(header)
        outright = {match.column for match in matches.values() if not match.loose}
        if self.timing and self.timing[1] in outright:
            outright.add(PERIOD_END)
        placed: dict[str, tuple[int, Heading]] = {}
        for position, (column, unit, loose) in matches.items():
            if loose and column in outright:
                continue
            heading = headings.understand(as_text(header[position])[:200], column, unit)
            if not self.timing and (heading.zone or heading.edge):
                heading = replace(heading, aside=True)
            if (first := placed.setdefault(column.name, (position, heading))[1]) is not heading:
                raise ValueError(f"'{first.text}' and '{heading.text}' both name the column '{column.name}'")
        if self.timing and self.timing[1].name not in placed:
            self._stand_in_for_period(placed, *self.timing)
        return dict(sorted(placed.values(), key=lambda each: each[0]))

    def _matches(self, header: Sequence[Cell]) -> dict[int, Match]:
        matches = {}
        for position, text in enumerate(map(as_text, header)):
            other = self.others(text) if self.others and text else None
            if match := self.match(text) or (other and Match(other)):
                matches[position] = match
        has_period = any(isinstance(match.column, Period) for match in matches.values())
        for position, match in list(matches.items()):
            if self.timing and match.column in self.timing and headings.says_end(as_text(header[position])):
                matches[position] = match._replace(column=PERIOD_END)
                if has_period and isinstance(match.column, Day):  # an end date, beside the times
                    del matches[position]
        return matches

    def _stand_in_for_period(self, placed: dict[str, tuple[int, Heading]], day: Day, period: Period) -> None:
        position, heading = placed.pop(PERIOD_END.name if PERIOD_END.name in placed else day.name)
        placed[period.name] = position, replace(heading, column=period)

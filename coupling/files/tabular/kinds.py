"""The kinds of column. Each turns a filled cell into a value, or raises ValueError with the cause."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

from coupling.files.tabular import dates, numerals, periods
from coupling.files.tabular.conventions import Conventions

Cell = str | float  # a float only where a workbook stored a number, which no convention can change

LARGEST = 1e15
NO_VALUE = frozenset({"-", "\u2013", "\u2014", "n/a", "#n/a", "na", "nan", "null", "none", "\\n"})


def plain(text: str) -> str:
    """What is left to compare once case, accents, spaces and punctuation are set aside."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text.replace("€", "eur")).casefold()))


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


@dataclass(frozen=True)
class Evidence:
    """What the user stated, and what the table as a whole shows."""

    stated: Conventions
    decimal_marks: set[str]
    date_orders: set[str]
    epoch: date

    def day(self, text: str) -> date:
        return dates.parse(dates.with_format(text, self.epoch), self.stated.date_order, self.date_orders)


class Column:
    """A `required` column must be there, and filled unless `blank`. What is absent or empty reads as None."""

    takes = ""  # in words, for a template
    units: Sequence[str] = ()

    def __init__(self, name: str, *spellings: str, required: bool = True, blank: bool = False, about: str = "") -> None:
        self.name = name
        self.spellings = frozenset(map(plain, (name, *spellings)))
        self.required = required
        self.blank = blank or not required
        self.about = about

    def is_empty(self, cell: Cell) -> bool:
        return cell == "" or (isinstance(cell, str) and cell.casefold() in NO_VALUE)

    def parse(self, cell: Cell, evidence: Evidence) -> Any:
        raise NotImplementedError


class Text(Column):
    takes = "Text"

    def __init__(self, name: str, *spellings: str, longest: int = 200, **options: Any) -> None:
        super().__init__(name, *spellings, **options)
        self.longest = longest

    def is_empty(self, cell: Cell) -> bool:
        return cell == "" or (self.blank and super().is_empty(cell))

    def parse(self, cell: Cell, evidence: Evidence) -> str:
        text = unicodedata.normalize("NFC", " ".join(as_text(cell).split()))
        if len(text) > self.longest:
            raise ValueError(f"is longer than {self.longest} characters")
        if re.search(r"[\x00-\x1f\x7f\ud800-\udfff]", text):
            raise ValueError("must not contain control characters")
        return text


class Number(Column):
    """A heading or a cell may name one of `units`. Any other unit is refused, since nothing is converted."""

    def __init__(
        self,
        name: str,
        *spellings: str,
        low: float = -LARGEST,
        high: float = LARGEST,
        whole: bool = False,
        units: Sequence[str] = (),
        **options: Any,
    ) -> None:
        with_units = (f"{spelling} {unit}" for spelling in (name, *spellings) for unit in units)
        super().__init__(name, *spellings, *with_units, **options)
        self.low, self.high, self.whole, self.units = low, high, whole, units
        self.takes = ("A whole number" if whole else "A number") + (f", in {units[0]}" if units else "")
        signs = [*units, *(["€"] if any(unit.startswith("EUR") for unit in units) else [])]
        named = "|".join(map(re.escape, sorted(signs, key=len, reverse=True)))
        self._unit = re.compile(rf"^(?:{named})\s*|\s*(?:{named})$")

    def digits(self, text: str) -> str:
        return self._unit.sub("", text) if self.units and text.strip("0123456789.,-") else text

    def parse(self, cell: Cell, evidence: Evidence) -> float:
        if isinstance(cell, str):
            cell = numerals.parse(
                self.digits(cell), evidence.stated.decimal_mark, evidence.decimal_marks, whole=self.whole
            )
        if not self.low <= cell <= self.high:
            bound = f"least {self.low:,.15g}" if cell < self.low else f"most {self.high:,.16g}"
            raise ValueError(f"expected a number of at {bound}, found {cell:.15g}")
        if self.whole and cell != int(cell):
            raise ValueError(f"expected a whole number, found {cell:.15g}")
        return int(cell) if self.whole else cell


class Day(Column):
    takes = "A date, best as 2027-03-31"

    def parse(self, cell: Cell, evidence: Evidence) -> date:
        return evidence.day(as_text(cell))


class Period(Column):
    takes = "A period of the day: its number from 1, H1Q1, 00:00-00:15, or a date and time"

    def parse(self, cell: Cell, evidence: Evidence) -> periods.WrittenPeriod:
        text = dates.with_format(as_text(cell), evidence.epoch)
        days, rest = periods.split(text)
        if not days and dates.readings(text):  # among timestamps, midnight is often left out
            days, rest = [text], "00:00"
        written = periods.parse(rest)
        if not days:
            return written
        written, *last = replace(written, day=evidence.day(days[0])), *map(evidence.day, days[1:])
        end = written.wall(date.min) + timedelta(minutes=written.minutes or 0)
        if last and last[0] not in (end.date(), written.day):  # the same day, for 24:00
            raise ValueError(f"must end 15, 30 or 60 minutes after it begins, but is '{text:.60}'")
        return written


class Choice(Column):
    """`of` gives each value with its other spellings."""

    def __init__(self, name: str, *spellings: str, of: Mapping[str, Iterable[str]], **options: Any) -> None:
        super().__init__(name, *spellings, **options)
        self._values = {plain(word): value for value, words in of.items() for word in words}
        self._values |= {plain(value): value for value in of}
        self._listed = ", ".join(of)
        self.takes = f"One of: {self._listed}"

    def parse(self, cell: Cell, evidence: Evidence) -> str:
        if (value := self._values.get(plain(as_text(cell)))) is None:
            raise ValueError(f"unknown value '{as_text(cell):.40}'; expected one of: {self._listed:.600}")
        return value


class Flag(Column):
    """Spreadsheets write their truth values in the user's language."""

    takes = "yes or no"
    YES = frozenset({"yes", "true", "1", "wahr", "vrai", "waar", "vero", "verdadero", "verdadeiro"})
    NO = frozenset({"no", "false", "0", "falsch", "faux", "onwaar", "falso"})

    def says_no(self, cell: Cell) -> bool:
        return as_text(cell).casefold() in self.NO

    def parse(self, cell: Cell, evidence: Evidence) -> bool:
        if not self.says_no(cell) and as_text(cell).casefold() not in self.YES:
            raise ValueError(f"expected yes or no, or true or false, found '{as_text(cell):.40}'")
        return not self.says_no(cell)

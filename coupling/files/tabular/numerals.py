"""Numbers as each decimal mark would have them."""

import re
from collections.abc import Iterable
from functools import lru_cache

from coupling.files.tabular.conventions import DoubtError

GAPS = " '\u2019\u00a0\u202f\u2009"  # between thousands


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:(?:{thousands}\d{{3}})+|(?:[{GAPS}]\d{{3}})+)"
    return re.compile(rf"([+-]?)(?={decimal}?\d)({grouped}|\d*)(?:{decimal}(\d*))?([eE][+-]?\d{{1,3}})?", re.ASCII)


PATTERNS = {"point": _pattern(r"\.", ","), "comma": _pattern(",", r"\.")}
MINUS_SIGNS = str.maketrans("\u2212\u2013", "--")
AS_IN_ACCOUNTS = re.compile(r"^(?:\((\d[^()]*)\)|(\d.*\d|\d)-)$")  # (30.5) and 30.5-
ALIKE = bytes.maketrans(b"23456789", b"11111111")
_UNGROUPED = MINUS_SIGNS | str.maketrans("", "", GAPS)
AS_FLOAT = {"point": _UNGROUPED | {ord(","): None}, "comma": _UNGROUPED | {ord("."): None, ord(","): ord(".")}}


def readings(text: str) -> dict[str, float]:
    """The value under each decimal mark that allows this spelling."""
    marks, sign = _marks(_shape(text))
    digits = text if sign > 0 else text.strip("()-\u2212\u2013")
    return {mark: sign * float(digits.translate(AS_FLOAT[mark])) + 0.0 for mark in marks}


def _shape(text: str) -> bytes:
    """The text with its digits 1 to 9 made alike. A million numbers have only a few hundred shapes to check."""
    return text.encode(errors="replace").translate(ALIKE)


@lru_cache(maxsize=1024)
def _marks(shape: bytes) -> tuple[list[str], int]:
    """The decimal marks with which this shape is a number; and -1 if it has an accountant's minus, or else 1."""
    text, in_accounts = AS_IN_ACCOUNTS.subn(r"-\1\2", shape.decode().translate(MINUS_SIGNS))
    return [mark for mark, pattern in PATTERNS.items() if pattern.fullmatch(text)], -1 if in_accounts else 1


def marks_shown(texts: Iterable[str]) -> set[str]:
    """The marks that some number here can only be read with."""
    return {marks[0] for marks, _ in map(_marks, set(map(_shape, texts))) if len(marks) == 1}


def in_doubt(text: str) -> bool:
    return len(set(readings(text).values())) > 1


def parse(text: str, stated: str, shown: set[str], *, whole: bool = False) -> float:
    found = readings(text)
    if not found:
        raise ValueError(f"expected a number, found '{text:.40}'")
    if stated and stated not in found:
        raise ValueError(f"'{text:.40}' is not a number with a decimal {stated}, which was stated")
    if stated or len(set(found.values())) == 1:
        return found[stated or next(iter(found))]
    if len(shown) == 1:
        return found[next(iter(shown))]
    if whole and len(integers := [value for value in found.values() if value.is_integer()]) == 1:
        return integers[0]
    why = "the table uses both decimal marks" if shown else "no other number in the table shows which"
    low, high = sorted(found.values(), key=abs)
    raise DoubtError(f"'{text}' could be {low:g} or {high:g}, and {why}. State the decimal mark")

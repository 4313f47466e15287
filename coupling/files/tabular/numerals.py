"""Numbers as each decimal mark would have them."""

import re
from collections.abc import Iterable

from coupling.files.tabular.conventions import DoubtError

SPACES = r"[ '\u2019\u00a0\u202f\u2009]"


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:(?:{thousands}\d{{3}})+|(?:{SPACES}\d{{3}})+)"
    return re.compile(rf"([+-]?)(?={decimal}?\d)({grouped}|\d*)(?:{decimal}(\d*))?([eE][+-]?\d{{1,3}})?", re.ASCII)


PATTERNS = {"point": _pattern(r"\.", ","), "comma": _pattern(",", r"\.")}
MINUS_SIGNS = str.maketrans("\u2212\u2013", "--")
AS_IN_ACCOUNTS = re.compile(r"^(?:\((\d[^()]*)\)|(\d.*\d|\d)-)$")  # (30.5) and 30.5-
BELOW_ONE = re.compile(r"-?0\.[0-9]+")  # as a flow-based domain has hundreds of thousands
NOT_A_DIGIT = re.compile(r"\D")


def readings(text: str) -> dict[str, float]:
    """The value under each decimal mark that allows this spelling."""
    if BELOW_ONE.fullmatch(text):
        return {"point": float(text) + 0.0}
    text, found = AS_IN_ACCOUNTS.sub(r"-\1\2", text.translate(MINUS_SIGNS)), {}
    for mark, pattern in PATTERNS.items():
        if match := pattern.fullmatch(text):
            sign, whole, decimals, exponent = match.groups("")
            found[mark] = float(f"{sign}0{NOT_A_DIGIT.sub('', whole)}.{decimals}{exponent}") + 0.0
    return found


def marks_shown(texts: Iterable[str]) -> set[str]:
    """The marks that some number here can only be read with."""
    return {next(iter(found)) for text in texts if len(found := readings(text)) == 1}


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

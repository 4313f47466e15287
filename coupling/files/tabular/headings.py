"""What a heading says beyond its column's name: a unit, a time zone, or which end of a period is meant."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import tzinfo
from typing import Literal

from coupling.files.tabular import time_zones
from coupling.files.tabular.kinds import Column, Day, Number, Period, plain
from coupling.session import MARKET_TIME

BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
SIGNS = re.compile("[%‰$£]")  # units that `plain` would set aside as punctuation
# These patterns are for what `_words` gives.
ZONE = re.compile(rf"(?<![a-z])(?:{time_zones.NAME})(?![a-z\d])")
START = re.compile(r"\b(?:start(?:ing)?|begin(?:ning)?)\b")
END = re.compile(r"\b(?:end(?:ing)?|he)\b")
DATE_FORMAT = re.compile(r"\b(d{1,2}|m{1,3}|yy(?:yy)?)\W?(d{1,2}|m{1,3})\W?(d{1,2}|yy(?:yy)?)\b")
SAYS_NOTHING = re.compile(
    r"\bhh?:?mm(?::?ss)?\b|\b1 ?(?:-|\.\.|to) ?\d+|\b(?:15|30|60) ?min(?:utes?)?\b"
    r"|\b(?:in|time|date|day|hours?|h|period|number|no|iso(?: ?8601)?)\b"
)
OTHER_UNITS = {
    "MW": re.compile(r"(?<![\w/])[kg]wh?\b"),
    "MWh": re.compile(r"(?<![\w/])[kgt]wh\b"),
    "EUR/MWh": re.compile(r"[\w€]+/kwh|[$£]/mwh|\b(?:bgn|chf|czk|dkk|gbp|huf|nok|pln|ron|sek|usd)\b(?:/mwh)?"),
    "EUR": re.compile(r"\b(?:[km]|million |thousand )(?:eur\b|€)"),
    "s": re.compile(r"\b(?:ms|milliseconds|in minutes)\b"),
}
NO_UNIT = ("0-1", "p.u.", "share", "fraction", "number")
ANY_UNIT = re.compile(r"(?:\w*[kmg]wh?|[km]?eur|ms|s|sec|seconds|min|minutes|hours|pct|percent|thousands|millions)")


@dataclass(frozen=True)
class Heading:
    text: str
    column: Column
    zone: tzinfo | None = None
    edge: Literal["", "start", "end"] = ""
    date_order: str = ""
    has_unit: bool = False
    aside: bool = False  # it adds something that is not used, which the user is told

    @property
    def numbers_clock_hours(self) -> bool:
        """The hour beginning 1 is the day's second."""
        starts = isinstance(self.column, Period) and self.edge == "start"
        return starts and "hour" in self.text.lower()


def _words(text: str) -> str:
    return " ".join(text.lower().replace("_", " ").replace("timeutc", "time utc").replace("\u2212", "-").split())


def without_brackets(text: str) -> str:
    return BRACKETS.sub(" ", text)


def without_time_words(text: str) -> str:
    return START.sub(" ", END.sub(" ", ZONE.sub(" ", _words(without_brackets(text)))))


def says_end(text: str) -> bool:
    return bool(END.search(words := _words(text))) and not START.search(words)


def before_a_unit(text: str) -> Iterable[tuple[str, str]]:
    """Each way to read the heading as a name and a unit, such as volume_kw."""
    words = _words(without_brackets(text)).split()
    for at in range(1, len(words)):
        if ANY_UNIT.fullmatch(plain(unit := " ".join(words[at:]).removeprefix("in "))):
            yield " ".join(words[:at]), unit


def understand(text: str, column: Column, unit: str = "") -> Heading:
    """Raises ValueError if the heading says something that could change what its cells mean."""
    heading = Heading(text, column)
    added = [] if plain(text) in column.spellings else [each for each in BRACKETS.findall(text) if plain(each)]
    if isinstance(column, Day | Period):
        return _of_time(heading, added)
    if not isinstance(column, Number):
        return replace(heading, aside=bool(added))
    units = [plain(_words(each).removeprefix("in ")) for each in (*added, unit) if each]
    allowed = set(map(plain, column.units or NO_UNIT))
    if any(sign not in column.units for sign in SIGNS.findall(text)) or set(units) - allowed:
        wanted = f"be in {column.units[0]}" if column.units else "hold plain numbers, such as 0.03 for 3%, with no unit"
        raise ValueError(f"the column '{text}' must {wanted}")
    return replace(heading, has_unit=any(plain(text).endswith(plain(each)) for each in column.units))


def _of_time(heading: Heading, added: list[str]) -> Heading:
    words = _words(heading.text)
    zones = {time_zones.named(name) for name in ZONE.findall(words)}
    unknown = [each for each in added if plain(SAYS_NOTHING.sub("", DATE_FORMAT.sub("", without_time_words(each))))]
    if unknown or len(zones) > 1:
        known = "a time zone such as UTC, CET or UTC+2, and 'beginning' or 'ending'"
        raise ValueError(f"cannot tell which times the column '{heading.text}' holds. A heading may add {known}")
    order = "".join(part[0] for part in found.groups()) if (found := DATE_FORMAT.search(words)) else ""
    edge: Literal["", "start", "end"] = "end" if says_end(words) else "start" if START.search(words) else ""
    return replace(heading, zone=next(iter(zones), None), edge=edge, date_order=order)


def require_headed(text: str, headings: Iterable[Heading], *, whole: bool = False) -> None:
    """A time zone or a unit that stands in a title or a footnote may or may not be that of the columns.

    With `whole`, it counts only if it is all of the text.
    """
    words, headings = _words(text[:1_000]), list(headings)
    timed = [each for each in headings if isinstance(each.column, Day | Period)]

    def found(pattern: re.Pattern[str]) -> list[str]:
        return [each for each in pattern.findall(words) if not whole or plain(each) == plain(words)]

    # West and Z are more often a bidding zone's name, and +1 a figure.
    zones = [name for name in found(ZONE) if name not in ("west", "z") and not name.startswith("+")]
    zones = [name for name in zones if "/" in name or time_zones.named(name) is not MARKET_TIME]
    if any(isinstance(each.column, Period) for each in timed):
        if zones and not any(each.zone for each in timed):
            example = f"{timed[-1].text} ({zones[0].upper()})"
            raise ValueError(f"names a time zone, but the header does not. Give it in a heading, as in '{example}'")
        if "hour ending" in words.replace("-", " ") and not any(each.edge for each in timed):
            raise ValueError(f"speaks of hours' ends. If they are meant, use the heading '{timed[-1].text} (ending)'")
    for each in headings:
        unit = each.column.units[0] if each.column.units and not each.has_unit else ""
        if unit in OTHER_UNITS and (other := found(OTHER_UNITS[unit])):
            advice = f"Give '{each.text}' in {unit}, and head it '{each.text} ({unit})'"
            raise ValueError(f"names the unit '{other[0]}', but nothing is converted. {advice}")

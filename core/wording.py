"""Dates, lists and counts as they stand in a sentence."""

from collections.abc import Iterable
from datetime import date


def in_words(day: date | str) -> str:
    day = date.fromisoformat(day) if isinstance(day, str) else day
    return f"{day.day} {day:%B %Y}"


def listed(items: Iterable[object], conjunction: str = "and") -> str:
    *rest, last = [str(item) for item in items] or [""]
    return f"{', '.join(rest)} {conjunction} {last}" if rest else last


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def figure(value: float | None, sign: str = "") -> str:
    """With as many decimals as its size calls for. `sign` is "+" to show that too."""
    if value is None:
        return "none"
    return f"{value:{sign}z,.{0 if abs(value) >= 100 or value == round(value) else 1 if abs(value) >= 10 else 2}f}"


def printable(text: str) -> str:
    """For a terminal, which would obey control characters."""
    return "".join(each if each.isprintable() else " " for each in text)

"""Counts, dates and lists as they stand in a sentence. The server takes them from `core.wording`."""

from collections.abc import Iterable
from datetime import date


def in_words(day: date | str) -> str:
    day = date.fromisoformat(day) if isinstance(day, str) else day
    return f"{day.day} {day:%B %Y}"


def listed(items: Iterable[object], conjunction: str = "and") -> str:
    *rest, last = [str(item) for item in items] or [""]
    return f"{', '.join(rest)} {conjunction} {last}" if rest else last


def inflected(count: float, noun: str, plural: str = "") -> str:
    return noun if count == 1 else plural or f"{noun}s"


def counted(count: float, noun: str, plural: str = "") -> str:
    return f"{count:,.15g} {inflected(count, noun, plural)}"

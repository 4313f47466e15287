"""Dates, lists, counts, money and durations as pages, mail and reports write them. See tests/test_wording.py."""

from decimal import Decimal

from coupling.wording import counted, in_words, inflected, listed
from harness.rules.verdict import duration

__all__ = ["counted", "duration", "euros", "figure", "in_words", "inflected", "listed", "printable"]


def euros(amount: Decimal | float | str) -> str:
    """With cents only if it has some. Events have stored amounts as text, some with their thousands marked."""
    return f"EUR {Decimal(str(amount).replace(',', '')):z,.2f}".removesuffix(".00")


def figure(value: float | None, sign: str = "") -> str:
    """With as many decimals as its size calls for. `sign` is "+" to show that too."""
    if value is None:
        return "none"
    return f"{value:{sign}z,.{0 if abs(value) >= 100 or value == round(value) else 1 if abs(value) >= 10 else 2}f}"


def printable(text: str) -> str:
    """For a terminal, which would obey control characters."""
    return "".join(each if each.isprintable() else " " for each in text)

"""The deadlines of Art. 10, 11 and 20(5). Every date is the last day that is in time."""

from collections.abc import Iterable
from datetime import date

from rfc.rules.calendar import DAY, Calendar, Span, months_after

LEAST_MONTHS = 24


def preliminary_by(calendar: Calendar, entered_on: date) -> date:
    """Art. 10(4): the end of the next go-live window."""
    return calendar.after(calendar.window_of(entered_on)).ends_on


def agree_by(year: int) -> date:
    """Art. 10(1) and 11(2): a year's edition and programme are due at the end of the year before."""
    return date(year - 1, 12, 31)


def least_end(calendar: Calendar, year: int, voting_ends_on: date) -> date:
    """Art. 10(1): whole windows for 24 months, from New Year or, if it is agreed late, from then."""
    start = max(date(year, 1, 1), voting_ends_on + DAY)
    return calendar.window_of(months_after(start, LEAST_MONTHS) - DAY).ends_on


def edition_end(calendar: Calendar, year: int, voting_ends_on: date, go_lives: Iterable[date]) -> date:
    """It reaches further if an entry does."""
    return max([least_end(calendar, year, voting_ends_on), *(calendar.window_of(day).ends_on for day in go_lives)])


def announce_by(workshop_on: date) -> date:
    """Art. 20(5): at least one month in advance."""
    return months_after(workshop_on, -1)


def earliest_workshop(announced_on: date) -> date:
    day = months_after(announced_on, 1)
    return day if announce_by(day) >= announced_on else day + DAY  # the next month may be shorter


def windows_between(calendar: Calendar, first: date, last: date) -> list[Span]:
    """The windows of both days, and all between."""
    spans = [calendar.window_of(first)]
    while spans[-1].ends_on < last:
        spans.append(calendar.after(spans[-1]))
    return spans


def windows_apart(calendar: Calendar, one: date, other: date) -> int:
    return len(windows_between(calendar, *sorted([one, other]))) - 1

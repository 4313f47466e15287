"""Go-live windows and deadlines (Art. 12, 14, 16 and 19). Every date is the last day that is in time."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta

from dateutil.relativedelta import relativedelta

DAY = timedelta(days=1)
FREQUENCIES = (2, 3, 4, 6, 12)  # at least two a year, Art. 16(4)


def months_after(day: date, months: int) -> date:
    """Calendar months, cut to the month's last day."""
    return day + relativedelta(months=months)


@dataclass(frozen=True)
class Span:
    starts_on: date
    ends_on: date

    def __str__(self) -> str:
        if self.starts_on.month == self.ends_on.month:
            return f"{self.ends_on:%B %Y}"
        return f"{self.starts_on:%B} to {self.ends_on:%B %Y}"


@dataclass(frozen=True)
class Calendar:
    """The regular windows. Ad-hoc ones are not in it, so they move no other's deadlines."""

    windows_in_year: Callable[[int], int] = lambda year: 2

    def window_of(self, day: date) -> Span:
        months = 12 // self.windows_in_year(day.year)
        start = date(day.year, (day.month - 1) // months * months + 1, 1)
        return Span(start, months_after(start, months) - DAY)

    def before(self, window: Span) -> Span:
        return self.window_of(window.starts_on - DAY)

    def after(self, window: Span) -> Span:
        return self.window_of(window.ends_on + DAY)

    def complete_by(self, window: Span) -> date:
        """Art. 16(5): the end of the second window before."""
        return self.before(self.before(window)).ends_on

    def decide_by(self, window: Span) -> date:
        """Art. 16(7): within the window before."""
        return self.before(window).ends_on

    def earliest_go_live(self, complete_on: date) -> date:
        """Of a type III request that is complete on that day."""
        return self.after(self.after(self.window_of(complete_on))).starts_on


def type_i_implement_by(issued_on: date) -> date:
    """Art. 19(3): approved and implemented within 30 days."""
    return issued_on + 30 * DAY


def type_i_decide_by(issued_on: date) -> date:
    """Art. 14(4) allows one month, but Art. 19(3) may end sooner."""
    return min(months_after(issued_on, 1), type_i_implement_by(issued_on))


def implement_by(accepted_on: date) -> date:
    """Art. 19(2)(a)."""
    return months_after(accepted_on, 6)


def after_consultation(decide_by: date, days_consulted: int) -> date:
    """Art. 19(8): the clock stands still during a consultation."""
    return decide_by + days_consulted * DAY


def revised_criteria_by(decided_on: date) -> date:
    """Art. 19(5)(iii)."""
    return decided_on + 30 * DAY


def corrective_measure_dates(starts_on: date) -> tuple[date, date, date]:
    """Art. 12: announced seven days ahead, reported on within four weeks, and ended within eight months."""
    return starts_on - 7 * DAY, starts_on + 28 * DAY, months_after(starts_on, 8)

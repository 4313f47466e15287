"""When publications are due. Every date is the last day that is in time."""

from datetime import date

from rfc.rules.calendar import DAY, months_after


def monitoring_report_by(year: int) -> date:
    """Art. 8(3): by 1 July, for the past calendar year."""
    return date(year + 1, 7, 1)


def yearly_report_by(year: int, months: int) -> date:
    """Art. 4(19), 5(17), 9(4) and 11(8) say only “every year”."""
    return months_after(date(year + 1, 1, 1), months) - DAY


def state_of(due: date | None, done_on: date | None, today: date) -> str:
    """`done`, `done_late`, `due` or `overdue`. A standing duty has no date, and is `missing` until it is done."""
    if done_on:
        return "done_late" if due and done_on > due else "done"
    if due is None:
        return "missing"
    return "overdue" if today > due else "due"

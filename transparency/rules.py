"""When publications are due. Every date is the last day that is in time."""

from datetime import date

from rfc.rules.calendar import DAY, months_after


def monitoring_report_by(year: int) -> date:
    """Art. 8(3): by 1 July, for the past calendar year."""
    return date(year + 1, 7, 1)


def yearly_report_by(year: int, months: int) -> date:
    """Art. 4(19), 5(17), 9(4) and 11(8) say only “every year”."""
    return months_after(date(year + 1, 1, 1), months) - DAY

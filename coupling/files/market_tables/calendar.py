"""Which periods an auction has. No hour may go missing, so a day's orders must cover the day."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date

from coupling.errors import InputError
from coupling.files.faults import Faults
from coupling.files.tabular.periods import WrittenPeriod, grid
from coupling.files.tabular.tables import Row, Table
from coupling.session import TIME_UNITS, periods_in_day
from coupling.wording import counted

LONGER_PERIODS = "If longer periods are meant, write them as H1 or 00:00-01:00"


@dataclass
class Calendar:
    day: date
    mtu_minutes: int
    skipped: int = 0  # the day's periods before the auction's first
    _spans: dict[WrittenPeriod, range] = field(default_factory=dict)

    @property
    def periods(self) -> int:
        return periods_in_day(self.day, self.mtu_minutes) - self.skipped

    def span(self, row: Row) -> range:
        """The row's periods, as the session counts them. An hour in a day of quarter-hours has four."""
        written = row["period"]
        if (span := self._spans.get(written)) is None:
            minutes = max(written.minutes or 0, self.mtu_minutes)
            try:
                before = (written.on(self.day, minutes) - 1) * minutes // self.mtu_minutes - self.skipped
            except ValueError as error:
                raise row.error(str(error), "period") from None
            span = self._spans[written] = range(before + 1, before + 1 + minutes // self.mtu_minutes)
        return span

    def fitting(self, rows: Iterable[Row]) -> "Calendar":
        """The same auction in shorter periods, if the rows all show their lengths and some are shorter than ours."""
        shortest = min((row["period"].minutes or 0 for row in rows), default=0)
        if not 0 < shortest < self.mtu_minutes:
            return self
        return Calendar(self.day, shortest, self.skipped * self.mtu_minutes // shortest)

    def missing(self, covered: set[int]) -> str:
        """The other periods, in words. Empty if there are none."""
        missing = [period + self.skipped for period in range(1, self.periods + 1) if period not in covered]
        return ", ".join(map(str, missing[:6])) + (f" and {len(missing) - 6} more" if missing[6:] else "")

    def may_be_longer(self, covered: set[int]) -> bool:
        """Whether these are numbered as the hours, or half-hours, of a day that has shorter periods."""
        counts = (periods_in_day(self.day, unit) for unit in TIME_UNITS if unit > self.mtu_minutes)
        return not self.skipped and any(covered == set(range(1, count + 1)) for count in counts)

    def require_all(self, covered: set[int], what: str, file: str) -> None:
        if missing := self.missing(covered):
            whole = f"{self.day} has {counted(self.periods + self.skipped, 'period')} of {self.mtu_minutes} minutes"
            whole += " from midnight in Central European time"
            advice = f". {LONGER_PERIODS}" if self.may_be_longer(covered) else ""
            raise InputError(f"{whole}, but there {what} in period {missing}{advice}", file=file)


def calendar_of(day: date, orders: Sequence[Table], whole_day: bool) -> Calendar:
    """An intraday auction may begin late, but it too runs to the end of the day."""
    examples = first_rows(orders)
    calendar = Calendar(day, stated_unit(orders) or time_unit(day, examples))
    with Faults() as faults:
        for row in examples.values():
            with faults.noting():
                calendar.span(row)
    if not whole_day:
        calendar = Calendar(day, calendar.mtu_minutes, min(calendar.span(row)[0] for row in examples.values()) - 1)
    covered = {period for row in examples.values() for period in calendar.span(row)}
    calendar.require_all(covered, "are no orders", orders[0].file)
    return calendar


def first_rows(tables: Sequence[Table]) -> dict[WrittenPeriod, Row]:
    """Where each way of writing a period is first met."""
    rows: dict[WrittenPeriod, Row] = {}
    for table in tables:
        periods = table.column("period")
        for written, position in zip(periods.values, periods.firsts, strict=True):
            rows.setdefault(written, Row(table, position))
    return rows


def stated_unit(orders: Sequence[Table]) -> int | None:
    stated = None
    for row in (Row(table, position) for table in orders for position in table.column("mtu_minutes").firsts):
        stated = stated or row["mtu_minutes"]
        if row["mtu_minutes"] is not None and (row["mtu_minutes"] != stated or stated not in TIME_UNITS):
            raise row.error("expected 15, 30 or 60, and the same throughout an auction", "mtu_minutes")
    return stated


def time_unit(day: date, examples: dict[WrittenPeriod, Row]) -> int:
    """From the way that periods are written, or else from how many there are."""
    shown = [written.minutes for written in examples if written.minutes]
    shown += [grid({each.minute}) for each in examples if each.minute is not None]
    numbered = [written for written in examples if not written.minutes and written.clock is None]
    last = max(numbered, key=lambda written: written.number, default=None)
    shown += [unit for unit in TIME_UNITS if last and periods_in_day(day, unit) == last.number]
    if shown or last is None:
        return min(shown)
    hours = periods_in_day(day, 60)
    cause = f"the last period is {last.number}, but {day} has {hours} hours, or {4 * hours} quarter-hours"
    raise examples[last].error(f"{cause}. Number them all from 1, with no gap", "period")

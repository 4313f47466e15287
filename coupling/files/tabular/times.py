"""From times as a table gives them to delivery days and their periods, in Central European time."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta, tzinfo
from functools import cached_property
from typing import NamedTuple

from coupling.files.tabular.headings import Heading
from coupling.files.tabular.periods import WrittenPeriod, grid
from coupling.session import MARKET_TIME, TIME_UNITS

ONE_PERIOD = "must end 15, 30 or 60 minutes after it begins. Give each period a row"


class Written(NamedTuple):
    """What a row says of its time."""

    day: date | None
    period: WrittenPeriod
    end: WrittenPeriod | None


class Span(NamedTuple):
    start: datetime
    minutes: int | None

    @property
    def day(self) -> date:
        return self.start.astimezone(MARKET_TIME).date()

    @property
    def period(self) -> WrittenPeriod:
        local = self.start.astimezone(MARKET_TIME)
        return WrittenPeriod(0, self.minutes, timedelta(hours=local.hour, minutes=local.minute), bool(local.dst()))


@dataclass
class Times:
    """Of one table. ValueError is raised for what is wrong with it as a whole, and `faults` has what is with rows."""

    day: Heading | None
    period: Heading
    end: Heading | None
    written: list[Written]  # each once, in the order of the rows
    faults: dict[Written, str] = field(default_factory=dict)

    @property
    def zone(self) -> tzinfo:
        return self.period.zone or (self.day and self.day.zone) or MARKET_TIME

    @property
    def as_the_market_has_them(self) -> bool:
        plain_cells = all(not each.period.day and each.period.zone in (None, MARKET_TIME) for each in self.written)
        plain_header = self.day and self.day.zone in (None, MARKET_TIME) and self.period.edge != "end" and not self.end
        return bool(plain_cells and plain_header and self.zone is MARKET_TIME)

    @cached_property
    def _grid(self) -> int:
        return grid({each.period.minute or 0 for each in self.written})

    @cached_property
    def _in_hours(self) -> bool:
        return 23 <= max(each.period.number for each in self.written) <= 25

    def in_market_time(self) -> dict[Written, tuple[date, WrittenPeriod]]:
        self._check_header()
        # A number counts from the day's start, whichever end of the period it is named after.
        placed = {each: (each.day, each.period) for each in self.written if each.day and self._is_numbered(each)}
        spans = self._spans((each, each.period.day or each.day) for each in self.written if each not in placed)
        for each in placed:
            if each.end and each.end.clock is None and each.end != each.period:
                self.faults[each] = ONE_PERIOD
        spans |= self._within_delivery_days({each: span for each, span in spans.items() if not each.period.day})
        self._check_ends(spans)
        return placed | {each: (span.day, span.period) for each, span in spans.items()}

    def _check_header(self) -> None:
        if self.day and self.day.zone not in (None, MARKET_TIME, self.zone):
            raise ValueError(f"'{self.day.text}' and '{self.period.text}' name different time zones")
        periods = [each.period for each in self.written]
        if not self.day and periods and not any(period.day for period in periods):
            raise ValueError(f"this header lacks 'day', and the column '{self.period.text}' gives no dates")
        if not self.day and periods and not any(period.clock or period.minutes or period.zone for period in periods):
            raise ValueError(f"this header lacks 'period', and the column '{self.period.text}' gives no times of day")

    def _is_numbered(self, written: Written) -> bool:
        return written.period.clock is None and self.zone is MARKET_TIME

    @contextmanager
    def _noting(self, written: Written) -> Iterator[None]:
        try:
            yield
        except ValueError as error:
            self.faults.setdefault(written, str(error))

    def _spans(self, days: Iterable[tuple[Written, date | None]]) -> dict[Written, Span]:
        spans = {}
        for written, day in days:
            with self._noting(written):
                if day is None:
                    raise ValueError("needs its date too, since the table has no column 'day'")
                spans[written] = span = self._span(written, day)
                if written.day and written.period.day and written.day not in (day, span.day):
                    raise ValueError(f"lies in the delivery day {span.day}, but the row's day is {written.day}")
        return spans

    def _span(self, written: Written, day: date) -> Span:
        period = written.period
        if period.clock is None and not period.minutes:
            if not self._in_hours:
                raise ValueError("outside Central European time, give a time such as 22:15, or hours from 1 to 24")
            period = replace(period, minutes=60)
        if self.period.edge == "end" and period.clock is not None and not period.minutes:
            return Span(period.end(day, self.zone) - timedelta(minutes=self._grid), None)
        start = period.start(day, self.zone)
        if not (self.end and written.end and written.end.clock is not None):
            return Span(start, period.minutes)
        return Span(start, self._length(start, written.end, self.end.zone or period.zone or self.zone))

    def _length(self, start: datetime, end: WrittenPeriod, zone: tzinfo) -> int:
        """By the clocks of the start or of the end, which differ as they change."""
        zone = end.zone or zone
        for minutes in TIME_UNITS:
            length = timedelta(minutes=minutes)
            for shown in (start.astimezone(zone) + length, (start + length).astimezone(zone)):
                days = [shown.date(), shown.date() - timedelta(1)]  # the day before, for 24:00
                if shown.replace(tzinfo=None) in map(end.wall, days):
                    return minutes
        raise ValueError(ONE_PERIOD)

    def _within_delivery_days(self, spans: dict[Written, Span]) -> dict[Written, Span]:
        """Beside 22:00 UTC, 10 June is either that evening, or the delivery day that begins on the 9th at 22:00.

        Empty if it is the first.
        """
        spilling = {each.day for each, span in spans.items() if span.day != each.day}
        staying = {each.day for each, span in spans.items() if span.day == each.day}
        if not self.day or not spilling or self.day.zone not in (None, MARKET_TIME):
            return {}
        headed_so = self.day.zone and self.zone is not MARKET_TIME
        if spilling != staying and not headed_so:
            return {}
        moved = self._spans((each, each.day + (each.day - span.day)) for each, span in spans.items() if each.day)
        starts = list(dict.fromkeys(span.start for span in moved.values()))
        if self.day.zone or starts == sorted(starts):
            return moved
        raise ValueError(
            f"near midnight, '{self.day.text}' could be the delivery day or the date on the clock. Head it 'day (CET)' "
            "for the first. For the second, name its time zone, or give date and time in one column"
        )

    def _check_ends(self, spans: dict[Written, Span]) -> None:
        """A short day's second hour ends at 02:00 by one clock and 03:00 by the other, but only once."""
        shown: dict[datetime, Written] = {}
        for written, span in spans.items() if self.period.edge == "end" else ():
            first = shown.setdefault(span.start, written)
            if first.period.wall(span.day).time() != written.period.wall(span.day).time():
                self.faults[written] = f"ends the same period as an earlier time, since the clocks change on {span.day}"

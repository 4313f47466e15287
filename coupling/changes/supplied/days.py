"""Which of a table's days is laid over a stored day, and which of its times over which."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal, Self

import numpy as np

from coupling.session import MARKET_TIME, Session, midnight, periods_in_day
from coupling.tables import Floats, Ints

Rule = Literal["nearest_day", "same_date", "one_day"]

QUARTER = 15  # minutes: every time unit is a multiple of it
FRIDAY = 4


def nearest(days: Sequence[date], stored: date) -> date:
    """The same date, or else the day of the same kind that is nearest in the time of year, in whichever year."""

    def remoteness(day: date) -> tuple[bool, int, int, date]:
        apart = abs(day.timetuple().tm_yday - stored.timetuple().tm_yday)
        return _kind(day) != _kind(stored), min(apart, 365 - apart), abs((day - stored).days), day

    return stored if stored in days else min(days, key=remoteness)


def _kind(day: date) -> int:
    """Working days are one kind, Saturdays another, and Sundays a third."""
    return max(day.weekday(), FRIDAY)


def clock_quarters(day: date) -> Ints:
    """What the clock shows in each of the day's quarter-hours, in quarter-hours from 00:00."""
    starts = (midnight(day) + timedelta(minutes=QUARTER * number) for number in range(periods_in_day(day, QUARTER)))
    shown = (start.astimezone(MARKET_TIME) for start in starts)
    return np.array([(60 * each.hour + each.minute) // QUARTER for each in shown])


@dataclass(frozen=True)
class Pieces:
    """Where entries of the table fall in the session. One may fall in several places, or in none."""

    entry: Ints
    period: Ints
    length: Ints
    share: Floats  # of the piece's time that the entry covers


@dataclass(frozen=True)
class Overlay:
    """By the clock: a repeated hour takes the same rows twice, and one that the table lacks the hour before."""

    quarters: Ints  # for each quarter-hour of the session, the table's
    first: int  # the session's first quarter-hour, counted from midnight
    per_period: int  # quarter-hours in a period of the session
    per_table_period: int

    @classmethod
    def of(cls, day: date, mtu_minutes: int, session: Session) -> Self:
        theirs, ours = clock_quarters(day), clock_quarters(session.delivery_day)
        if len(theirs) == len(ours):
            quarters = np.arange(len(ours))
        else:
            wanted = np.where(np.isin(ours, theirs), ours, ours - 60 // QUARTER)
            quarters = (wanted[:, None] == theirs).argmax(axis=1)
        size = session.mtu_minutes // QUARTER
        first = session.start_period * size
        return cls(quarters[first : first + session.periods * size], first, size, mtu_minutes // QUARTER)

    @property
    def table_periods(self) -> Ints:
        """For each quarter-hour of the session."""
        return self.quarters // self.per_table_period

    def means(self, series: np.ndarray, unit: int = 1) -> Floats:
        """Entry x the table's period becomes entry x the session's: the mean over each `unit` of periods."""
        size = unit * self.per_period
        parts = series[:, self.table_periods].reshape(len(series), len(self.quarters) // size, size)
        mean = parts[..., 0] + (parts - parts[..., :1]).mean(axis=2)  # exact where the parts agree
        return np.repeat(mean, unit, axis=1)

    def pieces(self, period: Ints, length: Ints, unit: Ints) -> Pieces:
        """For entries with these periods of the table, cut or widened into `unit` periods of the session."""
        since = self.table_periods - period[:, None].astype(np.int16)
        entry, quarter = np.nonzero((since >= 0) & (since < length[:, None]))
        size, count = unit[entry] * self.per_period, len(self.quarters)
        begins = (quarter + self.first) // size * size - self.first
        start, end = begins.clip(min=0), (begins + size).clip(max=count)
        _, heads, covered = np.unique(entry * count + start, return_index=True, return_counts=True)
        start, span = start[heads], (end - start)[heads]
        return Pieces(entry[heads], start // self.per_period, span // self.per_period, covered / span)

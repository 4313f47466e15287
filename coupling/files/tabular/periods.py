"""Periods as markets write them: 7, H2, H2Q3 or 01:30-01:45."""

import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta

from coupling.session import MARKET_TIME, periods_in_day

NUMBERED = re.compile(r"(\d{1,3})(?:[.,]0+)?")
HOUR_AND_QUARTER = re.compile(r"h(\d{1,2})(?:[-_]?q0?([1-4]))?")
CLOCK = re.compile(r"([01]?\d|2[0-3]):(00|15|30|45)(?::00)?(?:[-\u2013]([01]?\d|2[0-4]):(00|15|30|45)(?::00)?)?")


@dataclass(frozen=True)
class WrittenPeriod:
    number: int = 0  # counted from 1 in time elapsed, so a long day ends with H25; 0 where `clock` is given
    minutes: int | None = None  # its length, where the spelling shows it
    clock: time | None = None

    def on(self, day: date, mtu_minutes: int) -> int:
        """Its number among the day's periods. Raises ValueError if the day has no such period, or two."""
        if self.minutes not in (None, mtu_minutes):
            raise ValueError(f"is a period of {self.minutes} minutes, but the day's are of {mtu_minutes}")
        count = periods_in_day(day, mtu_minutes)
        if self.clock is None:
            if self.number > count:
                raise ValueError(f"{day} has only {count} periods of {mtu_minutes} minutes")
            return self.number
        midnight = datetime.combine(day, time(), MARKET_TIME).astimezone(UTC)
        starts = [(midnight + timedelta(minutes=mtu_minutes * n)).astimezone(MARKET_TIME).time() for n in range(count)]
        if self.clock not in starts:
            raise ValueError(f"no period of {mtu_minutes} minutes begins at {self.clock:%H:%M} on {day}")
        if starts.count(self.clock) > 1:
            raise ValueError(f"{self.clock:%H:%M} comes twice on {day}. Number that day's periods from 1 to {count}")
        return starts.index(self.clock) + 1


def parse(text: str) -> WrittenPeriod:
    bare = "".join(text.lower().split())
    if (match := NUMBERED.fullmatch(bare)) and 1 <= int(match[1]) <= 100:
        return WrittenPeriod(int(match[1]))
    if (match := HOUR_AND_QUARTER.fullmatch(bare)) and 1 <= (hour := int(match[1])) <= 25:
        return WrittenPeriod(4 * (hour - 1) + int(match[2]), 15) if match[2] else WrittenPeriod(hour, 60)
    if match := CLOCK.fullmatch(bare):
        start = time(int(match[1]), int(match[2]))
        if not match[3]:
            return WrittenPeriod(clock=start)
        minutes = (60 * (int(match[3]) - start.hour) + int(match[4]) - start.minute) % (24 * 60)
        if minutes in (15, 30, 60):
            return WrittenPeriod(minutes=minutes, clock=start)
    raise ValueError(f"expected a period counted from 1, or one such as H1Q1 or 00:00-00:15, found '{text:.40}'")

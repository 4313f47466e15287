"""Periods as markets write them: 7, H2, H2Q3, 01:30-01:45 or 02:00 CEST."""

import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta

from coupling.session import MARKET_TIME, periods_in_day

LENGTHS = (15, 30, 60)
SUMMER, WINTER = timedelta(hours=2), timedelta(hours=1)
OFFSETS = dict.fromkeys(("cest", "+02:00", "+02", "a"), SUMMER) | dict.fromkeys(("cet", "+01:00", "+01", "b"), WINTER)

NUMBERED = re.compile(r"(\d{1,3})(?:[.,]0+)?")
HOUR_AND_QUARTER = re.compile(r"h(\d{1,2})(?:[-_]?q0?([1-4]))?")
TIME = rf"([01]?\d|2[0-4]):(00|15|30|45)(?::00)?(?:\(?({'|'.join(map(re.escape, OFFSETS))})\)?)?"
CLOCK = re.compile(rf"{TIME}(?:[-\u2013]{TIME})?")


@dataclass(frozen=True)
class WrittenPeriod:
    number: int = 0  # counted from 1 in time elapsed, so a long day ends with H25; 0 where `clock` is given
    minutes: int | None = None  # its length, where the spelling shows it
    clock: time | None = None
    offset: timedelta | None = None  # from UTC, which tells the two of a long day's 02:00 apart
    day_hours: int | None = None  # 23 or 25, if it ends as the clocks change

    def on(self, day: date, mtu_minutes: int) -> int:
        """Its number among the day's periods. Raises ValueError if the day has no such period, or two."""
        if self.minutes not in (None, mtu_minutes):
            raise ValueError(f"is a period of {self.minutes} minutes, but the day's are of {mtu_minutes}")
        if self.day_hours not in (None, periods_in_day(day, 60)):
            raise ValueError(f"is no single period, since the clocks do not change that way on {day}")
        count = periods_in_day(day, mtu_minutes)
        if self.clock is None:
            if self.number > count:
                raise ValueError(f"{day} has only {count} periods of {mtu_minutes} minutes")
            return self.number
        midnight = datetime.combine(day, time(), MARKET_TIME).astimezone(UTC)
        starts = ((midnight + timedelta(minutes=mtu_minutes * n)).astimezone(MARKET_TIME) for n in range(count))
        numbers = [
            number
            for number, start in enumerate(starts, 1)
            if start.time() == self.clock and self.offset in (None, start.utcoffset())
        ]
        if not numbers:
            season = {None: "", SUMMER: " in summer time", WINTER: " in winter time"}[self.offset]
            raise ValueError(f"no period of {mtu_minutes} minutes begins at {self.clock:%H:%M}{season} on {day}")
        if numbers[1:]:
            advice = f"Add CEST to the first and CET to the second, or number that day's periods from 1 to {count}"
            raise ValueError(f"{self.clock:%H:%M} comes twice on {day}. {advice}")
        return numbers[0]


def parse(text: str) -> WrittenPeriod:
    bare = "".join(text.lower().split())
    if (match := NUMBERED.fullmatch(bare)) and 1 <= int(match[1]) <= 100:
        return WrittenPeriod(int(match[1]))
    if (match := HOUR_AND_QUARTER.fullmatch(bare)) and 1 <= (hour := int(match[1])) <= 25:
        return WrittenPeriod(4 * (hour - 1) + int(match[2]), 15) if match[2] else WrittenPeriod(hour, 60)
    if (match := CLOCK.fullmatch(bare)) and (written := _by_the_clock(*match.groups(""))):
        return written
    raise ValueError(f"expected a period counted from 1, or one such as H1Q1 or 00:00-00:15, found '{text:.40}'")


def _by_the_clock(
    hour: str, minute: str, mark: str, end_hour: str, end_minute: str, end_mark: str
) -> WrittenPeriod | None:
    if hour == "24":
        return None
    start, offset = time(int(hour), int(minute)), OFFSETS.get(mark or end_mark)
    if not end_hour:
        return WrittenPeriod(clock=start, offset=offset)
    end = (int(end_hour), int(end_minute))
    minutes = (60 * (end[0] - start.hour) + end[1] - start.minute) % (24 * 60)
    if (start.hour, end) == (1, (3, 0)):
        minutes, offset, day_hours = minutes - 60, WINTER, 23
    elif (start.hour, end) == (2, (2, 0)):
        minutes, offset, day_hours = 60 - start.minute, SUMMER, 25
    else:
        day_hours = None
    return WrittenPeriod(0, minutes, start, offset, day_hours) if minutes in LENGTHS else None

"""Periods as markets write them: 7, H2, H2Q3, 01:30-01:45, 02:00 CEST or 2027-03-31T00:15Z."""

import re
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta, tzinfo

from coupling.files.tabular import time_zones
from coupling.session import MARKET_TIME, TIME_UNITS, midnight, periods_in_day
from coupling.wording import counted

DAY_MINUTES = 24 * 60

NUMBERED = re.compile(r"(\d{1,3})(?:[.,]0+)?")
HOUR_AND_QUARTER = re.compile(r"he?(\d{1,2})(?:[-_]?q0?([1-4]))?")
MARK = rf"{time_zones.MARK}|a|b|(?<=\d:\d\d:00)-{time_zones.OFFSET}"  # without seconds, -01:00 is a period's end
TIME = rf"([01]?\d|2[0-4]):(00|15|30|45)(?::00(?:\.0+)?)?([ap]m)?(?:\(?({MARK})\)?)?"
CLOCK = re.compile(rf"{TIME}(?:[-\u2013/]{TIME})?")
DATED = re.compile(r"(.{6,40}?)(?:,? |t)(\d\d?:\d\d.*)")
UP_TO_A_DATE = re.compile(r"(.*?\d:\d\d.*?)(?: - | ?[\u2013/] ?)(.{6,40}?)(?:,? |t)(\d\d?:\d\d.*)")


@dataclass(frozen=True)
class WrittenPeriod:
    number: int = 0  # counted from 1 in time elapsed, so a long day ends with H25; 0 where `clock` is given
    minutes: int | None = None  # its length, where the spelling shows it
    clock: timedelta | None = None  # what the clock shows, up to 24:00
    summer: bool | None = None  # tells the two of a long day's 02:00 apart
    zone: tzinfo | None = None  # where the cell names one
    day: date | None = None  # likewise
    jump: int = 0  # the minutes by which the clocks go forward as it ends

    def on(self, day: date, mtu_minutes: int) -> int:
        """Its number among the day's periods. Raises ValueError if the day has no such period, or two."""
        if self.minutes not in (None, mtu_minutes):
            raise ValueError(f"is a period of {self.minutes} minutes, but the day's are of {mtu_minutes}")
        if self.clock is None:
            if self.number > (count := periods_in_day(day, mtu_minutes)):
                raise ValueError(f"{day} has only {counted(count, 'period')} of {mtu_minutes} minutes")
            return self.number
        elapsed = replace(self, minutes=mtu_minutes).start(day, MARKET_TIME) - midnight(day)
        before, rest = divmod(elapsed, timedelta(minutes=mtu_minutes))
        if rest or not 0 <= before < periods_in_day(day, mtu_minutes):
            raise ValueError(f"no period of {mtu_minutes} minutes begins at {self._shown} on {day}")
        return before + 1

    def start(self, day: date, zone: tzinfo) -> datetime:
        """In UTC. `day` and `zone` are the table's, and hold unless the cell gives its own."""
        day, zone = self.day or day, self.zone or zone
        length = timedelta(minutes=self.minutes or 0)
        if self.clock is None:
            start = midnight(day, zone) + (self.number - 1) * length
            if start.astimezone(zone).date() != day:
                raise ValueError(f"{day} has no period {self.number} of {self.minutes} minutes")
            return start
        found = moments(self.wall(day), zone, self.summer)
        if self.jump:
            end = self.wall(day) + length + timedelta(minutes=self.jump)
            found = [start for start in found if start + length in moments(end, zone)]
            if not found:
                raise ValueError(f"is no single period, since the clocks do not change that way on {day}")
        return self._only(found, day, "begins")

    def end(self, day: date, zone: tzinfo) -> datetime:
        """Likewise, where the clock shows the period's end. As the clocks change, it may show either time."""
        day, zone, minute = self.day or day, self.zone or zone, timedelta(minutes=1)
        by_old_clock = [moment + minute for moment in moments(self.wall(day) - minute, zone, self.summer)]
        return self._only(by_old_clock or moments(self.wall(day), zone, self.summer), day, "ends")

    def wall(self, day: date) -> datetime:
        return datetime.combine(self.day or day, time()) + (self.clock or timedelta())

    def _only(self, found: list[datetime], day: date, verb: str) -> datetime:
        if not found:
            length = f" of {self.minutes} minutes" if self.minutes else ""
            season = {None: "", True: " in summer time", False: " in winter time"}[self.summer]
            raise ValueError(f"no period{length} {verb} at {self._shown}{season} on {day}")
        if found[1:]:
            advice = "Add A to the first and B to the second, or number that day's periods from 1"
            raise ValueError(f"{self._shown} comes twice on {day}. {advice}")
        return found[0]

    @property
    def minute(self) -> int | None:
        """Past the hour."""
        return None if self.clock is None else self.clock.seconds // 60 % 60

    @property
    def _shown(self) -> str:
        return f"{(self.clock or timedelta()) // timedelta(hours=1):02}:{self.minute:02}"


def moments(wall: datetime, zone: tzinfo, summer: bool | None = None) -> list[datetime]:
    """When the zone's clocks show this: once, or as they change, never or twice."""
    found = sorted({wall.replace(tzinfo=zone, fold=fold).astimezone(UTC) for fold in (0, 1)})
    local = {moment: moment.astimezone(zone) for moment in found}
    return [
        moment
        for moment, shown in local.items()
        if shown.replace(tzinfo=None) == wall and summer in (None, bool(shown.dst()))
    ]


def grid(minutes_past: set[int]) -> int:
    """The longest periods that could begin at these minutes past the hour."""
    return max(length for length in TIME_UNITS if not any(minute % length for minute in minutes_past))


def split(text: str) -> tuple[list[str], str]:
    """The dates in a cell, of the start and of the end, and what is left."""
    if not (dated := DATED.fullmatch(" ".join(text.lower().split())[:200])) or ":" in dated[1]:
        return [], text
    if span := UP_TO_A_DATE.fullmatch(dated[2]):
        return [dated[1], span[2]], f"{span[1]}/{span[3]}"
    return [dated[1]], dated[2]


def parse(text: str) -> WrittenPeriod:
    bare = "".join(text.lower().split())
    if (match := NUMBERED.fullmatch(bare)) and 1 <= int(match[1]) <= 100:
        return WrittenPeriod(int(match[1]))
    if (match := HOUR_AND_QUARTER.fullmatch(bare)) and 1 <= (hour := int(match[1])) <= 25:
        return WrittenPeriod(4 * (hour - 1) + int(match[2]), 15) if match[2] else WrittenPeriod(hour, 60)
    if (match := CLOCK.fullmatch(bare)) and (written := _by_the_clock(match.groups(""))):
        return written
    advice = ". Head hours from 0 to 23 'hour (beginning)'" if bare in ("0", "00") else ""
    raise ValueError(
        f"expected a period counted from 1, or one such as H1Q1 or 00:00-00:15, found '{text:.40}'{advice}"
    )


def _by_the_clock(parts: tuple[str, ...]) -> WrittenPeriod | None:
    start, mark, end_mark = _minutes(*parts[:3]), parts[3] or parts[7], parts[7] or parts[3]
    if start > DAY_MINUTES:
        return None
    written = WrittenPeriod(clock=timedelta(minutes=start), summer=time_zones.in_summer(mark), zone=_zone(mark))
    if not parts[4]:
        return written
    end = _minutes(*parts[4:7])
    shown = (end - start + _fixed_offset(mark) - _fixed_offset(end_mark)) % DAY_MINUTES
    for jump in (0, 60, -60) if end % 60 == 0 and end <= 4 * 60 else (0,):  # Europe's clocks change by 04:00
        if (minutes := (shown - jump) % DAY_MINUTES) in TIME_UNITS:
            return replace(written, minutes=minutes, jump=jump, summer=None if jump else written.summer)
    return None


def _minutes(hour: str, minute: str, half: str) -> int:
    return 60 * (int(hour) % 12 + 12 * (half == "pm") if half else int(hour)) + int(minute)


def _zone(mark: str) -> tzinfo | None:
    return None if mark in ("", "a", "b") else time_zones.named(mark)


def _fixed_offset(mark: str) -> int:
    offset = zone.utcoffset(None) if (zone := _zone(mark)) else None
    return (offset or timedelta()) // timedelta(minutes=1)

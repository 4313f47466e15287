"""Columns of dates with times of day. Their values are seconds since 1970, in UTC."""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta, tzinfo
from typing import Any

from coupling.files.tabular import dates, periods, time_zones
from coupling.files.tabular.kinds import Cell, Column, Evidence, as_text
from coupling.session import MARKET_TIME

SERIAL = re.compile(r"[3-7]\d{4}([.,]\d+)?")  # a spreadsheet's date that has lost its format
CLOCK = re.compile(
    rf"(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([ap]m)? ?\(?({time_zones.MARK}|a|b|-{time_zones.OFFSET})?\)?"
)


class Moment(Column):
    """Every instant that a cell could mean. The row's delivery then tells 01/06 from 06/01."""

    takes = "A date and time, best as 2027-03-30T16:00:05.120Z. With no time zone it is Central European"
    zone: tzinfo = MARKET_TIME  # unless the heading or the cell names another

    def __init__(self, name: str, *spellings: str, **options: Any) -> None:
        zoned = (f"{spelling} {zone}" for spelling in (name, *spellings) for zone in ("utc", "cet"))
        super().__init__(name, *spellings, *zoned, **options)

    def parse(self, cell: Cell, evidence: Evidence) -> Any:
        return self.instants(as_text(cell), evidence)

    def days(self, text: str, evidence: Evidence) -> set[date]:
        found = set(dates.readings(text).values())
        return found if found and not evidence.stated.date_order else {evidence.day(text)}

    def instants(self, text: str, evidence: Evidence) -> tuple[float, ...]:
        if text[4:5] == "-":  # most cells, so they come first
            with suppress(ValueError):
                if (moment := datetime.fromisoformat(text)).tzinfo and moment.year in dates.YEARS:
                    return (moment.timestamp(),)
        days, clock, mark = self._parts(text, evidence)
        zone = self.zone if mark in ("", "a", "b") else time_zones.named(mark)
        walls = (datetime.combine(day, time()) + clock for day in sorted(days))
        found = (each for wall in walls for each in periods.moments(wall, zone, time_zones.in_summer(mark)))
        if not (instants := tuple(each.timestamp() for each in found)):
            raise ValueError(f"the clocks never show '{text:.40}'")
        return instants

    def _parts(self, text: str, evidence: Evidence) -> tuple[set[date], timedelta, str]:
        if SERIAL.fullmatch(text):
            return {evidence.epoch}, timedelta(milliseconds=round(float(text.replace(",", ".")) * 86_400_000)), ""
        if dates.readings(text) and ":" not in text:  # a spreadsheet leaves midnight out
            return self.days(text, evidence), timedelta(), ""
        dated = periods.DATED.fullmatch(" ".join(text.lower().split())[:200])
        if dated and (clock := CLOCK.fullmatch(dated[2])):
            hours, minutes, seconds, half, mark = clock.groups("")
            hour, second = (
                int(hours) % 12 + 12 * (half == "pm") if half else int(hours),
                float(seconds.replace(",", ".") or 0),
            )
            shown = timedelta(hours=hour, minutes=int(minutes), seconds=second)
            if int(minutes) < 60 and second < 60 and shown <= timedelta(1):
                return self.days(dated[1], evidence), shown, mark
        raise ValueError(f"expected a date and time such as 2027-03-30T16:00:05Z, found '{text:.40}'")


class Delivery(Moment):
    """One instant, on a quarter of an hour."""

    def days(self, text: str, evidence: Evidence) -> set[date]:
        return {evidence.day(text)}

    def parse(self, cell: Cell, evidence: Evidence) -> Any:
        instant, *others = self.instants(text := as_text(cell), evidence)
        if others:
            raise ValueError(f"'{text:.40}' comes twice as the clocks change. Add A or B to it, or its offset from UTC")
        if round(instant) % 900:
            raise ValueError(f"expected a time on a quarter of an hour, found '{text:.40}'")
        return round(instant)


class Contract(Delivery):
    """The start and the end in one cell."""

    takes = "The start and end of delivery, such as 20270331 12:00-20270331 12:15"

    def parse(self, cell: Cell, evidence: Evidence) -> Any:
        if not (both := re.fullmatch(r"(.+?\d:\d\d\S*?) ?[-\u2013/] ?(\d\S{5,}[ T]\d\d?:\d\d.*)", as_text(cell)[:200])):
            raise ValueError(f"expected a contract such as 20270331 12:00-20270331 12:15, found '{as_text(cell):.40}'")
        return Delivery.parse(self, both[1], evidence), Delivery.parse(self, both[2], evidence)

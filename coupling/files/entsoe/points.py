"""From the points of a time series to the market's delivery days and periods."""

import re
from collections.abc import Callable, Iterator
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple
from xml.etree.ElementTree import Element

from coupling.errors import InputError
from coupling.files.entsoe.parsing import fields
from coupling.files.tabular.periods import WrittenPeriod
from coupling.files.tabular.times import Span
from coupling.session import MARKET_TIME, TIME_UNITS

FIXED, UNTIL_THE_NEXT = "A01", "A03"  # curve types
BY_THE_CLOCK = re.compile(r"PT(?:(\d{1,4})H)?(?:(\d{1,5})M)?")
BY_THE_CALENDAR = re.compile(r"P([1-9]\d{0,2})([DWMY])")


class Point(NamedTuple):
    position: int
    element: Element
    start: datetime
    length: int  # the number of the market's periods that it holds for
    minutes: int  # of each

    def periods(self) -> Iterator[tuple[date, WrittenPeriod]]:
        return (_placed(self.start + timedelta(minutes=self.minutes * n), self.minutes) for n in range(self.length))


@lru_cache(maxsize=40_000)  # a year of quarter-hours
def _placed(start: datetime, minutes: int) -> tuple[date, WrittenPeriod]:
    span = Span(start, minutes)
    return span.day, span.period


def points_of(series: Element) -> Iterator[Point]:
    """An error's field is its place within the time series."""
    curve = fields(series).get("curveType") or FIXED
    if curve not in (FIXED, UNTIL_THE_NEXT):
        raise InputError(f"expected the curve type {FIXED} or {UNTIL_THE_NEXT}, found '{curve:.20}'")
    for period in series.iterfind("{*}Period"):
        start, end = (_moment(period.findtext(f"{{*}}timeInterval/{{*}}{edge}", ""), edge) for edge in ("start", "end"))
        after, minutes = _resolution(period.findtext("{*}resolution", "").strip(), start)
        points = _by_position(period)
        positions = sorted(points)
        for position, following in zip(positions, [*positions[1:], None], strict=False):
            place = f"position {position}"
            try:
                begins = after(position - 1)
                ends = after(position) if curve == FIXED else after(following - 1) if following else end
            except (OverflowError, ValueError):
                begins = ends = end
            if begins >= end:
                raise InputError(f"lies past the end of its period, {end:%Y-%m-%d %H:%M} UTC", field=place)
            count, rest = divmod(min(ends, end) - begins, timedelta(minutes=minutes))
            if rest or begins.minute % minutes or begins.second:
                raise InputError(f"does not begin and end with the market's periods of {minutes} minutes", field=place)
            yield Point(position, points[position], begins, count, minutes)


def _by_position(period: Element) -> dict[int, Element]:
    points: dict[int, Element] = {}
    for point in period.iterfind("{*}Point"):
        text = point.findtext(point.tag.removesuffix("Point") + "position", "").strip()
        if not re.fullmatch(r"0*[1-9][0-9]{0,6}", text[:20]) or text[20:]:
            raise InputError(f"expected a position counted from 1, found '{text:.20}'")
        if points.setdefault(int(text), point) is not point:
            raise InputError("is given twice", field=f"position {text}")
    return points


def _moment(text: str, edge: str) -> datetime:
    try:
        moment = datetime.fromisoformat(text.strip())
        if moment.tzinfo and 1990 <= moment.year <= 2200:
            return moment.astimezone(UTC)
    except ValueError:
        pass
    raise InputError(f"expected a period's {edge} such as 2027-03-30T22:00Z, found '{text.strip():.40}'")


def _resolution(text: str, start: datetime) -> tuple[Callable[[int], datetime], int]:
    """The time after so many steps, and the length of the market's periods that fit them."""
    if (match := BY_THE_CLOCK.fullmatch(text)) and (minutes := 60 * int(match[1] or 0) + int(match[2] or 0)):
        fitting = max((unit for unit in TIME_UNITS if minutes % unit == 0), default=min(TIME_UNITS))
        return lambda steps: start + timedelta(minutes=minutes * steps), fitting
    if not (match := BY_THE_CALENDAR.fullmatch(text)):
        raise InputError(f"expected a resolution such as PT15M, PT60M or P1D, found '{text:.20}'")
    days, months = (
        int(match[1]) * {"D": 1, "W": 7}.get(match[2], 0),
        int(match[1]) * {"M": 1, "Y": 12}.get(match[2], 0),
    )
    local = start.astimezone(MARKET_TIME)
    first = (local + timedelta(hours=12)).date().replace(day=1)  # further east, a month begins before our midnight

    def after(steps: int) -> datetime:
        years, month = divmod(first.month - 1 + months * steps, 12)
        return (local + (date(first.year + years, month + 1, 1) - first) + timedelta(days * steps)).astimezone(UTC)

    return after, 60

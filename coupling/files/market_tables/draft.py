"""A session's entries, each with the rows that it came from, so that a fault is named by its row."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from coupling.errors import InputError
from coupling.files.faults import Faults
from coupling.files.market_tables.calendar import Calendar
from coupling.files.session_reader import session_from_data
from coupling.files.session_schema import FORMAT
from coupling.files.tabular.tables import Row
from coupling.session import Session

PLACE = re.compile(r"(\w+)\[(\d+)\]\.(\w+)(?:\[(\d+)\])?")


class Draft:
    def __init__(self, calendar: Calendar, spellings: dict[str, str]) -> None:
        """`spellings` are those of other days' zones, by their lower case. New ones are added to them."""
        self.calendar = calendar
        self._spellings = spellings
        self.notes: list[str] = []
        self.zones: dict[str, str] = {}  # this session's, by their lower case
        self.units: dict[str, int] = {}  # the minutes of the zones that have a longer time unit, by their lower case
        self.entries: dict[str, list[dict[str, Any]]] = defaultdict(list)
        self._origins: dict[str, list[Sequence[Row]]] = defaultdict(list)

    def zone(self, name: str) -> str:
        key = name.casefold()
        return self.zones.get(key) or self.zones.setdefault(key, self._spellings.setdefault(key, name))

    def unit(self, zone: str) -> int:
        return self.units.get(zone.casefold(), self.calendar.mtu_minutes)

    def add(self, kind: str, rows: Sequence[Row], entry: dict[str, Any]) -> None:
        """`rows` follow the entry's lists. A field that is None takes its default."""
        self.add_entry(kind, rows, {name: value for name, value in entry.items() if value is not None})

    def add_entry(self, kind: str, rows: Sequence[Row], entry: Any) -> None:
        self.entries[kind].append(entry)
        self._origins[kind].append(rows)

    def session(self, name: str) -> Session:
        calendar = self.calendar
        head = {"format": FORMAT, "delivery_day": calendar.day.isoformat(), "mtu_minutes": calendar.mtu_minutes}
        try:
            return session_from_data(
                head | {"periods": calendar.periods, "start_period": calendar.skipped + 1} | self.entries
            )
        except InputError as error:
            place = PLACE.match(error.field)
            rows = self._origins[place[1]][int(place[2])] if place else ()
            if not place or not rows:
                raise error.in_file(name) from None
            raise rows[min(int(place[4] or 0), len(rows) - 1)].error(error.cause, place[3]) from None


def agreed(rows: Sequence[Row], column: str) -> Any:
    """The value of a column that belongs to all the rows together. It is enough to give it in one."""
    values = {row[column] for row in rows} - {None}
    if len(values) < 2:
        return next(iter(values), None)
    given = [row for row in rows if row[column] is not None]
    with Faults() as faults:
        for row in given:
            if str(row[column]).casefold() != str(given[0][column]).casefold():
                faults.add(row.error(f"differs from row {given[0].line}, which it belongs with", column))
    return given[0][column]

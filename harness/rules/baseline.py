"""Changes with the day on which each went live, so that no session gets a change twice."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from coupling.changes.specification import Operation, operations_to_data
from coupling.files.change_reader import change_from_operations

# `operations` as a change file has them, and `live_from`: an ISO day, or None if it is not live yet.
DatedChange = dict[str, Any]


@dataclass(frozen=True)
class GoLive:
    """When the requests that are assessed together go live."""

    first: date
    last: date
    window_ends_on: date | None = None

    def follows(self, live: date, window_starts_on: date | None) -> bool:
        """Whether they come on top of an accepted change. One accepted for a window counts throughout that window."""
        if self.window_ends_on is None:
            return live <= self.last
        return live <= self.last or min(live, window_starts_on or live) <= self.window_ends_on

    def within(self, first_day: date, last_day: date) -> bool:
        """Whether a corrective measure is in force at each go-live. It would otherwise hide what a change costs."""
        return first_day <= self.first and self.last <= last_day


def undated(operations: Sequence[Any]) -> DatedChange:
    return {"live_from": None, "operations": operations_to_data(operations)}


def operations_on(day: date, changes: Iterable[DatedChange]) -> tuple[Operation, ...]:
    """Those that a session of this day does not already contain."""
    return operations_of(each for each in changes if lacks(day, each))


def lacks(day: date, change: DatedChange) -> bool:
    return not change["live_from"] or day.isoformat() < change["live_from"]


def operations_of(changes: Iterable[DatedChange]) -> tuple[Operation, ...]:
    return tuple(operation for each in changes for operation in change_from_operations(each["operations"]).operations)

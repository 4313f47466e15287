"""Changes with the day on which each went live, so that no session gets a change twice."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

from coupling.changes.specification import Operation, operations_to_data
from coupling.files.change_reader import change_from_operations

# `operations` as a change file has them, and `live_from`: an ISO day, or None if it is not live yet.
DatedChange = dict[str, Any]


def undated(operations: Sequence[Any]) -> DatedChange:
    return {"live_from": None, "operations": operations_to_data(operations)}


def operations_on(day: date, changes: Iterable[DatedChange]) -> tuple[Operation, ...]:
    """Those that a session of this day does not already contain."""
    return operations_of(each for each in changes if not each["live_from"] or day.isoformat() < each["live_from"])


def operations_of(changes: Iterable[DatedChange]) -> tuple[Operation, ...]:
    return tuple(operation for each in changes for operation in change_from_operations(each["operations"]).operations)

"""Changes with the day on which each went live, so that no session gets a change twice."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from msgspec import structs

from coupling.changes.products.limit import LimitUsage
from coupling.changes.specification import Operation, operations_to_data
from coupling.files.change_reader import change_from_operations

# `operations` as a change file has them, and `live_from`: an ISO day, or None if it is not live yet.
# A corrective measure also has `measure`, which is true.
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


def undated(operations: Sequence[Any], *, measure: bool = False) -> DatedChange:
    return {"live_from": None, "operations": operations_to_data(operations)} | ({"measure": True} if measure else {})


def operations_on(day: date, changes: Iterable[DatedChange]) -> tuple[Operation, ...]:
    """Those that a session of this day does not already contain."""
    return operations_of(each for each in changes if lacks(day, each))


def operations_within_europe(
    day: date, changes: Iterable[DatedChange], stored: Iterable[str]
) -> tuple[tuple[Operation, ...], set[str]]:
    """The same for a day that is completed, and the zones that are then not made up.

    A corrective measure's limit on usage comes from the usage range, which counts the stored zones alone.
    """
    operations, zones = list[Operation](), set(stored)
    for change in changes:
        for operation in operations_on(day, [change]):
            named = {zone for zone, _ in operation.named_zones()}
            if not named or named & zones:
                zones.update(zone for zone, _ in operation.new_zones())
            counted = change.get("measure") and isinstance(operation, LimitUsage) and not operation.zones
            operations.append(structs.replace(operation, counted_in=tuple(sorted(zones))) if counted else operation)
    return tuple(operations), zones


def lacks(day: date, change: DatedChange) -> bool:
    return not change["live_from"] or day.isoformat() < change["live_from"]


def operations_of(changes: Iterable[DatedChange]) -> tuple[Operation, ...]:
    return tuple(operation for each in changes for operation in change_from_operations(each["operations"]).operations)

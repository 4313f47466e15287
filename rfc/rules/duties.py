"""Where a duty to publish stands."""

from datetime import date


def state_of(due: date | None, done_on: date | None, today: date) -> str:
    """`done`, `done_late`, `due` or `overdue`. A standing duty has no date, and is `missing` until it is done."""
    if done_on:
        return "done_late" if due and done_on > due else "done"
    if due is None:
        return "missing"
    return "overdue" if today > due else "due"

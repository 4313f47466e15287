"""Something that the regulation wants agreed or published by a date."""

from dataclasses import dataclass
from datetime import date

from accounts import clock


@dataclass(frozen=True)
class Duty:
    key: str
    title: str
    article: str
    due: date
    done_on: date | None

    @property
    def state(self) -> str:
        return state_of(self.due, self.done_on, clock.today())


def state_of(due: date | None, done_on: date | None, today: date) -> str:
    """`done`, `done_late`, `due` or `overdue`. A standing duty has no date, and is `missing` until it is done."""
    if done_on:
        return "done_late" if due and done_on > due else "done"
    if due is None:
        return "missing"
    return "overdue" if today > due else "due"

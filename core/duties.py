"""Something that the regulation wants agreed or published by a date."""

from dataclasses import dataclass
from datetime import date

from django.utils.functional import Promise

from accounts import clock

STATES = {"overdue": "Overdue", "missing": "Missing", "due": "To do", "done": "Done", "done_late": "Done late"}


@dataclass(frozen=True)
class Duty:
    key: str  # what is owed, such as "report" or "workshop-2027"
    title: str
    article: str
    due: date | None  # None for a standing duty
    done_on: date | None
    path: str | Promise = ""  # the page on which to do it
    note: str = ""

    @property
    def state(self) -> str:
        if self.done_on:
            return "done_late" if self.due and self.done_on > self.due else "done"
        if self.due is None:
            return "missing"
        return "overdue" if clock.today() > self.due else "due"

    @property
    def state_label(self) -> str:
        return STATES[self.state]

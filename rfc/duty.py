"""Something that the regulation wants agreed or published by a date."""

from dataclasses import dataclass
from datetime import date

from accounts import clock
from rfc.rules.duties import state_of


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

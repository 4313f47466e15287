"""What the operations on a stream's rules share, and the times of day that they name."""

import re
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from typing import Annotated, Literal

from coupling.changes.base import BaseOperation, Fault, Values
from coupling.changes.counts import Usage
from coupling.changes.fields import Label
from coupling.fields import Name
from coupling.session import MARKET_TIME, midnight

DAYS = {"before": "the day before delivery", "delivery": "the delivery day"}
CLOCK = re.compile(r"([01]?\d|2[0-3])[:.]([0-5]\d)")

Day = Annotated[Literal["before", "delivery"], Label("On", choices=DAYS, radio=True)]
TimeOfDay = Annotated[Name, Label("Time of day", "In Central European time, such as 15:00.")]


class RuleOperation(BaseOperation, frozen=True):
    heading = "Gates and trading rules"
    in_auctions = False


class TimetableOperation(RuleOperation, frozen=True):
    @classmethod
    def faults(cls, values: Values) -> Iterator[Fault]:
        if "time" in cls.__struct_fields__ and not CLOCK.fullmatch(values["time"]):
            yield Fault("time", "'time' must be a time of day, such as 15:00", "Give a time of day, such as 15:00.")

    def why_untested(self, usages: Sequence[Usage], earlier: Sequence[BaseOperation]) -> str | None:
        if all(usage.timed is False for usage in usages):
            return "the streams' events have no times, so no gate closes and no auction is held"
        return None


def clock(text: str) -> time:
    return time(*map(int, re.split("[:.]", text)))  # type: ignore[arg-type]


def in_words(day: str, text: str) -> str:
    return f"{clock(text):%H:%M} on {DAYS[day]}"


def seconds(delivery_day: date, day: str, text: str) -> float:
    """As a stream counts them, from the start of the delivery day."""
    moment = datetime.combine(delivery_day - timedelta(day == "before"), clock(text), MARKET_TIME)
    return (moment - midnight(delivery_day)).total_seconds()

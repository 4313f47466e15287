"""What the operations with a table of days share: the table, and the rule by which it is laid over a stored day."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import Annotated, Self

from msgspec import Meta, structs

from coupling import limits
from coupling.changes.base import BaseOperation, Fault, Values
from coupling.changes.fields import Label
from coupling.changes.supplied import packed
from coupling.changes.supplied.days import Overlay, Rule, nearest
from coupling.changes.supplied.packed import Summary
from coupling.changes.wording import listed
from coupling.errors import InputError
from coupling.fields import Name
from coupling.files.columns import ints
from coupling.files.session_reader import parse_session
from coupling.session import NONE, Session
from coupling.tables import Ints

HEADING = "Your own table"
RULES = {
    "nearest_day": "its rows of the same date, or else of the nearest day of the same kind in the time of year",
    "same_date": "its rows of the same date. A stored day that the table lacks stops the assessment",
    "one_day": "one of its days, the same for all",
}
Days = Annotated[
    Rule,
    Label(
        "Each stored day takes from the table",
        "The kinds are working days, Saturdays and Sundays. Periods go by the clock, so days of 23 and 25 hours fit. "
        "A longer period of the table holds throughout, and shorter ones give their mean.",
        choices=RULES,
        radio=True,
    ),
]
OneDay = Annotated[date | None, Label("That one day", "Only for the last choice, and if the table has several days.")]
TableZones = Annotated[
    tuple[Name, ...],
    Meta(min_length=1, max_length=limits.ZONES),
    Label("Zones", "Tick none for all that the table has.", offers="zones", optional=True),
]


class TableOperation(BaseOperation, frozen=True, kw_only=True):
    """Its JSON names the zones, so conflicts are found, and other parties told, without opening the table."""

    table: str
    zones: TableZones
    days: Days = "nearest_day"
    day: OneDay = None

    @classmethod
    def faults(cls, values: Values) -> Iterator[Fault]:
        if values["day"] and values["days"] != "one_day":
            yield Fault("day", "'day' goes only with the rule 'one_day'", "Leave this empty, or choose one day above.")

    @classmethod
    def from_table(cls, values: Values, summary: Summary) -> Values:
        return {} if values.get("zones") else {"zones": summary.zones}

    def table_faults(self, summary: Summary) -> Iterator[Fault]:
        has = {zone.casefold() for zone in self.zones_in(summary)}
        if lacking := [zone for zone in self.zones if zone.casefold() not in has]:
            yield Fault("zones", f"the table has no {packed.KIND_NAMES[summary.kind]} for {listed(lacking)}")
        span = f"its days run from {summary.days[0]} to {summary.days[-1]}"
        if self.day and self.day not in summary.days:
            yield Fault("day", f"the table has no rows of {self.day}; {span}")
        if self.days == "one_day" and not self.day and summary.days[1:]:
            yield Fault("day", f"say which of the table's days is laid over all; {span}")

    def zones_in(self, summary: Summary) -> Sequence[str]:
        return summary.zones

    def days_lacking(self, summary: Summary, stored: Iterable[date]) -> list[date]:
        return sorted(set(stored).difference(summary.days)) if self.days == "same_date" else []

    def in_baseline(self) -> Self:
        """An accepted change must not stop every later assessment for the days that were imported since."""
        return structs.replace(self, days="nearest_day") if self.days == "same_date" else self

    @property
    def source(self) -> str:
        """In words."""
        rule = {
            "nearest_day": "by the same date or else the nearest day of the same kind",
            "same_date": "date by date",
            "one_day": f"taking {self.day or 'its one day'} for every day",
        }
        return f"the supplied table {self.table[:8]}, {rule[self.days]}"

    @property
    def summary(self) -> Summary:
        return packed.checked_summary(self, "table")

    def day_for(self, stored: date) -> date:
        summary = self.summary
        if self.days_lacking(summary, [stored]):
            raise InputError(f"the supplied table {self.table[:8]} has no rows of {stored}, and goes date by date")
        return self.day or nearest(summary.days, stored)

    def laid_over(self, session: Session) -> tuple[Session, Overlay, Ints]:
        """The table's day, how its times fall, and the position in the session of each of its zones that is chosen."""
        day = self.day_for(session.delivery_day)
        rows = parse_session(packed.opened(self.table).read(day), f"the supplied table {self.table[:8]}")
        chosen = {zone.casefold(): session.zones.id.index(zone) for zone in self.zones if zone in session.zones.id}
        place = ints(chosen.get(zone.casefold(), NONE) for zone in rows.zones.id)
        return rows, Overlay.of(day, rows.mtu_minutes, session), place

    def preview_note(self, after: Session) -> str:
        return f"This day takes the table's rows of {self.day_for(after.delivery_day)}."

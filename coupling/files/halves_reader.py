"""Read the table that says which stored orders go to which half of a split zone."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from msgspec import structs

from coupling.changes.supplied.days import QUARTER, clock_quarters
from coupling.changes.supplied.halves import Placing
from coupling.errors import InputError
from coupling.files.faults import Faults
from coupling.files.market_tables.calendar import Calendar, time_unit
from coupling.files.tabular.kinds import Choice, Day, Number, Period, Text
from coupling.files.tabular.layouts import Layout
from coupling.files.tabular.tables import Row, Table

ORDINARY_DAY = date(2027, 1, 4)  # of 24 hours, for rows that hold on every day

HALVES = Layout(
    "orders by half",
    [
        Text("zone", "half", "bidding zone", about="The half that they go to: the old zone's name, or the new one's."),
        Text("id", "order id", "order", required=False, about="One block, or one other order that has an id."),
        Text("hub", required=False, about="All the orders of this hub or, with a share, its curves."),
        Number(
            "share", low=0, high=1, required=False, about="Of the curves' volume, such as 0.4. The rest goes across."
        ),
        Choice("side", of={"buy": ["b"], "sell": ["s"]}, required=False, about="With a share: only these curves."),
        Period("period", "hour", "mtu", required=False, about="With a share: only this period."),
        Day("day", "date", "delivery day", required=False, about="Empty means every day."),
    ],
)


def read_placings(tables: Sequence[Table]) -> dict[date | None, list[Placing]]:
    """By day, in an order that does not depend on that of the rows."""
    by_day = defaultdict(list)
    for row in (row for table in tables for row in table):
        by_day[row["day"] or (row["period"] and row["period"].day)].append(row)
    placings = {}
    with Faults() as faults:
        for day, rows in sorted(by_day.items(), key=lambda each: each[0] or date.min):
            with faults.noting():
                placings[day] = _of_day(day or ORDINARY_DAY, rows)
    return placings


def _of_day(day: date, rows: Sequence[Row]) -> list[Placing]:
    periods = {row["period"]: row for row in reversed(rows) if row["period"]}
    calendar = Calendar(day, time_unit(day, periods) if periods else 60)
    found: dict[Placing, tuple[Placing, Row]] = {}
    with Faults() as faults:
        for row in rows:
            with faults.noting():
                placing = _placing(row, calendar)
                subject = structs.replace(placing, zone="", share=None if placing.share is None else 0)
                earlier, first = found.setdefault(subject, (placing, row))
                if not _agree(earlier, placing):
                    raise row.error(f"{first.place} places the same orders otherwise")
    return sorted((placing for placing, _ in found.values()), key=repr)


def _agree(one: Placing, other: Placing) -> bool:
    """Both halves may state their shares."""
    if one.zone.casefold() == other.zone.casefold():
        return one.share == other.share
    return one.share is not None and other.share is not None and abs(one.share + other.share - 1) < 1e-9


def _placing(row: Row, calendar: Calendar) -> Placing:
    if fault := _fault(row):
        raise fault
    quarters = None
    if row["period"]:
        span, size = calendar.span(row), calendar.mtu_minutes // QUARTER
        start = int(clock_quarters(calendar.day)[(span.start - 1) * size])
        quarters = start, start + len(span) * size
    return Placing(row["zone"], row["id"], row["hub"], row["share"], row["side"], quarters)


def _fault(row: Row) -> InputError | None:
    if row["id"]:
        extra = next((name for name in ("hub", "share", "side", "period") if row[name] is not None), None)
        return row.error("must be empty beside an id: an order goes whole", extra) if extra else None
    if row["share"] is None and (row["side"] or row["period"]):
        return row.error("is empty, but a side or a period needs a share of the curves", "share")
    return None if row["hub"] or row["share"] is not None else row.error("needs an id, a hub or a share")

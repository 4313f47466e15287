"""Order histories and the tables of their network, put together as a stream for each delivery day."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from functools import cache

from coupling import limits
from coupling.continuous.checking import Checker
from coupling.continuous.events import FORMAT, Stream
from coupling.continuous.market import MarketSetup
from coupling.continuous.market_file import market_from_data
from coupling.errors import InputError
from coupling.files.faults import Faults
from coupling.files.market_tables import layouts
from coupling.files.market_tables.assembly import add_network
from coupling.files.market_tables.calendar import Calendar, first_rows, time_unit
from coupling.files.market_tables.draft import Draft
from coupling.files.market_tables.zones import note_units
from coupling.files.order_history.events import Entry, History
from coupling.files.tabular.kinds import plain
from coupling.files.tabular.periods import grid
from coupling.files.tabular.tables import Row, Table
from coupling.files.zone_codes import ZoneNames, same_zone
from coupling.session import MARKET_TIME, midnight, periods_in_day

GATES = (60, 30, 15, 5)  # minutes before delivery at which zones usually close
GERMANY = "10Y1001A1001A82H"
# Orders there name one of four delivery areas, which are one bidding zone.
GERMAN_CODES = ("10YDE-RWENET---I", "10YDE-EON------1", "10YDE-ENBW-----N", "10YDE-VE-------2")
GERMAN_AREAS = frozenset(map(plain, (*GERMAN_CODES, "AMP", "TTG", "TBW", "50HZ")))
COLUMN_OF = {"volume": "quantity", "period": "start", "length": "end", "time": "transaction_time"}


def streams_from_tables(
    histories: Sequence[Table], others: Sequence[Table], spellings: dict[str, str]
) -> Iterator[tuple[str, Stream, list[str]]]:
    """Each with its name, and notes for the user. `others` hold capacities, flow-based constraints and zones."""
    zones = [table for table in others if table.layout.name == layouts.ZONES.name]
    networks = defaultdict(list)
    for table in (table for table in others if table not in zones):
        for (day,), part in table.split("day").items():
            networks[day].append(part)
    named = {zone for table in others for column in ("zone", "from", "to") for zone in table.values.get(column, ())}
    reader = _Reader(named, spellings)
    days = reader.by_day(histories)
    lacking = sorted(days.keys() - networks.keys()) if networks else []
    if not days or len(lacking) == len(days):
        cause = f"has orders for {', '.join(map(str, lacking)):.200}, but the capacities are of other days"
        raise InputError(cause if days else "has no orders within one delivery day", file=histories[0].file)
    notes = [
        *_counted(reader.left_out),
        *(f"left out the orders for {day}, which has no capacities" for day in lacking),
    ]
    notes += ["a time in the hour that the clocks repeat was read as the first"] * reader.repeated_hour
    for day in sorted(days.keys() - lacking):
        entries = days.pop(day)
        stream, own = _stream(day, entries, [*networks.get(day, ()), *zones], spellings)
        yield f"{entries[0].row.table.file} ({day})", stream, notes + own
        notes = []


class _Reader:
    def __init__(self, named: set[str], spellings: dict[str, str]) -> None:
        self.named, self.spellings, self.codes = named, spellings, ZoneNames(named, spellings.values())
        self.zone, self.day = cache(self._zone), cache(self._day)
        self.left_out: Counter[str] = Counter()
        self.repeated_hour = False

    def by_day(self, histories: Sequence[Table]) -> dict[date, list[Entry]]:
        days = defaultdict(list)
        with Faults() as faults:
            for number, table in enumerate(histories):
                if any(table.values == earlier.values for earlier in histories[:number]):
                    self.left_out["rows that are given twice"] += len(table)
                    continue
                for row in table:
                    try:
                        if placed := self._entry(row):
                            days[placed[0]].append(placed[1])
                    except InputError as error:
                        faults.add(error)
                    if faults.full:
                        break
        return {day: self._in_order(entries) for day, entries in days.items()}

    def _entry(self, row: Row) -> tuple[date, Entry] | None:
        start, end = row["contract"] or (row["start"], row["end"])
        if start is None or end is None:
            raise row.error("is empty", "start" if start is None else "end")
        if end <= start:
            raise row.error("delivery must end after it starts", "contract" if row["contract"] else "end")
        day, begins, ends = self.day(start)
        if end > ends:
            self.left_out["rows for blocks that run past midnight"] += 1
            return None
        farthest = limits.STREAM_DAYS * 86_400
        time, expires = (
            [each - begins for each in row[name] or () if abs(each - begins) <= farthest]
            for name in ("transaction_time", "expires")
        )
        if not time:
            raise row.error(f"is more than {limits.STREAM_DAYS} days from the delivery day, {day}", "transaction_time")
        self.repeated_hour |= len(time) > 1
        expiry = round(expires[0], 6) if expires else None
        return day, Entry(round(time[0], 6), start - begins, end - begins, expiry, self.zone(row["zone"]), row)

    def _day(self, start: int) -> tuple[date, int, int]:
        day = datetime.fromtimestamp(start, MARKET_TIME).date()
        begins = int(midnight(day).timestamp())
        return day, begins, begins + 3_600 * periods_in_day(day, 60)

    def _zone(self, written: str) -> str:
        name = GERMANY if plain(written) in GERMAN_AREAS else written
        name = same_zone(name, self.named) or self.codes.of(name)
        return self.spellings.setdefault(name.casefold(), name)

    def _in_order(self, entries: list[Entry]) -> list[Entry]:
        """Files that overlap repeat rows. Without an id, two alike are two orders."""
        distinct: dict[object, Entry] = {}
        for number, entry in enumerate(entries):
            row = entry.row
            key = (
                *entry[:-1],
                entry.action,
                entry.volume,
                row["price"],
                row["side"],
                row["revision"],
                row["id"] or number,
            )
            distinct.setdefault(key, entry)
        self.left_out["rows that are given twice"] += len(entries) - len(distinct)
        return sorted(distinct.values(), key=lambda entry: (entry.time, entry.row["revision"] or 0))


def _stream(
    day: date, entries: list[Entry], tables: list[Table], spellings: dict[str, str]
) -> tuple[Stream, list[str]]:
    market, notes = _market(day, entries, tables, spellings)
    history, checker, events = History(market), Checker(market), []
    with Faults() as faults:
        for event, row in history.events(entries, faults):
            try:
                checker.check(event, row.line)
            except InputError as error:
                field = error.field.rpartition(".")[2]
                faults.add(row.error(error.cause, COLUMN_OF.get(field, field)))
            if faults.full:
                break
            events.append(event)
    if len(events) > limits.STREAM_EVENTS:
        raise InputError(f"{day} has more than the limit of {limits.STREAM_EVENTS:,} events", file=row.table.file)
    return Stream(market, events), [*notes, *_counted(history.left_out)]


def _market(
    day: date, entries: list[Entry], tables: list[Table], spellings: dict[str, str]
) -> tuple[MarketSetup, list[str]]:
    capacities, constraints, allocations, zones = (
        [table for table in tables if table.layout.name == layout.name]
        for layout in (layouts.CAPACITIES, layouts.FLOW_BASED, layouts.ALLOCATIONS, layouts.ZONES)
    )
    if allocations:
        raise InputError("continuous trading includes no long-term allocations", file=allocations[0].file)
    units = [time_unit(day, first_rows(each)) for each in (capacities, constraints) if each]
    calendar = Calendar(
        day, min([grid({edge // 60 % 60 for each in entries for edge in (each.start, each.end)}), *units])
    )
    draft, lead = Draft(calendar, spellings), dict[str, float]()
    for entry in (entry for entry in entries if entry.action in ("add", "modify", "slice")):
        lead[entry.zone] = min(lead.get(entry.zone, entry.start - entry.time), entry.start - entry.time)
    for zone in {entry.zone for entry in entries}:
        draft.zone(zone)
    note_units(draft, zones)
    add_network(draft, tables)
    draft.session(entries[0].row.table.file)  # it names a fault by its row

    gates = {zone: next((gate for gate in GATES if 60 * gate < seconds), 0) for zone, seconds in lead.items()}
    for written in draft.entries["zones"]:
        written["gate_close_minutes"] = gates.get(written["id"], 0)
    closing = ", ".join(f"{zone} {minutes}" for zone, minutes in sorted(gates.items()))
    draft.notes.append(f"borders close 60 minutes before delivery, and zones as their last orders suggest: {closing}")
    head = {"format": FORMAT, "delivery_day": day.isoformat(), "mtu_minutes": calendar.mtu_minutes}
    return market_from_data(head | {"periods": calendar.periods} | draft.entries), draft.notes


def _counted(left_out: Counter[str]) -> list[str]:
    return [f"left out {what} ({count:,})" for what, count in left_out.items() if count]

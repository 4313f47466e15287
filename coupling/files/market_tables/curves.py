"""From the rows of steps to curves. They are nearly all of a day's rows, so whole columns are worked on."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Literal, NamedTuple

import numpy as np

from coupling.files.market_tables.coverage import refuse_doubled, require_one_table
from coupling.files.market_tables.draft import Draft
from coupling.files.session_schema import SIDES, CurveEntry
from coupling.files.tabular.coded import Coded, Codes
from coupling.files.tabular.tables import Row, Table
from coupling.tables import Bools


class Placing(NamedTuple):
    period: int
    length: int
    zone: str
    side: Literal["buy", "sell"]


@dataclass(frozen=True)
class _Rows(Sequence[Row]):
    """Made only when a fault needs them."""

    tables: Sequence[Table]
    table: Codes
    position: Codes

    def __len__(self) -> int:
        return len(self.table)

    def __getitem__(self, at: Any) -> Any:
        return Row(self.tables[self.table[at]], int(self.position[at]))

    def take(self, steps: Codes | slice) -> "_Rows":
        return _Rows(self.tables, self.table[steps], self.position[steps])


class Curves:
    def __init__(self, draft: Draft, tables: Sequence[Table], stepping: Sequence[Bools]) -> None:
        """`stepping` marks each table's rows of steps."""
        self._draft, positions = draft, list(map(np.flatnonzero, stepping))
        parts = list(zip(tables, positions, strict=True))
        placings = Coded.joined([self._placings(*part) for part in parts]).merged()
        price, end, volume = (
            np.concatenate([table.column(name).array()[rows] for table, rows in parts])
            for name in ("price", "price_end", "volume")
        )
        end = np.where(np.isnan(end), price, end)
        sign = placings.map(lambda placing: SIDES[placing.side]).array()
        # Sorted, so that the order of the rows makes no difference to the session. Many short sorts are the quicker.
        keys, groups = np.array([volume, sign * end, sign * price]), placings.groups
        order = np.concatenate([np.zeros(0, np.int64), *(steps[np.lexsort(keys[:, steps])] for steps in groups)])
        self._columns = {"price": price[order], "price_end": end[order], "volume": volume[order]}
        table_numbers = np.repeat(np.arange(len(tables)), list(map(len, positions)))
        self._rows = _Rows(tables, table_numbers, np.concatenate(positions)).take(order)
        self._edges = np.cumsum([0, *map(len, groups)])
        self._steps = dict(zip(placings.values, (slice(*ends) for ends in pairwise(self._edges.tolist())), strict=True))

    def _placings(self, table: Table, rows: Codes) -> Coded:
        written = Coded.zipped(*(table.column(name).take(rows) for name in ("period", "zone", "side")))
        placings = []
        for (_, zone, side), position in zip(written.values, rows[written.firsts].tolist(), strict=True):
            span = self._draft.calendar.span(Row(table, position))
            placings.append(Placing(span.start, len(span), self._draft.zone(zone), side))
        return Coded(placings, written.codes)

    def refuse_doubled(self) -> None:
        """Only the curves that could be doubled are looked at row by row."""
        starts, curves = self._edges[:-1], list(self._steps)
        first, last = (extreme.reduceat(self._rows.table, starts) for extreme in (np.minimum, np.maximum))
        for curve in np.flatnonzero(first != last):
            require_one_table(self._as_written(curves[curve]))
        as_before = np.zeros(len(self._rows) + 1, np.bool_)
        as_before[1:-1] = np.all([column[1:] == column[:-1] for column in self._columns.values()], axis=0)
        in_pairs = np.logical_and.reduceat(as_before[1:] | as_before[:-1], starts).tolist()
        periods: dict[tuple[int, int, str], dict[Placing, bool]] = defaultdict(dict)
        for curve, paired in zip(curves, in_pairs, strict=True):
            periods[curve[:3]][curve] = paired
        for (_, _, zone), sides in periods.items():
            if all(sides.values()):
                rows = [row for curve in sides for row in self._as_written(curve)]
                refuse_doubled(rows, f"the steps of {zone}", "give each an id of its own")

    def _as_written(self, curve: Placing) -> list[Row]:
        rows = self._rows.take(self._steps[curve])
        return list(rows.take(np.lexsort((rows.position, rows.table))))

    def add(self) -> None:
        """Their columns have the schema's bounds, so a day's numbers need not pass through it one by one."""
        columns: dict[str, Any] = {name: column.data for name, column in self._columns.items()}
        for (period, length, zone, side), steps in sorted(self._steps.items()):
            runs = {name: column[steps] for name, column in columns.items()}
            entry = CurveEntry(zone=zone, side=side, period=period, length=length, **runs)
            self._draft.add_entry("curves", self._rows.take(steps), entry)

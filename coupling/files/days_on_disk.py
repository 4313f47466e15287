"""Tables sorted by day into a temporary file. A year of quarter-hours has too many rows to hold at once."""

import pickle
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import IO

from coupling.files.tabular.layouts import Layout
from coupling.files.tabular.tables import Table


class DaysOnDisk:
    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._parts: dict[date, list[tuple[Layout, int]]] = defaultdict(list)
        self.rows = 0

    def add(self, table: Table) -> None:
        self.rows += len(table)
        for (day,), part in table.split("day").items():
            self._parts[day].append((table.layout, self._file.seek(0, 2)))
            pickle.dump(vars(replace(part)) | {"layout": None}, self._file)  # layouts are told apart by identity

    @property
    def days(self) -> list[date]:
        return sorted(self._parts)

    def of(self, day: date) -> Iterator[Table]:
        for layout, start in self._parts[day]:
            self._file.seek(start)
            yield replace(Table(**pickle.load(self._file)), layout=layout)

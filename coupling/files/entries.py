"""Turn a table's columns into a file's entries. A whole column is handled at once, because entries are many."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from coupling.tables import Bools, Ints, Table

Data = dict[str, Any]


class Entries:
    """One for each entry of a table. Their fields stand in the order in which they were put."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.all: list[Data] = [{} for _ in range(len(table))]

    def put(self, name: str, values: Iterable[Any], where: Bools | None = None) -> None:
        """With `where`, only those entries get the field, and there is a value for each of them."""
        entries = self.all if where is None else [self.all[number] for number in np.flatnonzero(where).tolist()]
        plain = values.tolist() if isinstance(values, np.ndarray) else values
        for entry, value in zip(entries, plain, strict=True):
            entry[name] = value

    def copy(self, *names: str, **defaults: object) -> None:
        """The table's named columns, and then the others where they differ from their defaults."""
        for name in names:
            self.put(name, getattr(self.table, name))
        for name, default in defaults.items():
            column = getattr(self.table, name)
            if isinstance(column, tuple):
                column = np.array(column, dtype=object)  # NumPy's own strings would each be as long as the longest
            differs = np.any(column != default, axis=tuple(range(1, column.ndim)))
            self.put(name, column[differs], differs)

    def refer(self, name: str, positions: Ints, ids: Sequence[str]) -> None:
        """A negative position refers to nothing."""
        given = positions >= 0
        self.put(name, map(ids.__getitem__, positions[given].tolist()), given)

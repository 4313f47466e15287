"""A column held as its few values and a code for each row, so that work is done once for each value."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, count
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from coupling.tables import Bools

Codes = NDArray[Any]  # whole numbers, of 32 or 64 bits


@dataclass(frozen=True, eq=False)
class Coded(Sequence[Any]):
    """Its `values` stand in the order in which the rows first use them. Some may be equal, until it is `merged`."""

    values: Sequence[Any]
    codes: Codes

    @staticmethod
    def of(column: Sequence[Any]) -> "Coded":
        return column if isinstance(column, Coded) else Coded(column, np.arange(len(column)))

    @staticmethod
    def repeated(value: Any, times: int) -> "Coded":
        return Coded([value] if times else [], np.zeros(times, np.int32))

    @staticmethod
    def sharing(cells: Iterable[Any]) -> "Coded":
        known = defaultdict[Any, int](count().__next__)
        codes = np.fromiter(map(known.__getitem__, cells), np.int32)
        return Coded(list(known), codes)

    @staticmethod
    def picked(values: Sequence[Any], codes: Codes) -> "Coded":
        """A column from codes in any order. Values that no code uses are dropped."""
        firsts, renumbered = _renumbered(codes, len(values))
        return Coded(list(map(values.__getitem__, codes[firsts].tolist())), renumbered)

    @staticmethod
    def joined(parts: Sequence["Coded"]) -> "Coded":
        """The parts, one after another."""
        offsets = np.cumsum([0, *(len(part.values) for part in parts)], dtype=np.int32)
        codes = [part.codes + offset for part, offset in zip(parts, offsets, strict=False)]
        return Coded(list(chain.from_iterable(part.values for part in parts)), np.concatenate([offsets[:0], *codes]))

    @staticmethod
    def zipped(*columns: "Coded") -> "Coded":
        """A column of tuples, with one item from each of these columns. No two of its values are equal."""
        key, size = np.zeros(len(columns[0]), np.int64), 1
        for column in map(Coded.merged, columns):
            key, size = key * len(column.values) + column.codes, size * len(column.values)
            if size > len(key):
                key, size = np.unique(key, return_inverse=True)[1], len(key)
        firsts, codes = _renumbered(key, size)
        return Coded(list(zip(*(column.take(firsts) for column in columns), strict=True)), codes)

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, position: Any) -> Any:
        return self.values[self.codes[position]]

    def __iter__(self) -> Iterator[Any]:
        return iter(np.fromiter(self.values, object, len(self.values))[self.codes].tolist())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and len(self) == len(other) and list(self) == list(other)

    @property
    def firsts(self) -> list[int]:
        """The first row of each value."""
        return np.flatnonzero(np.diff(np.maximum.accumulate(self.codes), prepend=-1)).tolist()

    @property
    def groups(self) -> list[Codes]:
        """All the rows of each value."""
        return np.split(np.argsort(self.codes, kind="stable"), np.cumsum(np.bincount(self.codes)))[:-1]

    def merged(self) -> "Coded":
        shared = Coded.sharing(self.values)
        return Coded(shared.values, shared.codes[self.codes])

    def take(self, rows: Codes | Bools) -> "Coded":
        return Coded.picked(self.values, self.codes[rows])

    def map(self, convert: Callable[[Any], Any]) -> "Coded":
        return Coded(list(map(convert, self.values)), self.codes)

    def array(self, kind: DTypeLike = np.float64) -> NDArray[Any]:
        """Among floats, None becomes NaN."""
        return np.array(self.values, kind)[self.codes]

    def test(self, holds: Callable[[Any], object] = bool) -> Bools:
        return self.map(holds).array(np.bool_)


def _renumbered(codes: Codes, size: int) -> tuple[Codes, Codes]:
    """The row in which each code is first used, and codes that count in that order. Nothing is sorted."""
    rows, scratch = np.arange(len(codes), dtype=np.int32), np.empty(size, np.int32)
    scratch[codes] = len(codes)
    np.minimum.at(scratch, codes, rows)
    firsts = np.flatnonzero(scratch[codes] == rows)
    scratch[codes[firsts]] = rows[: len(firsts)]
    return firsts, scratch[codes]

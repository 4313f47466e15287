"""From a file's entries to arrays, refusing by field what does not fit. `{}` in a field's name is a position."""

import struct
from array import array
from collections.abc import Iterable, Sequence, Sized
from typing import Any

import numpy as np

from coupling.errors import InputError
from coupling.session import NONE
from coupling.tables import Bools, Floats, Ints
from coupling.wording import counted


def floats(values: Iterable[float]) -> Floats:
    return np.fromiter(values, dtype=np.float64)


def packed(values: Sequence[float]) -> Sequence[float]:
    if isinstance(values, memoryview):  # a run of a table's column
        return values
    return array("d", struct.pack(f"{len(values)}d", *values))  # three times as fast as `array` alone


def end_to_end(runs: Iterable[Any]) -> Floats:
    """Join the results of `packed` into one array."""
    return np.frombuffer(bytearray().join(runs), dtype=np.float64)


def ints(values: Iterable[float]) -> Ints:
    return np.fromiter(values, dtype=np.int64)


def bools(values: Iterable[bool]) -> Bools:
    return np.fromiter(values, dtype=np.bool_)


def or_else(values: Iterable[float | None], absent: float) -> Floats:
    return floats(absent if value is None else value for value in values)


def unique_ids(entries: Sequence[Any], field: str) -> tuple[str, ...]:
    first_use: dict[str, int] = {}
    for number, entry in enumerate(entries):
        if (first := first_use.setdefault(entry.id, number)) != number:
            raise InputError(f"'{entry.id}' is already the id of {field}[{first}]", field=f"{field}[{number}].id")
    return tuple(first_use)


def look_up(names: Iterable[str | None], known: Sequence[str], field: str, kind: str) -> Ints:
    position: dict[str | None, int] = {None: NONE} | {name: number for number, name in enumerate(known)}
    found = []
    for number, name in enumerate(names):
        if name not in position:
            raise InputError(f"unknown {kind} '{name}'", field=field.format(number))
        found.append(position[name])
    return ints(found)


def look_up_once(names: Sequence[str], known: Sequence[str], field: str, kind: str) -> Ints:
    found = look_up(names, known, field, kind)
    repeated = np.ones(len(found), dtype=np.bool_)
    repeated[np.unique(found, return_index=True)[1]] = False
    refuse_any(repeated, field, f"names this {kind} a second time")
    return found


def series(entries: Sequence[Any], field: str, name: str, periods: int, absent: float = 0) -> Floats:
    """One row for each entry. A null within a series becomes NaN."""
    table = np.full((len(entries), periods), absent, dtype=np.float64)
    for number, entry in enumerate(entries):
        if (values := getattr(entry, name)) is not None:
            require_series(values, periods, f"{field}[{number}].{name}")
            table[number] = values
    return table


def require_series(values: Sized, periods: int, field: str) -> None:
    if len(values) != periods:
        raise InputError(
            f"has {counted(len(values), 'number')}, but the session has {counted(periods, 'period')}", field=field
        )


def require_same_length(entry: Any, field: str, model: str, *names: str) -> None:
    expected = len(getattr(entry, model))
    for name in names:
        if (values := getattr(entry, name)) is not None and len(values) != expected:
            raise InputError(
                f"has {counted(len(values), 'number')}, but {model} has {expected}", field=f"{field}.{name}"
            )


def period_numbers(values: Iterable[float], periods: int, field: str) -> Ints:
    found = ints(values) - 1
    refuse_any(found >= periods, field, f"the session has only {counted(periods, 'period')}")
    return found


def refuse_any(wrong: Bools, field: str, cause: str) -> None:
    if wrong.any():
        raise InputError(cause, field=field.format(*np.argwhere(wrong)[0]))

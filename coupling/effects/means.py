"""Means over sessions and draws, and how far other draws could move them. NaN stands for a figure that is not there."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, Self, TypeVar

import numpy as np
from msgspec import structs

from coupling.effects.figures import BorderDay, DayFigures, Drawn, ZoneDay, columns
from coupling.effects.summary import Amount, Figures, Sides
from coupling.tables import Floats

Key = TypeVar("Key", str, tuple[str, str])
RowsOf = Callable[[DayFigures], Mapping[Key, ZoneDay | BorderDay]]

CONFIDENCE = 0.99


def mean(values: Floats, axis: int | tuple[int, ...]) -> Floats:
    """As `np.nanmean`, which warns where there is nothing to take the mean of."""
    count = np.isfinite(values).sum(axis=axis)
    return np.where(count, np.nansum(values, axis=axis) / np.maximum(count, 1), np.nan)


def plain(values: Floats) -> Any:
    """As lists, with None for NaN."""
    return np.where(np.isnan(values), np.array(None), values + 0.0).tolist()


def amounts(changes: Floats, noise: float) -> list[Amount | None]:
    """The mean of each figure's `changes`, which are session x draw x figure.

    An amount is found if it exceeds its spread by more than `noise`. The spread is half the mean's confidence interval,
    estimated from the differences between each session's draws.
    """
    by_session = mean(changes, 1)
    sessions, draws = np.isfinite(by_session).sum(axis=0).clip(min=1), np.isfinite(changes).sum(axis=1)
    freedom = (draws - 1).clip(min=0).sum(axis=0).clip(min=1)
    variance = np.nansum((changes - by_session[:, None]) ** 2, axis=(0, 1)) / freedom
    error = np.sqrt(variance * ((draws > 0) / draws.clip(min=1)).sum(axis=0)) / sessions
    if error.any():
        from scipy.special import stdtrit  # slow to import

        error *= stdtrit(freedom, (1 + CONFIDENCE) / 2)
    return [
        None if value is None else Amount(value, spread, abs(value) > spread + noise)
        for value, spread in zip(plain(mean(by_session, 0)), error.tolist(), strict=True)
    ]


def every_day(sessions: Sequence[Drawn]) -> list[DayFigures]:
    return [day for before, draws in sessions for day in (before, *draws)]


def each_draw(sessions: Sequence[Drawn], figure: Callable[[DayFigures, DayFigures], Any]) -> Floats:
    """Session x draw, and then the shape of `figure(before, after)`."""
    rows = [[figure(before, after) for after in draws] for before, draws in sessions]
    missing, most = np.full(np.shape(rows[0][0]), np.nan), max(map(len, rows))
    return np.array([row + [missing] * (most - len(row)) for row in rows], dtype=np.float64)


@dataclass(frozen=True, eq=False)
class Table(Generic[Key, Figures]):
    """The arrays are session x draw x zone or border x figure."""

    kind: type[Figures]
    keys: list[Key]
    before: Floats
    after: Floats

    @classmethod
    def of(cls, sessions: Sequence[Drawn], kind: type[Figures], keys: list[Key], rows_of: RowsOf[Key]) -> Self:
        """A zone or border that a day lacks counts as zero in each summable figure that this kind of market has."""
        some = next((row.figures for day in every_day(sessions) for row in rows_of(day).values()), None)
        absent = [
            0 if each.adds and getattr(some, name, None) is not None else None for name, each in columns(kind).items()
        ]

        def values(day: DayFigures) -> Floats:
            rows = rows_of(day)
            found = [structs.astuple(rows[key].figures) if key in rows else absent for key in keys]
            return np.array(found, dtype=np.float64).reshape(len(keys), len(absent))

        both = each_draw(sessions, lambda before, after: [values(before), values(after)])
        return cls(kind, keys, both[:, :, 0], both[:, :, 1])

    def change(self, figure: str) -> Floats:
        at = self.kind.__struct_fields__.index(figure)
        return self.after[..., at] - self.before[..., at]

    def sides(self) -> list[dict[str, Any]]:
        """Where both sides have a figure, its means are over the same sessions."""
        changes = self.after - self.before
        unpaired = np.isnan(changes) & np.isfinite(changes).any(axis=(0, 1))
        tables = [np.where(unpaired, np.nan, each) for each in (self.before, self.after, changes)]
        return [
            {
                side: self.kind(**dict(zip(self.kind.__struct_fields__, values, strict=True)))
                for side, values in zip(Sides.__struct_fields__, row, strict=True)
            }
            for row in zip(*(plain(mean(mean(each, 1), 0)) for each in tables), strict=True)
        ]

"""One auction, held as arrays. Zones, periods and blocks are referred to by position, counted from 0."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from functools import cached_property
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

# A side is stored as the sign of what the order adds to its zone's net position.
SELL = 1
BUY = -1
NONE = -1  # no parent, or no exclusive group

MARKET_TIME = ZoneInfo("Europe/Brussels")


@dataclass(frozen=True, eq=False)
class Zones:
    id: tuple[str, ...]
    price_min: Floats
    price_max: Floats
    net_position_min: Floats  # zone x period, infinite where there is no limit
    net_position_max: Floats

    def __len__(self) -> int:
        return len(self.id)


@dataclass(frozen=True, eq=False)
class Lines:
    id: tuple[str, ...]
    from_zone: Ints
    to_zone: Ints
    forward: Floats  # line x period
    backward: Floats
    loss: Floats
    tariff: Floats
    ramp: Floats  # infinite where there is no limit
    previous_flow: Floats

    def __len__(self) -> int:
        return len(self.id)


@dataclass(frozen=True, eq=False)
class Curves:
    """Step curves. The steps of all curves lie end to end in `price` and `volume`, each curve's in merit order."""

    zone: Ints
    side: Ints
    period: Ints
    length: Ints
    step_count: Ints
    price: Floats
    volume: Floats

    def __len__(self) -> int:
        return len(self.zone)

    @cached_property
    def first_step(self) -> Ints:
        return np.cumsum(self.step_count) - self.step_count

    @cached_property
    def curve_of_step(self) -> Ints:
        return np.repeat(np.arange(len(self)), self.step_count)

    def total(self, by_step: Floats) -> Floats:
        """Add up a figure of each step, curve by curve."""
        return np.bincount(self.curve_of_step, by_step, len(self)).astype(np.float64)


@dataclass(frozen=True, eq=False)
class Blocks:
    id: tuple[str, ...]
    zone: Ints
    side: Ints
    price: Floats
    volume: Floats  # block x period, zero outside the block's periods
    min_ratio: Floats
    parent: Ints
    group: Ints  # position in `group_names`
    group_names: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.id)


@dataclass(frozen=True, eq=False)
class Session:
    delivery_day: date
    mtu_minutes: int
    periods: int
    zones: Zones
    lines: Lines
    curves: Curves
    blocks: Blocks

    @property
    def hours(self) -> float:
        """The length of one period."""
        return self.mtu_minutes / 60


def periods_in_day(day: date, mtu_minutes: int) -> int:
    """The day's number of periods, allowing for the change of clocks."""
    start, end = (datetime.combine(each, time(), MARKET_TIME).astimezone(UTC) for each in (day, day + timedelta(1)))
    return (end - start) // timedelta(minutes=mtu_minutes)


def spread(starts: Ints, counts: Ints) -> Ints:
    """The ranges `start .. start + count`, end to end."""
    return np.repeat(starts - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())

"""A session's periods as hours, so that two sides with different time units can be compared."""

from datetime import UTC, datetime

import numpy as np

from coupling.effects.figures import Series
from coupling.session import Session
from coupling.tables import Floats, Ints

DECIMALS = 3


def _first_periods(session: Session) -> Ints:
    hour = (session.start_period + np.arange(session.periods)) * session.mtu_minutes // 60
    return np.flatnonzero(np.diff(hour, prepend=-1))


def hour_starts(session: Session) -> list[datetime]:
    return [session.period_start(int(first)).astimezone(UTC).replace(minute=0) for first in _first_periods(session)]


def by_hour(session: Session, values: Floats, weights: Floats | None = None) -> Series:
    """Each hour's mean of a series. An hour with no weight has none."""
    weights, firsts = np.ones(session.periods) if weights is None else weights, _first_periods(session)
    totals, sizes = (np.add.reduceat(each, firsts).tolist() for each in (values * weights, weights))
    return [round(total / size, DECIMALS) + 0.0 if size else None for total, size in zip(totals, sizes, strict=True)]

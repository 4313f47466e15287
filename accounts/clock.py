"""The one clock. A deadline is a day, and ends at midnight in Brussels."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, date, datetime, time, timedelta

from coupling.session import MARKET_TIME

_pretended: ContextVar[datetime | None] = ContextVar("pretended", default=None)


def now() -> datetime:
    return _pretended.get() or datetime.now(UTC)


def today() -> date:
    return day_of(now())


def day_of(moment: datetime) -> date:
    return moment.astimezone(MARKET_TIME).date()


def end_of(day: date) -> datetime:
    return datetime.combine(day + timedelta(days=1), time(), MARKET_TIME)


@contextmanager
def pretend(moment: datetime) -> Iterator[None]:
    """Lets the demo give its made-up requests a past, through the ordinary services."""
    token = _pretended.set(moment)
    try:
        yield
    finally:
        _pretended.reset(token)

"""Apply operations to a session. The same session, operations and seed always give the same scenario."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from coupling.changes.base import BaseOperation
from coupling.changes.room import require_readable
from coupling.errors import MisfitError
from coupling.session import Session

Day = TypeVar("Day")
Misfits = list[tuple[BaseOperation, str]]  # each with the cause


def apply_operations(
    session: Session, operations: Iterable[BaseOperation], seed: int, misfits: Misfits | None = None
) -> Session:
    """A zone that this session lacks is passed over: `Change.check_zones` holds the change against all of them."""
    changed = apply_unchecked(session, operations, seed, misfits)
    if changed is not session:
        require_readable(changed)
    return changed


def apply_unchecked(
    session: Session, operations: Iterable[BaseOperation], seed: int, misfits: Misfits | None = None
) -> Session:
    """For a caller that wants the hash too, and so calls `require_readable` itself."""
    return in_turn(session, operations, lambda operation, day: operation.apply(day, seed), misfits)


def in_turn(
    day: Day, operations: Iterable[BaseOperation], apply: Callable[[BaseOperation, Day], Day], misfits: Misfits | None
) -> Day:
    """Given `misfits`, an operation that contradicts the day is added to them, and the others still act."""
    for operation in operations:
        try:
            day = apply(operation, day)
        except MisfitError as error:
            if misfits is None:
                raise
            misfits.append((operation, error.cause))
    return day

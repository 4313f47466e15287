"""Apply operations to a session. The same session, operations and seed always give the same scenario."""

from collections.abc import Iterable

from coupling.changes.base import BaseOperation
from coupling.changes.room import require_readable
from coupling.session import Session


def apply_operations(session: Session, operations: Iterable[BaseOperation], seed: int) -> Session:
    """A zone that this session lacks is passed over: `Change.check_zones` holds the change against all of them."""
    changed = session
    for operation in operations:
        changed = operation.apply(changed, seed)
    if changed is not session:
        require_readable(changed)
    return changed

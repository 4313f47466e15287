"""A changed session must still be one that a file could hold."""

from coupling.errors import InputError


def require_within(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"the change would give a session more than the limit of {limit:,} {what}")

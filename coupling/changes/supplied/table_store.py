"""Where a process finds a supplied table, which operations name only by the hash of its packed form.

A command keeps what it has read, the server fetches from its storage, and an engine's process asks the one that
started it. Whatever comes is checked against the hash, so no result depends on which of these it was.
"""

import hashlib
from collections.abc import Callable, Iterable

from coupling.changes.base import BaseOperation
from coupling.errors import InputError

Fetch = Callable[[str], bytes | None]

_kept: dict[str, bytes] = {}
_fetch: Fetch = _kept.get


def keep(packed: bytes) -> str:
    """For as long as this process lives. Returns the hash."""
    digest = hashlib.sha256(packed).hexdigest()
    _kept[digest] = packed
    return digest


def fetch_with(fetch: Fetch) -> None:
    """For the tables that are not kept here. It returns None for one that it lacks."""
    global _fetch
    _fetch = fetch


def find(digest: str) -> bytes | None:
    return _kept.get(digest) or _fetch(digest)


def content(digest: str) -> bytes:
    if not (packed := find(digest)):
        raise InputError(f"the supplied table {digest[:8]} is missing")
    if hashlib.sha256(packed).hexdigest() != digest:
        raise InputError(f"the supplied table {digest[:8]} is damaged, or is not the one that was supplied")
    return packed


def digests(operations: Iterable[BaseOperation]) -> list[str]:
    return sorted({digest for operation in operations for digest in operation.tables().values()})

"""The hashes that chain the audit trail. Published reports quote them, so this format can never change."""

import hashlib
import json
from collections.abc import Iterable, Iterator
from datetime import UTC
from typing import Any

START = "0" * 64


def digest(event: Any) -> str:
    """The hash of an event's content and of the previous event's hash."""
    # PostgreSQL may write a number otherwise than it was given, such as 1e+20 or -0.0.
    data = json.loads(json.dumps(event.data), parse_int=_number, parse_float=_number)
    when = event.created_at.astimezone(UTC).isoformat(timespec="microseconds")
    parts = [event.previous, when, event.code, event.subject, event.actor_id, event.body, data]
    return hashlib.sha256(json.dumps(parts, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def _number(text: str) -> float:
    return float(text) + 0.0


def faults(events: Iterable[Any]) -> Iterator[str]:
    """Where the chain is broken. It takes the whole trail, in order."""
    last = START
    for event in events:
        if event.previous != last:
            yield f"An entry is missing, or was replaced, just before entry {event.pk}."
        if digest(event) != event.digest:
            yield f"Entry {event.pk} has been altered."
        last = event.digest


def in_groups(hash_: str) -> str:
    """So that a page or a PDF can break it."""
    return " ".join(hash_[start : start + 8] for start in range(0, len(hash_), 8))

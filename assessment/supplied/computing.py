"""The part of a table's check that runs in a process of its own, without Django."""

import io
from dataclasses import dataclass
from functools import partial

from coupling.changes.fields import TableKind
from coupling.changes.supplied.halves import unmatched
from coupling.changes.supplied.packed import unpacked
from coupling.files.archives import Source
from coupling.files.session_reader import parse_session
from coupling.files.supplied_reader import Supplied, read_supplied
from coupling.files.tabular.conventions import Conventions


@dataclass(frozen=True)
class Sent:
    kind: TableKind
    name: str
    content: bytes
    conventions: Conventions
    known_zones: list[str]
    seal: bytes


def read(sent: Sent) -> Supplied:
    source = Source(sent.name, partial(io.BytesIO, sent.content))
    return read_supplied(sent.kind, [source], sent.conventions, sent.known_zones, sent.seal)


def match_halves(packed: bytes, content: bytes, name: str) -> list[str]:
    """Notes on the names that a stored session lacks."""
    return list(unmatched(unpacked(packed), parse_session(content, name)))

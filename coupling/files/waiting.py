"""What waits on disk for the rest of its day, so that only one day is in memory at a time."""

import hashlib
import pickle
from collections.abc import Callable
from typing import IO, Any, NamedTuple

from coupling.files.tabular.coded import Coded


class Part(NamedTuple):
    kind: str
    file: str
    offset: int
    published: bool = False


class Waiting:
    def __init__(self, disk: IO[bytes], note: Callable[[str], None]) -> None:
        self._disk, self._note = disk, note
        self._seen: dict[bytes, str] = {}

    def add(self, parts: list[Part], kind: str, item: object, name: str, content: Any) -> None:
        """Appends its part, unless an earlier one had the same `content`."""
        digest = hashlib.sha256()
        if isinstance(content, dict):  # a table's columns
            for heading in sorted(content):
                column = Coded.of(content[heading]).merged()
                digest.update(repr((heading, column.values, len(column))).encode())
                digest.update(column.codes.tobytes())
        else:
            digest.update(repr(content).encode())
        if first := self._seen.get(digest.digest()):
            self._note(f"{name}: left out {kind} that {first} has too.")
            return
        self._seen[digest.digest()] = name
        parts.append(Part(kind, name, self._disk.seek(0, 2), bool(getattr(item, "publisher", ""))))
        pickle.dump(item, self._disk)

    def fetch(self, part: Part) -> Any:
        self._disk.seek(part.offset)
        return pickle.load(self._disk)  # only ever our own: the file has no name

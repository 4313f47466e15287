"""Output that waits on disk until the whole stream has been found good, and is then read back in its order."""

import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager

from coupling.errors import InputError

PARTS = ("trades", "orders", "grants", "rejections", "views")  # the results that grow with the stream


class Spool:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        for part in PARTS:
            database.execute(f"CREATE TABLE {part} (position INTEGER PRIMARY KEY, piece BLOB)")

    def put(self, part: str, pieces: Iterable[tuple[int | None, bytes]]) -> None:
        """A piece without a position goes last."""
        self._database.executemany(f"INSERT INTO {part} VALUES (?, ?)", pieces)

    def pieces(self, part: str) -> Iterator[bytes]:
        return (piece for (piece,) in self._database.execute(f"SELECT piece FROM {part} ORDER BY position"))


@contextmanager
def spooling() -> Iterator[Spool]:
    """A database without a name is a temporary file that nobody else can open, and that no crash leaves behind."""
    try:
        with closing(sqlite3.connect("")) as database:
            yield Spool(database)
    except sqlite3.OperationalError as error:
        cause = f"the results cannot be kept in a temporary file ({error}); set TMPDIR to a folder with room"
        raise InputError(cause) from None

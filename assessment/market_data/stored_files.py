"""Files that are named by the hash of what they hold: sessions, streams, results, tables and runs' inputs.

Each is checked against that hash whenever it is read, so that a verdict rests on the very files that it names.
"""

import gzip
import hashlib
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import IO

from django.core.files import File
from django.core.files.storage import default_storage
from django.utils.text import capfirst

from core.errors import RefusedError
from coupling.errors import InputError

HASHED = re.compile(r"(?:sessions|results|inputs|tables)/([0-9a-f]{64})")
CURES = {
    "sessions": ". The secretariat repairs it by importing the original again",
    "results": ". Clear the session again",
    "tables": ". Its party repairs it by uploading the same table again",
}


class StoredFileError(InputError):
    """Trying again would not help."""

    def __init__(self, name: str, fault: str, what: str = "") -> None:
        subject = f"the file of {what} ({name})" if what else f"the file {name}"
        super().__init__(f"{subject} {fault}{CURES.get(PurePosixPath(name).parent.name, '')}")
        self.fault = fault


@contextmanager
def refusing() -> Iterator[None]:
    """For a page, which shows a refusal."""
    try:
        yield
    except StoredFileError as error:
        raise RefusedError(f"{capfirst(str(error))}.") from None


def open_checked(name: str, what: str = "") -> File:
    """A file with no hash in its name, such as an attachment, need only be there. It is never all in memory."""
    try:
        file = default_storage.open(name)
    except FileNotFoundError:
        raise StoredFileError(name, "is missing from storage", what) from None
    if (named := HASHED.match(name)) and hash_of(file, packed=name.endswith(".gz")) != named[1]:
        file.close()
        raise StoredFileError(name, "is damaged, or is not the one that was stored", what)
    file.seek(0)
    return file


def read(name: str, what: str = "") -> bytes:
    with open_checked(name, what) as file:
        return bytes(file.read())


def fault_of(name: str) -> str:
    """Empty if the file is whole."""
    try:
        open_checked(name).close()
    except StoredFileError as error:
        return error.fault
    return ""


def store(name: str, content: File) -> bool:
    """Whether it had to be written: a whole file of that name is kept, and a damaged one is replaced."""
    if not fault_of(name):
        return False
    default_storage.delete(name)
    default_storage.save(name, content)
    return True


def hash_of(file: IO[bytes], *, packed: bool = False) -> str:
    try:
        return hashlib.file_digest(gzip.GzipFile(fileobj=file) if packed else file, "sha256").hexdigest()  # type: ignore[arg-type]
    except (gzip.BadGzipFile, EOFError, zlib.error):
        return ""

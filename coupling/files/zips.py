"""Opening a zip archive without trusting it. Left to itself, `zipfile` takes as much memory as an archive asks for."""

import copy
import zipfile
from typing import IO, Any

from coupling import limits
from coupling.errors import InputError
from coupling.files.documents import require_size

DIRECTORY_BYTES = 8 * limits.MEGABYTE  # the list of members: 15,000 with names of 400 characters fit
MOST_RATIO = 200  # of an archive's unpacked size to its own; market data packs 5 to 30 times
RATIO_FROM = 16 * limits.MEGABYTE


def open_zip(file: IO[bytes]) -> zipfile.ZipFile:
    zipfile.ZipFile(_InSmallReads(file))  # it reads the whole list in one
    return zipfile.ZipFile(file)


def check_ratio(unpacked: int, size: int, name: str = "") -> None:
    if unpacked > max(RATIO_FROM, MOST_RATIO * size):
        raise InputError(f"unpacks to more than {MOST_RATIO} times its size, unlike any market data", file=name)


def require_plain(member: zipfile.ZipInfo, name: str = "") -> None:
    if member.flag_bits & 1:
        raise InputError("has a password. Pack it without one", file=name)
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        # zipfile unpacks the others without a bound on memory
        raise InputError("is packed by an unusual method. Pack it with Deflate", file=name)


def read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo, max_bytes: int | None = None) -> bytes:
    """`ZipFile.read` would unpack a gigabyte before it cut that down to the stated size."""
    require_plain(member)
    require_size(member.file_size, max_bytes or limits.FILE_BYTES)
    longer = copy.copy(member)
    longer.file_size += 1
    with archive.open(longer) as file:
        content = file.read(longer.file_size)
    if len(content) != member.file_size:
        raise zipfile.BadZipFile(f"{member.filename} is not of its stated size")
    return content


class _InSmallReads:
    def __init__(self, file: IO[bytes]) -> None:
        self._file = file

    def __getattr__(self, name: str) -> Any:
        return getattr(self._file, name)

    def read(self, size: int = -1) -> bytes:
        if size > DIRECTORY_BYTES:
            raise InputError("the archive lists far more files than the limit")
        return self._file.read(size)

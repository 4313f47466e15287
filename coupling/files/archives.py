"""The files that a user gave, with zip archives opened, one file at a time and within limits."""

import re
import shutil
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

from coupling import limits
from coupling.errors import InputError
from coupling.files.documents import ZIP_MARK, naming, read_up_to
from coupling.files.zips import check_ratio, open_zip, require_plain

MOST_FILES = 5_000
MOST_DEPTH = 3  # of archives within archives
MOST_BYTES = 32 * 2**30  # of all archives together, unpacked

EMPTY_ZIP_MARK = b"PK\x05\x06"
DOCUMENT_PARTS = {"[Content_Types].xml", "mimetype"}  # an office document is a zip archive too
CLUTTER = re.compile(
    r"(^|/)(__MACOSX/|\$RECYCLE\.BIN/|\.[^./]|~\$|(thumbs\.db|desktop\.ini|icon\r)$)|:Zone\.Identifier$", re.IGNORECASE
)
UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f\ud800-\udfff]")


@dataclass(frozen=True)
class Source:
    name: str
    open: Callable[[], IO[bytes]]
    chosen: bool = True  # by name, and not for being in a folder or an archive

    def read(self) -> bytes:
        with self.opened() as file:
            return read_up_to(file, limits.FILE_BYTES)

    @contextmanager
    def opened(self) -> Iterator[IO[bytes]]:
        with _reading(self.name), self.open() as file:
            yield file


def printable(name: str) -> str:
    return UNPRINTABLE.sub("?", name)[-300:]


def sources_at(paths: Iterable[Path]) -> list[Source]:
    """The files, and all that is in the folders."""
    sources = []
    for path in paths:
        files = sorted(file for file in path.rglob("*") if file.is_file()) if path.is_dir() else [path]
        sources += [
            Source(printable(str(file)), partial(_open, file), chosen=file == path)
            for file in files
            if file == path or not CLUTTER.search(file.relative_to(path).as_posix())
        ]
    return sources


def _open(path: Path) -> IO[bytes]:
    return path.open("rb")


class Walk:
    """Yields each file. One inside an archive can be read only until the next is asked for."""

    def __init__(self, sources: Iterable[Source]) -> None:
        self._sources = sources
        self._files = self._bytes = self.clutter = 0

    def __iter__(self) -> Iterator[Source]:
        for source in self._sources:
            yield from self._within(source, 0)

    def _within(self, source: Source, depth: int) -> Iterator[Source]:
        self._files += 1
        if self._files > MOST_FILES:
            raise InputError(f"One import takes {MOST_FILES:,} files at most")
        with source.opened() as file:
            zipped = file.read(4) in (ZIP_MARK, EMPTY_ZIP_MARK)
        if not zipped:
            yield source
            return
        with _archive(source, depth) as (archive, size):
            if DOCUMENT_PARTS & set(archive.namelist()):
                yield source
                return
            self._check(source.name, archive, size, depth)
            for member in sorted(archive.infolist(), key=lambda member: member.filename):
                path = member.filename.replace("\\", "/")
                if path.endswith("/"):
                    continue
                if CLUTTER.search(path):
                    self.clutter += 1
                    continue
                name = printable(f"{source.name}/{path}")
                require_plain(member, name)
                yield from self._within(Source(name, partial(archive.open, member), chosen=False), depth + 1)

    def _check(self, name: str, archive: zipfile.ZipFile, size: int, depth: int) -> None:
        """By the sizes that the archive states: zipfile reads no more than those."""
        unpacked = sum(member.file_size for member in archive.infolist())
        self._bytes += unpacked
        if depth >= MOST_DEPTH:
            raise InputError(f"archives may lie {MOST_DEPTH} deep at most", file=name)
        if self._bytes > MOST_BYTES:
            raise InputError(f"one import may unpack to {MOST_BYTES >> 30} GB at most", file=name)
        check_ratio(unpacked, size, name)
        if len(archive.infolist()) > 3 * MOST_FILES:  # with room for clutter
            raise InputError(f"one import takes {MOST_FILES:,} files at most", file=name)


@contextmanager
def _archive(source: Source, depth: int) -> Iterator[tuple[zipfile.ZipFile, int]]:
    with TemporaryFile() as copy, source.open() as file:
        with _reading(source.name), naming(source.name):
            if depth:  # seeking within a packed file would unpack it again each time
                shutil.copyfileobj(file, copy)
            seekable = copy if depth else file
            size = seekable.seek(0, 2)
            archive = open_zip(seekable)
        with archive:
            yield archive, size


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError):
        raise InputError("the archive or workbook is damaged or cut short", file=name) from None
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror or error})", file=name) from None

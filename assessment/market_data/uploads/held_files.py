"""The files that an upload holds in storage until it is confirmed or discarded.

A session's file goes straight to its final name, so that confirming has only rows to write. Two uploads may hold the
same file, so it is written and deleted under the lock, one file at a time.
"""

import shutil
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import timedelta
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

from django.core.files import File
from django.core.files.storage import FileSystemStorage, default_storage
from django.db.models import QuerySet

from accounts import clock
from assessment.market_data import stored_files
from assessment.market_data.comparing import CheckedFile
from assessment.market_data.importing import store_file
from assessment.market_data.models import HeldFile, StoredSession, Upload
from core.service import locked
from core.storage import UNFINISHED
from coupling.files.archives import Source, printable, sources_at

FOLDER = "uploads"
UNCLAIMED_FOR = timedelta(days=1)


def receive(files: Iterable[File]) -> list[HeldFile]:
    """Takes no lock, because gigabytes may have to be copied."""
    held: list[HeldFile] = []
    try:
        for file in files:
            path = default_storage.save(f"{FOLDER}/{uuid.uuid4().hex}", file)
            held.append(HeldFile(sent_as=printable(file.name or "file"), path=path))
    except OSError:  # the disk may be full of them
        for each in held:
            default_storage.delete(each.path)
        raise
    return held


@contextmanager
def sources_of(upload: Upload) -> Iterator[list[Source]]:
    """As files on this machine: the process that reads them has no key to an object store."""
    with TemporaryDirectory(prefix="changegate-") as folder:
        sent = upload.held.exclude(sent_as="")
        sources = sources_at(_local(held, Path(folder)) for held in sent)
        yield [replace(source, name=held.sent_as) for source, held in zip(sources, sent, strict=True)]


def _local(held: HeldFile, folder: Path) -> Path:
    if isinstance(default_storage, FileSystemStorage):
        return Path(default_storage.path(held.path))
    with stored_files.open_checked(held.path, held.sent_as) as file, (path := folder / str(held.pk)).open("wb") as copy:
        shutil.copyfileobj(file, copy)
    return path


def keep(upload: Upload, file: CheckedFile) -> bool:
    """Whether that repaired a stored session's file."""
    upload.held.get_or_create(path=file.row.file_name)  # first, so that a crash leaves no file unaccounted for
    with locked():
        upload.held.get_or_create(path=file.row.file_name)  # again, in case it was discarded meanwhile
        return store_file(file)


def release(held: QuerySet[HeldFile]) -> None:
    for each in held:
        with locked():
            stored = StoredSession.objects.filter(sha256=PurePosixPath(each.path).name.partition(".")[0])
            if not stored.exists() and not HeldFile.objects.filter(path=each.path).exclude(pk=each.pk).exists():
                default_storage.delete(each.path)
            each.delete()


def sweep() -> None:
    release(HeldFile.objects.exclude(upload__stage__in=Upload.OPEN))
    # These were being written, or had just arrived, when the server stopped.
    for folder in (FOLDER, UNFINISHED):
        with suppress(FileNotFoundError):  # nothing was ever there, or another sweep was quicker
            paths = {f"{folder}/{name}" for name in default_storage.listdir(folder)[1]}
            for path in paths - set(HeldFile.objects.values_list("path", flat=True)):
                if default_storage.get_modified_time(path) < clock.now() - UNCLAIMED_FOR:
                    default_storage.delete(path)

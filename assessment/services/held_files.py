"""The files that an upload holds in storage until it is confirmed or discarded.

A session's file goes straight to its final name, so that confirming has only rows to write. Two uploads may hold the
same file, so it is written and deleted under the lock, one file at a time.
"""

import uuid
from collections.abc import Iterable
from datetime import timedelta
from functools import partial
from pathlib import PurePosixPath

from django.core.files import File
from django.core.files.storage import default_storage
from django.db.models import QuerySet

from accounts import clock
from accounts.service import locked
from assessment.models import HeldFile, StoredSession, Upload
from assessment.rules.preview import SessionPreview
from assessment.services.importing import CheckedFile, store_file
from coupling.files.archives import Source, printable

FOLDER = "uploads"
UNCLAIMED_FOR = timedelta(days=1)


def receive(files: Iterable[File]) -> list[HeldFile]:
    """Takes no lock, because gigabytes may have to be copied."""
    return [
        HeldFile(
            sent_as=printable(file.name or "file"), path=default_storage.save(f"{FOLDER}/{uuid.uuid4().hex}", file)
        )
        for file in files
    ]


def sources_of(upload: Upload) -> list[Source]:
    return [Source(held.sent_as, partial(default_storage.open, held.path)) for held in upload.held.exclude(sent_as="")]


def keep(upload: Upload, file: CheckedFile) -> None:
    upload.held.get_or_create(path=file.row.file_name)  # first, so that a crash leaves no file unaccounted for
    with locked():
        upload.held.get_or_create(path=file.row.file_name)  # again, in case it was discarded meanwhile
        store_file(file)


def is_whole(session: SessionPreview) -> bool:
    row = StoredSession(sha256=session.sha256)
    if StoredSession.objects.filter(sha256=row.sha256).exists():
        return True
    return default_storage.exists(row.file_name) and default_storage.size(row.file_name) == session.size


def release(held: QuerySet[HeldFile]) -> None:
    for each in held:
        with locked():
            stored = StoredSession.objects.filter(sha256=PurePosixPath(each.path).name.partition(".")[0])
            if not stored.exists() and not HeldFile.objects.filter(path=each.path).exclude(pk=each.pk).exists():
                default_storage.delete(each.path)
            each.delete()


def sweep() -> None:
    release(HeldFile.objects.exclude(upload__stage__in=Upload.OPEN))
    try:
        paths = {f"{FOLDER}/{name}" for name in default_storage.listdir(FOLDER)[1]}
        # These arrived, and the server stopped before it could record them.
        for path in paths - set(HeldFile.objects.values_list("path", flat=True)):
            if default_storage.get_modified_time(path) < clock.now() - UNCLAIMED_FOR:
                default_storage.delete(path)
    except FileNotFoundError:
        pass  # nothing was ever uploaded, or another sweep was quicker

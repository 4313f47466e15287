"""A backup is a zip archive: `backup.json`, `database`, and the stored files under `files/`."""

import json
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

from django.core.files import File
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.core.management.base import CommandError
from django.db import connection

from accounts import clock
from changegate.operating import snapshots

FORMAT = "backup/1"
MANIFEST, DATABASE, FILES = "backup.json", "database", "files/"


def back_up(target: Path) -> int:
    """The database goes first. A file is stored before its row and never changes, so none is missed."""
    if target.exists():
        raise CommandError(f"{target} exists already. Choose a new name.")
    try:
        # In a private folder until it is whole, so that half a backup is never taken for one.
        with tempfile.TemporaryDirectory(dir=target.parent) as folder:
            draft, snapshot = Path(folder, "draft"), Path(folder, DATABASE)
            manifest = {"format": FORMAT, "database": connection.vendor, "made_at": clock.now().isoformat()}
            snapshots.take(snapshot)
            with zipfile.ZipFile(draft, "w") as archive:
                archive.writestr(MANIFEST, json.dumps(manifest))
                archive.write(snapshot, DATABASE, zipfile.ZIP_DEFLATED)
                count = sum(_add(archive, name) for name in _stored(""))
            draft.chmod(0o600)
            draft.rename(target)
    except OSError as error:
        raise CommandError(f"{target} cannot be written ({error.strerror or error}).") from None
    return count


def _stored(folder: str) -> Iterator[str]:
    with suppress(FileNotFoundError):  # nothing was ever stored
        folders, names = default_storage.listdir(folder)
        yield from (folder + name for name in names)
        for each in folders:
            yield from _stored(f"{folder}{each}/")


def _add(archive: zipfile.ZipFile, name: str) -> bool:
    try:
        stored = default_storage.open(name)
    except FileNotFoundError:
        return False  # it was held for an import, which has ended since
    with stored, archive.open(FILES + name, "w", force_zip64=True) as copy:
        shutil.copyfileobj(stored, copy)
    return True


def restore(source: Path) -> int:
    """The database goes last, so that a restore that was cut short can be run again."""
    if connection.introspection.table_names():
        raise CommandError("The database is not empty. Restore into a new one, before any `migrate`.")
    with _checked(source) as archive, tempfile.TemporaryDirectory() as folder:
        members = [name for name in archive.namelist() if name.startswith(FILES) and not name.endswith("/")]
        for member in members:
            default_storage.delete(name := member.removeprefix(FILES))
            with archive.open(member) as content:
                default_storage.save(name, File(content))
        snapshots.load(Path(archive.extract(DATABASE, folder)))
    call_command("migrate", verbosity=0)
    return len(members)


def _checked(source: Path) -> zipfile.ZipFile:
    try:
        archive = zipfile.ZipFile(source)
        manifest = json.loads(archive.read(MANIFEST))
        format_, vendor = manifest["format"], manifest["database"]
        damaged = archive.testzip()
    except OSError as error:
        raise CommandError(f"{source} cannot be read ({error.strerror}).") from None
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError):
        raise CommandError(f"{source} is not a backup of Changegate, or is damaged.") from None
    astray = [name for name in archive.namelist() if ".." in PurePosixPath(name).parts or "//" in name]
    if fault := damaged or next(iter(astray), None) or (DATABASE if DATABASE not in archive.namelist() else None):
        raise CommandError(f"{source} is damaged at {fault!r}. Nothing was restored.")
    if format_ != FORMAT:
        raise CommandError(f"{source} has the format {format_!r}, which needs a newer version of Changegate.")
    if vendor != connection.vendor:
        raise CommandError(f"{source} is of {vendor}, and this database is {connection.vendor}.")
    return archive

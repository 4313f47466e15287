"""A backup is a zip archive: `backup.json`, `database`, the stored files under `files/`, and any made key."""

import json
import shutil
import tempfile
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from django.conf import settings
from django.core.files import File
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.core.management.base import CommandError
from django.db import connection

from accounts import clock
from assessment.market_data.models import StoredSession
from changegate.operating import snapshots, stored
from core.wording import counted

FORMAT = "backup/1"
MANIFEST, DATABASE, FILES, KEY = "backup.json", "database", "files/", "secret-key"


def back_up(target: Path) -> int:
    """The database goes first. A file is stored before its row and never changes, so none is missed."""
    if target.exists():
        raise CommandError(f"{target} exists already. Choose a new name.")
    if StoredSession._meta.db_table not in connection.introspection.table_names():
        raise CommandError(
            f"The database {connection.settings_dict['NAME']} holds nothing of Changegate, so nothing was backed up. "
            "Check CHANGEGATE_DATA_DIR and DATABASE_URL."
        )
    try:
        # In a private folder until it is whole, so that half a backup is never taken for one.
        with tempfile.TemporaryDirectory(dir=target.parent) as folder:
            draft, snapshot = Path(folder, "draft"), Path(folder, DATABASE)
            manifest = {"format": FORMAT, "database": connection.vendor, "made_at": clock.now().isoformat()}
            snapshots.take(snapshot)
            with zipfile.ZipFile(draft, "w") as archive:
                archive.writestr(MANIFEST, json.dumps(manifest))
                archive.write(snapshot, DATABASE, zipfile.ZIP_DEFLATED)
                count = sum(_add(archive, name) for name in stored.present())
                if settings.KEY_IS_STORED:
                    archive.writestr(KEY, settings.SECRET_KEY)
            draft.chmod(0o600)
            faults = stored.faults()
            written = draft.replace(target.with_name(f"{target.name}.incomplete") if faults else target)
    except OSError as error:
        raise CommandError(f"{target} cannot be written ({error.strerror or error}).") from None
    if faults:
        raise _failure(
            "The backup failed",
            faults,
            f"Check CHANGEGATE_DATA_DIR (now {settings.DATA_DIR}) and CHANGEGATE_S3_BUCKET, or put the files back from "
            f"an earlier backup. All the rest is in {written}.",
        )
    return count


def _add(archive: zipfile.ZipFile, name: str) -> bool:
    try:
        file = default_storage.open(name)
    except OSError:
        return False  # it was held for an import that has ended since, or else `stored.faults` names it
    with file, archive.open(FILES + name, "w", force_zip64=True) as copy:
        shutil.copyfileobj(file, copy)
    return True


def restore(source: Path) -> int:
    """The database goes last, so that a restore that was cut short can be run again."""
    if connection.introspection.table_names():
        raise CommandError("The database is not empty. Restore into a new one, before any `migrate`.")
    try:
        with _checked(source) as archive, tempfile.TemporaryDirectory() as folder:
            members = [name for name in archive.namelist() if name.startswith(FILES) and not name.endswith("/")]
            for member in members:
                default_storage.delete(name := member.removeprefix(FILES))
                with archive.open(member) as content:
                    default_storage.save(name, File(content))
            if KEY in archive.namelist():
                settings.KEY_FILE.touch(mode=0o600)
                settings.KEY_FILE.write_bytes(archive.read(KEY))
            snapshots.load(Path(archive.extract(DATABASE, folder)))
    except OSError as error:
        raise CommandError(
            f"The files cannot be written ({error.strerror or error}). Mend that, and restore again."
        ) from None
    call_command("migrate", verbosity=0)
    if faults := stored.faults():
        raise _failure(f"{source} is not whole", faults, "All the rest is restored. Take these from another backup.")
    return len(members)


def _failure(heading: str, faults: list[str], cure: str) -> CommandError:
    count = counted(len(faults), "file is", "files are")
    return CommandError("\n".join([f"{heading}: {count} missing or damaged.", *faults, cure]))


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

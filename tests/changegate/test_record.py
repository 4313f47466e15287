"""The chained audit trail, and backups."""

import hashlib
import os
import subprocess
import sys
import threading
import zipfile
from datetime import date
from io import StringIO

import pytest
from django.conf import settings
from django.core.management import CommandError, call_command
from django.db import connection

from accounts import audit, chain
from accounts.models import Event
from assessment.services import importing
from changegate.operating import backups
from tests.world import in_days, session_bytes
from transparency.models import Report
from transparency.services import publish

NOTED = audit.EventKind("test.noted", "Noted.")


def sql(statement, *values):
    with connection.cursor() as cursor:
        cursor.execute(statement, values)


def verify(*arguments):
    call_command("verify_record", *arguments, stdout=(out := StringIO()))
    return out.getvalue()


@pytest.fixture
def trail(world):
    publish(world.secretariat, world.decided())
    NOTED.record(None, world.state, numbers=(1e23, -0.0, 0.1, 2), keys={2: "é", 10: None})
    return list(Event.objects.all())


def test_an_untouched_trail_holds_and_its_report_quotes_the_hash(world, trail):
    assert f"All {len(trail)} entries hold" in verify()
    assert chain.in_groups(trail[-3].digest) in world.client().get(Report.objects.get().get_absolute_url()).text


@pytest.mark.parametrize(
    "change",
    [
        "data = '{\"a\": 1}'",
        "actor_id = null",
        "body = 'x'",
        "code = 'x'",
        "subject = 'x'",
        "created_at = '2020-01-01'",
    ],
)
def test_an_altered_entry_is_found(trail, change):
    sql(f"update accounts_event set {change} where id = %s", trail[1].pk)
    with pytest.raises(CommandError, match=f"^Entry {trail[1].pk} has been altered.$"):
        verify()


@pytest.mark.parametrize("position", [0, 3])
def test_a_missing_entry_is_found(trail, position):
    sql("delete from accounts_event where id = %s", trail[position].pk)
    with pytest.raises(CommandError, match=f"just before entry {trail[position + 1].pk}.$"):
        verify()


def test_a_trail_that_was_cut_short_is_found_by_a_published_hash(trail):
    sql("delete from accounts_event where id >= %s", trail[-1].pk)
    verify()
    with pytest.raises(CommandError, match="cut short or rewritten"):
        verify("--hash", chain.in_groups(trail[-1].digest))
    sql("delete from accounts_event where id >= %s", trail[-3].pk)
    with pytest.raises(CommandError, match="/public/requests/"):
        verify()


@pytest.fixture
def elsewhere(server_environment, tmp_path):
    """Runs commands on a new, empty installation."""
    name, url = f"restored_{os.getpid()}", server_environment["DATABASE_URL"]
    on_postgres = connection.vendor == "postgresql"
    if on_postgres:
        sql(f"create database {name}")
    own = {
        "CHANGEGATE_DATA_DIR": str(tmp_path / "new"),
        "DATABASE_URL": f"{url.rpartition('/')[0]}/{name}" * on_postgres,
    }
    yield lambda *arguments: subprocess.run(
        [sys.executable, "-m", "changegate", *arguments], env=server_environment | own, capture_output=True, text=True
    )
    if on_postgres:
        sql(f"drop database {name}")


def hashes(folder):
    return {str(path.relative_to(folder)): hashlib.sha256(path.read_bytes()).digest() for path in folder.rglob("*.gz")}


def test_a_backup_made_during_an_import_restores_whole(live_world, elsewhere, tmp_path, monkeypatch):
    publish(live_world.secretariat, live_world.decided(go_live=in_days(800)))
    apps = ["accounts", "rfc", "assessment", "voting", "transparency"]
    call_command("dumpdata", *apps, stdout=(before := StringIO()))
    stored, take = hashes(settings.MEDIA_ROOT), backups.snapshots.take

    def another_import():
        files = importing.check_files([("day", session_bytes(date(2026, 8, 1)))])
        importing.import_sessions(live_world.secretariat, sessions=files, name="Later", algorithm="day_ahead")
        connection.close()

    def take_while_the_site_goes_on(path):
        take(path)
        (thread := threading.Thread(target=another_import)).start()
        thread.join()

    monkeypatch.setattr(backups.snapshots, "take", take_while_the_site_goes_on)
    call_command("backup", tmp_path / "backup.zip")
    assert (tmp_path / "backup.zip").stat().st_mode & 0o077 == 0

    assert elsewhere("restore", tmp_path / "backup.zip").stderr == ""
    assert elsewhere("dumpdata", *apps).stdout == before.getvalue()
    assert stored.items() <= hashes(tmp_path / "new/files").items()
    with pytest.raises(CommandError, match="exists already"):
        call_command("backup", tmp_path / "backup.zip")
    with pytest.raises(CommandError, match="not empty"):
        call_command("restore", tmp_path / "backup.zip")


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"other": "x"}, "not a backup"),
        ({"backup.json": '{"format": "backup/2", "database": ""}', "database": ""}, "newer version"),
        ({"backup.json": '{"format": "backup/1", "database": "other"}', "database": ""}, "is of other"),
        ({"backup.json": '{"format": "backup/1", "database": ""}', "files/../x": ""}, "damaged at"),
        ({"backup.json": '{"format": "backup/1", "database": ""}', "database": "SPOIL"}, "damaged at 'database'"),
    ],
)
def test_a_bad_backup_is_refused_before_anything_is_restored(db, tmp_path, monkeypatch, members, message):
    monkeypatch.setattr(connection.introspection, "table_names", list)
    with zipfile.ZipFile(path := tmp_path / "backup.zip", "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    path.write_bytes(path.read_bytes().replace(b"SPOIL", b"SPOLT"))
    with pytest.raises(CommandError, match=message):
        call_command("restore", path)

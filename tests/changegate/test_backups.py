"""Backing up and restoring."""

import hashlib
import json
import os
import shutil
import sqlite3
import subprocess
import sys
import threading
import zipfile
from contextlib import closing
from datetime import date
from io import StringIO
from urllib.parse import urlencode

import pytest
from django.conf import settings
from django.core.management import CommandError, call_command
from django.db import connection
from django.db.utils import ConnectionHandler
from environ import Env
from psycopg.conninfo import conninfo_to_dict

from assessment.market_data.models import StoredSession
from changegate.operating import backups
from tests.changegate.test_record import sql
from tests.commands.test_upgrade import RELEASES
from tests.sessions import store
from tests.voting.meetings import scene as meetings
from tests.world import in_days, session_bytes
from transparency.services.decisions import publish


@pytest.fixture
def elsewhere(server_environment, tmp_path):
    """Runs commands on a new, empty installation. Its address gives the server as options."""
    name = f"restored_{os.getpid()}"
    on_postgres = connection.vendor == "postgresql"
    if on_postgres:
        sql(f"create database {name}")
    server = {key: connection.settings_dict[key.upper()] for key in ("host", "port", "user", "password")}
    url = f"postgres:///{name}?{urlencode(server)}"
    own = {"CHANGEGATE_DATA_DIR": str(tmp_path / "new"), "DATABASE_URL": url * on_postgres}
    yield lambda *arguments: subprocess.run(
        [sys.executable, "-m", "changegate", *arguments], env=server_environment | own, capture_output=True, text=True
    )
    if on_postgres:
        sql(f"drop database {name}")


def hashes(folder):
    return {str(path.relative_to(folder)): hashlib.sha256(path.read_bytes()).digest() for path in folder.rglob("*.gz")}


@pytest.mark.slow
def test_a_backup_made_during_an_import_restores_whole(live_world, elsewhere, tmp_path, monkeypatch):
    publish(live_world.secretariat, live_world.decided(go_live=in_days(800)))
    meeting = meetings.rows(live_world)
    apps = ["accounts", "rfc", "assessment", "voting", "transparency"]
    call_command("dumpdata", *apps, stdout=(before := StringIO()))
    stored, take = hashes(settings.MEDIA_ROOT), backups.snapshots.take

    def another_import():
        store(live_world.secretariat, session_bytes(date(2026, 8, 1)), name="Later")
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
    assert meetings.PLANTED in (tmp_path / "new/files" / meeting["paper"].file.name).read_text()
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


def changegate(folder, *arguments, **environment):
    """On SQLite in that data folder, unless the environment names a database."""
    own = {"CHANGEGATE_DATA_DIR": folder, "PYTHONPATH": RELEASES.parents[1], "PATH": os.environ["PATH"]}
    command = [sys.executable, "-m", "changegate", *arguments]
    return subprocess.run(command, env=own | environment, capture_output=True, text=True)


@pytest.fixture
def released(tmp_path):
    """A data folder as the last release left it, with files of every kind."""
    shutil.copytree(RELEASES / "2/files", tmp_path / "old/files")
    with closing(sqlite3.connect(tmp_path / "old/changegate.sqlite3")) as database:
        database.executescript((RELEASES / "2/database.sql").read_text())
    return tmp_path / "old"


def test_a_data_folder_with_no_database_is_not_backed_up(tmp_path):
    done = changegate(tmp_path / "mistyped", "backup", tmp_path / "backup.zip")
    assert (done.returncode, str(tmp_path / "mistyped") in done.stderr) == (1, True)
    assert list(tmp_path.glob("backup*")) == []


def test_a_data_folder_without_the_databases_files_is_named(live_world, settings, tmp_path):
    live_world.data_set()
    settings.MEDIA_ROOT = tmp_path / "mistyped"
    with pytest.raises(CommandError, match=f"(?s){StoredSession.objects.get().file_name} is missing.*DATA_DIR"):
        call_command("backup", tmp_path / "backup.zip")
    assert not (tmp_path / "backup.zip").exists()


def test_each_missing_or_damaged_file_is_named_and_the_rest_is_kept(released, tmp_path):
    sessions, reports, attachments, library, results = (
        sorted((released / "files" / kind).iterdir())
        for kind in ("sessions", "reports", "attachments", "library", "results")
    )
    sessions[0].write_bytes(sessions[1].read_bytes())
    reports[0].write_bytes(reports[0].read_bytes()[::-1])
    attachments[0].write_bytes(b"")
    for path in (missing := [attachments[1], library[0], results[0]]):
        path.unlink()
    done = changegate(released, "backup", tmp_path / "backup.zip")
    told = {line.split()[0]: line.split()[2].strip(".,") for line in done.stderr.splitlines()[1:-1]}
    faults = dict.fromkeys([sessions[0], reports[0], attachments[0]], "damaged") | dict.fromkeys(missing, "missing")
    assert told == {str(path.relative_to(released / "files")): fault for path, fault in faults.items()}
    assert (done.returncode, (tmp_path / "backup.zip").exists()) == (1, False)
    with zipfile.ZipFile(tmp_path / "backup.zip.incomplete") as archive:
        assert archive.read(f"files/sessions/{sessions[1].name}") == sessions[1].read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize("left_out", [None, "library"])
def test_a_backup_of_the_last_release_restores_and_says_what_it_lacks(released, tmp_path, left_out):
    with zipfile.ZipFile(tmp_path / "backup.zip", "w") as archive:
        archive.writestr("backup.json", json.dumps({"format": "backup/1", "database": "sqlite"}))
        archive.write(released / "changegate.sqlite3", "database")
        for path in released.glob("files/*/*"):
            if path.parent.name != left_out:
                archive.write(path, path.relative_to(released))
    done = changegate(tmp_path / "new", "restore", tmp_path / "backup.zip")
    if left_out:
        [lost] = released.glob("files/library/*")
        assert (done.returncode, f"library/{lost.name} is missing" in done.stderr) == (1, True)
    else:
        assert (done.returncode, done.stdout) == (0, "Restored the database and 8 files.\n")
    assert hashes(tmp_path / "new/files") == hashes(released / "files")
    assert changegate(tmp_path / "new", "verify_record").returncode == 0


@pytest.mark.slow
def test_a_key_that_was_made_in_the_data_folder_is_restored_and_one_that_was_set_is_in_no_backup(released, tmp_path):
    changegate(released, "backup", tmp_path / "made.zip")
    assert changegate(tmp_path / "new", "restore", tmp_path / "made.zip").returncode == 0
    assert (tmp_path / "new/secret-key").read_text() == (released / "secret-key").read_text()
    changegate(released, "backup", tmp_path / "set.zip", SECRET_KEY="made-up-key-of-the-administrator")
    assert "secret-key" not in zipfile.ZipFile(tmp_path / "set.zip").namelist()


def test_postgresqls_programs_connect_as_django_does(monkeypatch, tmp_path):
    """They are stood in for by a script that writes down what it was given, so this needs no server."""
    for program in ("pg_dump", "pg_restore"):
        (tmp_path / program).write_text(f'#!/bin/sh\nprintf "%s\\n" "$PGPASSWORD" "$@" > {tmp_path}/{program}.given')
        (tmp_path / program).chmod(0o700)
    monkeypatch.setenv("PATH", str(tmp_path))
    url = "postgres://me:hidden@/name?host=/run/made up&port=6543&sslmode=require&connect_timeout=9&assume_role=owner"
    monkeypatch.setattr(
        backups.snapshots, "connection", ConnectionHandler({"default": Env.db_url_config(url)})["default"]
    )
    backups.snapshots.take(tmp_path / "database")
    backups.snapshots.load(tmp_path / "database")
    expected = {"host": "/run/made up", "port": "6543", "sslmode": "require", "connect_timeout": "9", "user": "me"}
    for program in ("pg_dump", "pg_restore"):
        password, *arguments = (tmp_path / f"{program}.given").read_text().splitlines()
        [target] = [each.removeprefix("--dbname=") for each in arguments if each.startswith("--dbname=")]
        assert conninfo_to_dict(target).items() >= (expected | {"dbname": "name"}).items()
        assert (password, "hidden" in target, "--role=owner" in arguments) == ("hidden", False, True)

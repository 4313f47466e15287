"""One moment of the database as a file, and back, with each database's own tools."""

import os
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

from django.core.management.base import CommandError
from django.db import connection

LIBPQ = {"NAME": "PGDATABASE", "USER": "PGUSER", "PASSWORD": "PGPASSWORD", "HOST": "PGHOST", "PORT": "PGPORT"}


def take(path: Path) -> None:
    if connection.vendor == "sqlite":
        _copy(connection.settings_dict["NAME"], path)
    else:
        _run("pg_dump", "--format=custom", f"--file={path}")


def load(path: Path) -> None:
    connection.close()
    if connection.vendor == "sqlite":
        _copy(path, connection.settings_dict["NAME"])
    else:
        as_any_user = ("--no-owner", "--no-privileges", "--no-comments")  # only its owner may comment on an extension
        _run("pg_restore", "--dbname=", "--single-transaction", *as_any_user, str(path))


def _copy(source: Path, target: Path) -> None:
    with closing(sqlite3.connect(source, timeout=60)) as reading, closing(sqlite3.connect(target)) as writing:
        reading.backup(writing)


def _run(*command: str) -> None:
    """The password goes in the environment, where other users cannot read it."""
    database = connection.settings_dict
    given = {variable: str(database[key]) for key, variable in LIBPQ.items() if database[key]}
    given |= {f"PG{key.upper()}": str(value) for key, value in database["OPTIONS"].items() if key.startswith("ssl")}
    try:
        done = subprocess.run(command, env=os.environ | given, capture_output=True, text=True)
    except FileNotFoundError:
        raise CommandError(f"{command[0]} is not installed. It comes with PostgreSQL's client programs.") from None
    if done.returncode:
        raise CommandError(done.stderr.strip())

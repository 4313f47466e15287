"""One moment of the database as a file, and back, with each database's own tools."""

import os
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

from django.core.management.base import CommandError
from django.db import connection
from psycopg import pq
from psycopg.conninfo import make_conninfo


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
        _run("pg_restore", "--single-transaction", *as_any_user, str(path))


def _copy(source: Path, target: Path) -> None:
    with closing(sqlite3.connect(source, timeout=60)) as reading, closing(sqlite3.connect(target)) as writing:
        reading.backup(writing)


def _run(program: str, *arguments: str) -> None:
    """Connects as Django does. The password goes in the environment, where other users cannot read it."""
    keywords = {option.keyword.decode() for option in pq.Conninfo.get_defaults()}
    given = {key: value for key, value in connection.get_connection_params().items() if key in keywords}
    password = {"PGPASSWORD": str(given.pop("password"))} if "password" in given else {}
    command = [program, f"--dbname={make_conninfo(**given)}", "--no-password"]
    if role := connection.settings_dict["OPTIONS"].get("assume_role"):
        command.append(f"--role={role}")
    try:
        done = subprocess.run([*command, *arguments], env=os.environ | password, capture_output=True, text=True)
    except FileNotFoundError:
        raise CommandError(f"{program} is not installed. It comes with PostgreSQL's client programs.") from None
    if done.returncode:
        raise CommandError(done.stderr.strip())

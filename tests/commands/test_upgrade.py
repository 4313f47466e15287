"""Each folder of `tests/releases` holds what a release stored: a SQLite dump, and its files. Never edit one."""

import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

RELEASES = Path(__file__).resolve().parents[1] / "releases"


@pytest.mark.parametrize("dump", sorted(RELEASES.glob("*/database.sql")), ids=lambda dump: dump.parent.name)
def test_what_a_release_stored_opens_whole(dump, tmp_path):
    def changegate(*arguments):
        environment = {"CHANGEGATE_DATA_DIR": tmp_path, "REDIS_URL": f"redis+socket://{tmp_path}/none"}
        environment |= {"PYTHONPATH": RELEASES.parents[1], "PATH": os.environ["PATH"]}
        if (secret := dump.with_name("made-up-secret")).exists():
            environment["SECRET_KEY"] = secret.read_text()
        done = subprocess.run([sys.executable, "-m", "changegate", *arguments], env=environment, capture_output=True)
        assert done.returncode == 0, done.stderr.decode()
        return done.stdout.decode()

    shutil.copytree(dump.parent / "files", tmp_path / "files")
    with closing(sqlite3.connect(tmp_path / "changegate.sqlite3")) as database:
        database.executescript(dump.read_text())
        tables = database.execute("select name from sqlite_master where type = 'table' and name not like 'sqlite%'")
        queries = [
            f"select {', '.join(f'[{column[1]}]' for column in database.execute(f'pragma table_info({table})'))} "
            f"from {table}"
            for (table,) in tables.fetchall()
        ]
        stored = {query: set(database.execute(query)) for query in queries}
        changegate("migrate")
        assert [query for query, rows in stored.items() if not rows <= set(database.execute(query))] == []

    script = f"import runpy; runpy.run_path({str(RELEASES / 'open_everything.py')!r})"
    assert int(changegate("shell", "--no-imports", "--command", script).split()[-2]) > 20
    changegate("verify_record")

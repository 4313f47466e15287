"""Each folder of `tests/releases` holds what a release stored: a SQLite dump, and its files. Never edit one."""

import json
import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager
from datetime import date
from pathlib import Path

import msgspec
import pytest

from assessment.impact.assumptions.comparing import Frozen
from coupling.changes.counts import Usage

RELEASES = Path(__file__).resolve().parents[1] / "releases"
# What a migration has put in another form, and a test of its own follows.
MIGRATED = {
    "rfc_request": {"regrouped_at"},
    "django_content_type": {"model"},
    "assessment_storedsession": {"totals"},
    "voting_consultation": {"id", "preliminary_decision"},
    "transparency_draftconsultation": {"edition_id", "version_id"},
    "transparency_response": {"on_request_id", "on_draft_id", "key"},
}
RENAMED = {"assessment_entry": "assessment_assessedrequest", "transparency_draftconsultation": "voting_consultation"}


def kept_columns(database, table):
    names = (column[1] for column in database.execute(f"pragma table_info({table})"))
    return [f"[{name}]" for name in names if name not in MIGRATED.get(table, ())]


def totals_in(database):
    return [json.loads(each) for (each,) in database.execute("select totals from assessment_storedsession order by id")]


def bases_in(database):
    """What each assessment has frozen, and the baseline and the days that it is made from."""
    links = "assessment_assessment_sessions join assessment_storedsession s on s.id = storedsession_id"
    rows = database.execute("select id, frozen_values, baseline from assessment_assessment where study = ''")
    for pk, *stored in rows.fetchall():
        days = database.execute(f"select delivery_day from {links} where assessment_id = ?", [pk])
        yield *map(json.loads, stored), [date.fromisoformat(day) for (day,) in days]


@contextmanager
def installation(release, folder):
    """Its database, and the `changegate` command on it."""

    def changegate(*arguments):
        environment = {"CHANGEGATE_DATA_DIR": folder, "REDIS_URL": f"redis+socket://{folder}/none"}
        environment |= {"PYTHONPATH": RELEASES.parents[1], "PATH": os.environ["PATH"]}
        if (secret := release / "made-up-secret").exists():
            environment["SECRET_KEY"] = secret.read_text()
        done = subprocess.run([sys.executable, "-m", "changegate", *arguments], env=environment, capture_output=True)
        assert done.returncode == 0, done.stderr.decode()
        return done.stdout.decode()

    shutil.copytree(release / "files", folder / "files")
    with closing(sqlite3.connect(folder / "changegate.sqlite3", isolation_level=None)) as database:
        database.executescript((release / "database.sql").read_text())
        yield database, changegate


@pytest.mark.parametrize("release", sorted(RELEASES.glob("[0-9]*")), ids=lambda release: release.name)
@pytest.mark.slow
def test_what_a_release_stored_opens_whole(release, tmp_path):
    with installation(release, tmp_path) as (database, changegate):
        tables = database.execute("select name from sqlite_master where type = 'table' and name not like 'sqlite%'")
        selects = {table: f"select {', '.join(kept_columns(database, table))} from " for (table,) in tables.fetchall()}
        stored = {table: set(database.execute(select + table)) for table, select in selects.items()}
        early_totals = totals_in(database)
        changegate("migrate")
        for table, select in selects.items():
            columns = select.replace("[entry_id]", "[assessed_id]") if table == "voting_motion" else select
            assert stored[table] <= set(database.execute(columns + RENAMED.get(table, table))), table
        for early, now in zip(early_totals, totals_in(database), strict=True):
            assert early.pop("by_product").items() <= now["by_product"].items()
            assert early.items() <= now.items()
            assert Usage(**now).lines
        bases = list(bases_in(database))
        assert bases
        assert all(msgspec.convert(frozen, Frozen) == Frozen.of(baseline, days) for frozen, baseline, days in bases)

    script = f"import runpy; runpy.run_path({str(RELEASES / 'open_everything.py')!r})"
    assert int(changegate("shell", "--no-imports", "--command", script).split()[-2]) > 20
    changegate("verify_record")
    reissue = "from tests.transparency.test_decision_reports import reissue_and_publish; reissue_and_publish()"
    changegate("shell", "--no-imports", "--command", reissue)


@pytest.mark.slow
def test_a_ballot_that_a_newcomer_made_void_stays_so(tmp_path):
    with installation(RELEASES / "2", tmp_path) as (database, changegate):
        assessment, window, voted_on = database.execute(
            "select a.id, window_id, request_id from assessment_assessment a "
            "join assessment_entry on assessment_id = a.id where window_id"
        ).fetchone()
        database.execute("update rfc_request set state = 'voting' where id = ?", [voted_on])
        database.execute(
            "update rfc_request set state = 'submitted', window_id = ?, regrouped_at = '2027-05-12 08:00:00' "
            "where id = (select max(id) from rfc_request where state != 'draft')",
            [window],
        )
        changegate("migrate")
        found = database.execute("select id, stale_since from assessment_assessment where stale_since").fetchall()
        assert found == [(assessment, "2027-05-12 08:00:00")]

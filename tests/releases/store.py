"""`pytest tests/releases/store.py`, on SQLite, keeps a row of every kind as the next folder here."""

import shutil
from pathlib import Path

from django.conf import settings
from django.db import connection

from tests.accounts.routes import scene

RELEASES = Path(__file__).parent


def test_store(world, time_machine):
    scene.build(world, time_machine)
    folder = RELEASES / str(len(list(RELEASES.glob("*/database.sql"))) + 1)
    shutil.copytree(settings.MEDIA_ROOT, folder / "files")
    (folder / "database.sql").write_text("".join(f"{line}\n" for line in connection.connection.iterdump()))
    (folder / "made-up-secret").write_text(settings.SECRET_KEY)  # second factors cannot be read without it

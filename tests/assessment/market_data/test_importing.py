import gzip
import json
from datetime import date

import pytest
from django.core.files.storage import default_storage
from django.core.management import CommandError, call_command

from assessment.market_data.models import DataSet, StoredSession, Upload
from rfc.zones import known_zones
from tests.assessment.market_data.test_uploads import checked, page, press
from tests.known_answers import DATA, needs_data
from tests.world import session_bytes

GOOD = session_bytes(date(2026, 1, 5), seed=9)


def upload(world, **files):
    """The page that shows its faults, or else the one after confirming."""
    sent = checked(world, {f"{name}.json": content for name, content in files.items()})
    return page(world, sent).text if sent.preview.faults else press(world, sent, "confirm")


def stored_files():
    return default_storage.listdir("sessions")[1] if default_storage.exists("sessions") else []


def test_one_bad_file_is_named_with_its_field_and_nothing_is_stored(world, django_capture_on_commit_callbacks):
    before = stored_files()
    text = upload(world, good=GOOD, bad=json.dumps(json.loads(GOOD) | {"periods": 23}).encode(), empty=b"")
    assert "bad.json: lines[0].forward: has 24 numbers, but the session has 23 periods" in text
    assert "empty.json: the file is empty" in text
    assert 'value="Mine"' in text
    assert "nothing can be stored" in press(world, Upload.objects.get(), "confirm")
    with django_capture_on_commit_callbacks(execute=True):
        press(world, Upload.objects.get(), "discard")
    assert (DataSet.objects.count(), known_zones(), stored_files()) == (0, [], before)


def test_the_same_session_saved_another_way_is_stored_once(world):
    upload(world, first=GOOD)
    text = upload(world, again=gzip.compress(GOOD.decode().encode("utf-16")))
    assert "1 were already there" in text
    assert StoredSession.objects.get().load().delivery_day == date(2026, 1, 5)


def test_two_different_sessions_of_one_day_are_refused(world):
    text = upload(world, first=GOOD, second=session_bytes(date(2026, 1, 5), seed=10))
    assert "second.json: delivery_day: 2026-01-05 is also the day of first.json" in text
    assert not DataSet.objects.exists()


def test_the_command_refuses_a_bad_file_with_exit_code_2(db, tmp_path):
    (tmp_path / "a.json").write_bytes(GOOD)
    (tmp_path / "b.json").write_bytes(GOOD.replace(b"session/1", b"session/9"))
    with pytest.raises(CommandError, match=r"b\.json: format: expected 'session/1'") as caught:
        call_command("import_data", tmp_path)
    assert (caught.value.returncode, StoredSession.objects.count()) == (2, 0)


@needs_data
def test_the_italian_days_import_by_command(db):
    call_command("import_data", DATA / "italy", source="GME")
    assert DataSet.objects.get(name="italy", source="GME").sessions.count() == 20
    assert "NORD" in known_zones("day_ahead")

"""A stored file that is swapped, damaged or lost, and a disk that is full."""

import errno
import gzip
import os
from datetime import date
from pathlib import Path

import pytest
from django.core.files import File
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import TemporaryUploadedFile

from assessment import tasks
from assessment.impact import steering
from assessment.impact.models import InputsArchive, Measurement
from assessment.market_data.models import Upload
from assessment.market_data.viewer import clearing
from tests.assessment.market_data.test_uploads import MARKET, as_form, checked, in_storage, own_storage, page, send  # noqa: F401
from tests.assessment.trading import streams
from tests.world import fresh, run_measurements, session_bytes

SPOILED = {
    "swapped": (lambda path: path.write_bytes(gzip.compress(session_bytes(date(2026, 3, 2)))), "is damaged, or is not"),
    "cut short": (lambda path: path.write_bytes(path.read_bytes()[:200]), "is damaged, or is not"),
    "deleted": (Path.unlink, "is missing from storage"),
}


def on_disk(row):
    return Path(default_storage.path(row.file_name))


@pytest.mark.parametrize(("spoil", "cause"), SPOILED.values(), ids=SPOILED)
def test_a_spoiled_session_gives_no_verdict_until_its_original_is_imported_again(world, spoil, cause):
    assessment = world.start(world.checked().window)
    stored = assessment.sessions.get()
    spoil(on_disk(stored))
    run_measurements()
    assert fresh(assessment).state == "failed"
    assert f"({stored.file_name}) {cause}" in fresh(assessment).failure

    upload = checked(world, {"day.json": session_bytes(stored.delivery_day)}, name="day_ahead", made_up="on")
    assert "repaired what was missing or damaged in storage: 1 March 2026" in page(world, upload).text
    steering.resume_assessment(world.secretariat, assessment)
    run_measurements()
    assert fresh(assessment).state == "done"


def test_every_page_that_needs_a_lost_session_names_the_cause(world):
    rfc = world.checked()
    world.start(rfc.window)
    run = Measurement.objects.first()
    clearing.clear_session(world.regulator, run.session)
    tasks.attempt("Clearing", run.session.clearings.get().pk)
    on_disk(run.session).unlink()

    client, session = world.client(world.regulator), run.session.get_absolute_url()
    client.get(f"/runs/{run.pk}/inputs/")
    tasks.attempt("InputsArchive", InputsArchive.objects.get().pk)
    preview = f"/requests/{rfc.reference}/preview/"
    paths = [session, f"{session}file/", f"/api/v1{session}file/", f"/runs/{run.pk}/inputs/", preview]
    for path in [*paths, f"/api/v1{preview}"]:
        assert "is missing from storage. The secretariat repairs it" in client.get(path, follow=True).text, path


def test_a_swapped_result_is_not_shown_and_clearing_again_replaces_it(world):
    first, second = world.data_set(days=2).sessions.all()
    for stored in (first, second):
        clearing.clear_session(world.regulator, stored)
        tasks.attempt("Clearing", stored.clearings.get().pk)
    on_disk(first.clearings.get()).write_bytes(on_disk(second.clearings.get()).read_bytes())
    client, path = world.client(world.regulator), first.get_absolute_url()
    assert "is not the one that was stored. Clear the session again" in client.get(path).text
    assert client.get(f"/api/v1{path}result/").status_code == 409
    client.post(f"{path}do/clear/")
    tasks.attempt("Clearing", first.clearings.last().pk)
    assert "Prices by zone" in client.get(path).text


def test_a_swapped_stream_gives_no_prices(world):
    stored = streams(world, events=100).sessions.first()
    on_disk(stored).write_bytes(gzip.compress(gzip.decompress(on_disk(stored).read_bytes()).rsplit(b"\n", 2)[0]))
    clearing.clear_session(world.regulator, stored)
    tasks.attempt("Clearing", stored.clearings.get().pk)
    assert "is damaged" in stored.clearings.get().failure


def no_space(*args, **kwargs):
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def fill_the_disk_after(monkeypatch, chunks):
    """The file that is being written by then is left open and empty, as on a full disk."""
    whole, left = File.chunks, iter(range(chunks))
    for kind in (
        File,
        *File.__subclasses__(),
        *(each for base in File.__subclasses__() for each in base.__subclasses__()),
    ):
        monkeypatch.setattr(kind, "chunks", lambda file: no_space() if next(left, None) is None else whole(file))


@pytest.mark.parametrize("path", ["/actions/upload-data/", "/api/v1/actions/upload-data/"])
@pytest.mark.parametrize("disk", ["storage", "temporary"])
def test_an_upload_to_a_full_disk_names_the_cause_and_leaves_nothing(world, monkeypatch, settings, path, disk):
    if disk == "storage":
        fill_the_disk_after(monkeypatch, chunks=1)
    else:
        settings.FILE_UPLOAD_MAX_MEMORY_SIZE = 0
        monkeypatch.setattr(TemporaryUploadedFile, "write", no_space)
    client = world.client(world.secretariat)
    client.raise_request_exception = False
    answer = client.post(path, as_form(MARKET))
    assert (answer.status_code, "disk is full" in answer.text) == (507, True)
    assert (Upload.objects.count(), in_storage()) == (0, [])


def test_a_check_on_a_full_disk_names_the_cause_and_leaves_no_half_session(world, monkeypatch):
    upload = send(world, MARKET)
    sent = in_storage()
    fill_the_disk_after(monkeypatch, chunks=0)
    for _ in range(3):
        tasks.attempt("Upload", upload.pk)
    assert "disk is full" in page(world, upload).text
    assert in_storage() == sent


def test_an_upload_is_checked_under_the_memory_that_a_run_may_use(world, settings):
    settings.RUN_MEMORY_GB = 0.001
    upload = checked(world, {f"{day}.json": session_bytes(date(2026, 3, 1), 30) for day in range(60)})
    assert "needed more than the 0.001 GB of memory" in page(world, upload).text

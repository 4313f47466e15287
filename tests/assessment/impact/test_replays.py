"""A run's inputs, and replaying what an earlier release ran."""

import gzip
import hashlib
import io
import json
import sys
import zipfile
from datetime import timedelta

import pytest
from django.core.files.storage import default_storage

from assessment import tasks
from assessment.impact.models import Assessment, InputsArchive, Measurement, Replay, Trial
from assessment.impact.runs import replaying, views
from changegate.cli import main
from tests.assessment.impact.inputs import inputs_of
from tests.world import fresh, run_measurements

THIS_RELEASE = [sys.executable, "-m", "changegate"]


@pytest.fixture
def run(world):
    world.start(world.checked().window)
    run_measurements()
    return Measurement.objects.get(scenario="near_future", draw=0)


def members(archive):
    return zipfile.ZipFile(io.BytesIO(archive))


def test_a_worker_builds_the_inputs_once_and_the_web_server_only_sends_them(world, run, monkeypatch, time_machine):
    monkeypatch.setattr(views, "WAIT_SECONDS", 0)
    client, path = world.client(world.regulator), f"/runs/{run.pk}/inputs/"
    assert "A worker is building them" in client.get(path).text
    assert client.get(f"/api/v1{path}").status_code == 202
    assert "Downloaded" not in client.get(run.get_absolute_url()).text

    tasks.attempt("InputsArchive", InputsArchive.objects.get().pk)
    assert "They are ready" in client.get(path, headers={"HX-Request": "true"}).text
    after = gzip.decompress(members(client.get(path).getvalue()).read("after.json.gz"))
    assert hashlib.sha256(after).hexdigest() == run.after_hash

    name = InputsArchive.objects.get().file_name
    default_storage.delete(name)
    assert "after.json.gz" in members(inputs_of(world, run)).namelist()
    name = InputsArchive.objects.get().file_name
    time_machine.shift(timedelta(days=3))
    tasks.sweep()
    assert (InputsArchive.objects.count(), default_storage.exists(name)) == (0, False)


def test_the_inputs_hold_no_scenario_other_than_the_one_that_was_run(world, run):
    Measurement.objects.update(after_hash="0" * 64)
    assert members(inputs_of(world, run)).namelist() == ["run.json", "session.json.gz", "before.json.gz"]


def replayed(world, run):
    replaying.replay_run(world.regulator, run)
    tasks.attempt("Replay", Replay.objects.last().pk)
    return Replay.objects.last()


@pytest.mark.parametrize(("engine", "release"), [("production/3", "0.1.0+2d18118"), ("production/4", "0.1.0+293b9f6")])
def test_a_run_of_an_engine_that_is_gone_needs_its_release(world, run, engine, release, tmp_path, capsys):
    Assessment.objects.update(engine_version=engine)
    Trial.objects.update(setup_values=None)
    Measurement.objects.update(release="0.1.0")
    client = world.client(world.regulator)
    assert f"needs release {release}" in client.get(run.get_absolute_url()).text

    replayed(world, fresh(run))
    listed = client.get(f"/assessments/{run.trial.assessment_id}/runs/").text
    assert "0 without" in listed
    assert f"Needs release {release}" in listed
    [replay] = client.get(f"/api/v1/runs/{run.pk}/").json()["replays"]
    assert (replay["needs_release"], replay["same"]) == (release, None)
    (tmp_path / "run.zip").write_bytes(inputs_of(world, run))
    assert main(["replay", str(tmp_path / "run.zip")]) == 2
    assert f"needs release {release}" in capsys.readouterr().err


def test_a_difference_from_an_earlier_release_is_for_that_release_to_judge(world, run):
    Measurement.objects.update(release="0.1.9")
    assert replayed(world, run).same
    Measurement.objects.update(after_effort=1)
    replay = replayed(world, run)
    assert (replay.needs_release, replay.findings) == ("0.1.9", [])


def test_the_release_that_the_administrator_names_is_called(world, run, settings, tmp_path, monkeypatch, capsys):
    Measurement.objects.update(release="0.1.9")
    settings.OLD_RELEASES = {"0.1.9": THIS_RELEASE}
    replay = replayed(world, run)
    assert (replay.same, len(replay.findings)) == (True, 9)

    differs = "print('  Count of work: 5 then, 6 now\\n\\nThe replay gives a DIFFERENT result.'); exit(1)"
    settings.OLD_RELEASES = {"0.1.9": [sys.executable, "-c", differs]}
    assert replayed(world, run).findings == [{"name": "Count of work", "recorded": "5", "replayed": "6"}]
    (tmp_path / "run.zip").write_bytes(inputs_of(world, run))
    monkeypatch.setenv("CHANGEGATE_OLD_RELEASES", json.dumps(settings.OLD_RELEASES))
    assert (main(["replay", str(tmp_path / "run.zip")]), "5 then, 6 now" in capsys.readouterr().out) == (1, True)

    settings.OLD_RELEASES = {"0.1.9": [sys.executable, "-c", "raise TypeError"]}
    assert "gave no result" in replayed(world, run).failure
    listed = world.client(world.regulator).get(f"/assessments/{run.trial.assessment_id}/runs/").text
    assert ("0 without" in listed, "1 could not be replayed" in listed) == (True, True)

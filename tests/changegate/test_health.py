"""What is wrong with an installation shows in /readyz, the metrics and the secretariat's home page, and is reported."""

import errno
import os
import shutil
import tempfile
from datetime import timedelta

import pytest
from botocore.exceptions import EndpointConnectionError
from django.core.files.storage import default_storage
from django.utils.module_loading import import_string
from prometheus_client.parser import text_string_to_metric_families

from accounts import clock
from assessment.jobs import work
from assessment.market_data.models import Clearing, StoredSession
from assessment.market_data.viewer.clearing import clear_session
from core import notices


@pytest.fixture
def site(world, broker, settings, tmp_path):
    settings.METRICS_TOKEN, settings.MEDIA_ROOT = "scraper", tmp_path
    world.data_set(days=2)
    return world


def failing(site):
    """The checks that fail, on which /readyz and the metrics must agree."""
    found = {name for name, passes in site.client().get("/readyz").json().items() if not passes}
    metrics = text_string_to_metric_families(site.client().get("/metrics", HTTP_AUTHORIZATION="Bearer scraper").text)
    samples = [sample for family in metrics if family.name == "changegate_check_passes" for sample in family.samples]
    assert {sample.labels["check"] for sample in samples if not sample.value} == found
    return found


def watch():
    import_string("changegate.tasks.watch")()


def home(site, person=None):
    return site.client(person or site.secretariat).get("/").text


def reports(site, words):
    return site.secretariat.notices.filter(text__contains=words).count()


def clear_all(site):
    for session in StoredSession.objects.all():
        clear_session(site.secretariat, session)


def test_a_queue_that_stands_still_is_shown_and_reported_once_each_time(site, time_machine):
    clear_all(site)
    assert failing(site) == set()
    for times in (1, 2):
        time_machine.shift(timedelta(minutes=3))
        work.Work(Clearing, dict, work.drop).sweep()  # queueing them again is no progress
        assert "queue" in failing(site)
        watch()
        watch()
        assert "no worker of the pool “standard” takes it" in home(site)
        assert "no worker" not in home(site, site.staff)
        assert reports(site, "no worker") == times

        Clearing.objects.filter(pk=Clearing.objects.first().pk).update(state="done", attempts=1, touched_at=clock.now())
        watch()
        assert (failing(site), "no worker" in home(site).partition("<main")[2]) == (set(), False)


@pytest.mark.parametrize(("pool", "faults"), [("standard", set()), ("large", {"queue"})])
def test_work_may_wait_behind_a_long_run_of_its_own_pool(site, time_machine, pool, faults):
    clear_all(site)
    time_machine.shift(timedelta(hours=5))
    running = Clearing.objects.filter(pk=Clearing.objects.first().pk)
    running.update(state="running", attempts=1, pool=pool, touched_at=clock.now())
    assert failing(site) == faults


def test_a_scheduler_that_has_stopped_is_shown(site, time_machine):
    watch()
    assert failing(site) == set()
    time_machine.shift(timedelta(minutes=3))
    assert (failing(site), "The scheduler is not running" in home(site)) == ({"scheduler"}, True)


def test_mail_that_does_not_go_out_is_shown(site, time_machine):
    notices.notify(notices.REGULATORS, "Text", "/")
    time_machine.shift(timedelta(minutes=16))
    assert (failing(site), f"not going out to {site.regulator.email}" in home(site)) == ({"mail"}, True)


def test_a_missing_file_is_named_and_the_site_stays_open_for_its_repair(site):
    default_storage.delete(name := StoredSession.objects.first().file_name)
    assert (failing(site), site.client().get("/readyz").status_code) == ({"files"}, 200)
    watch()
    assert (f"1 stored file is missing: {name}" in home(site), reports(site, name)) == (True, 1)


def test_a_disk_that_fills_is_told_first_and_then_makes_the_site_unready(site, monkeypatch):
    def no_space(**_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    usage = shutil.disk_usage(".")
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage._replace(free=2**20))
    assert (failing(site), site.client().get("/readyz").status_code) == ({"space"}, 200)
    watch()
    assert reports(site, "The disk is full") == 1
    monkeypatch.setattr(tempfile, "TemporaryFile", no_space)
    assert (failing(site), site.client().get("/readyz").status_code) == ({"space", "storage"}, 503)


@pytest.mark.parametrize(
    ("error", "cause"),
    [
        (OSError(errno.ENOSPC, os.strerror(errno.ENOSPC)), "disk is full"),
        (PermissionError(errno.EACCES, os.strerror(errno.EACCES)), "Permission denied"),
        (ChildProcessError("Traceback: the bid of Rival"), "the engine's process crashed"),
        (EndpointConnectionError(endpoint_url="http://files.example/Rival"), "the file storage failed"),
        (KeyError("the bid of Rival"), "Changegate has a fault (KeyError)"),
    ],
)
def test_work_that_keeps_failing_names_its_cause_and_quotes_no_data(site, error, cause):
    def fail(_):
        raise error

    clear_all(site)
    for _ in range(work.MOST_ATTEMPTS):
        work.Work(Clearing, fail, work.drop).attempt(Clearing.objects.first().pk)
    failure = Clearing.objects.first().failure
    assert cause in failure and "Rival" not in failure


def test_work_whose_worker_keeps_dying_says_so(site, time_machine):
    clear_all(site)
    Clearing.objects.update(state="running", attempts=work.MOST_ATTEMPTS)
    time_machine.shift(timedelta(minutes=2))
    work.Work(Clearing, dict, work.drop).sweep()
    assert "its worker was stopped, died" in Clearing.objects.first().failure

"""The commands of `deploy/`, while long runs fill the worker. A run is made long by pausing its engine's process."""

import sys
from contextlib import suppress
from datetime import timedelta

import psutil
import pytest
from kombu import Connection

from accounts import clock
from accounts.models import Notice
from assessment.market_data.models import Clearing, StoredSession
from assessment.market_data.viewer.clearing import clear_session
from changegate.celery import app
from changegate.demo.processes import Processes
from core import notices
from tests.changegate.test_deployment import COMMANDS, DEPLOY
from tests.limits.outages import Broker

pytestmark = pytest.mark.slow

CORES = 2


class Installation:
    def __init__(self, processes, broker):
        self.processes, self.broker = processes, broker

    def until(self, ready):
        self.processes.wait_until(ready, "worker")

    def engines(self):
        pool = psutil.Process(self.processes.pid("worker")).children()
        return [engine for each in pool for engine in each.children()]

    def pause_engines(self):
        for engine in self.engines():
            with suppress(psutil.NoSuchProcess):
                if "confinement" in " ".join(engine.cmdline()):
                    engine.suspend()
        return [engine.status() for engine in self.engines()] == [psutil.STATUS_STOPPED] * CORES

    def resume_engines(self):
        for engine in self.engines():
            engine.resume()


@pytest.fixture
def busy(live_world, server_environment, mail_server, monkeypatch, tmp_path_factory):
    broker = Broker(folder := tmp_path_factory.mktemp("busy"))
    own = {"REDIS_URL": broker.url, "EMAIL_URL": mail_server.url, "CHANGEGATE_SILENCE_SECONDS": "9"}
    for name, value in (server_environment | own | {"PYTHONPATH": str(DEPLOY.parent)}).items():
        monkeypatch.setenv(name, value)
    ours = Connection(broker.url, transport_options=app.conf.broker_transport_options)
    monkeypatch.setattr(app, "producer_or_acquire", lambda producer=None: app.amqp.Producer(ours))
    broker.start()
    mail_server.start()
    live_world.data_set(days=3 * CORES)
    for session in StoredSession.objects.all():
        clear_session(live_world.secretariat, session)
    with Processes(folder) as processes:
        processes.start("worker", sys.executable, "-m", *COMMANDS["worker"].split(), f"--concurrency={CORES}")
        processes.start("scheduler", sys.executable, "-m", *COMMANDS["scheduler"].split())
        installation = Installation(processes, broker)
        installation.until(installation.pause_engines)
        yield installation
        installation.resume_engines()
    broker.stop()


def cleared():
    return Clearing.objects.filter(state="done").count()


def test_mail_and_the_sweep_wait_for_no_run(live_world, busy, mail_server):
    last = Clearing.objects.filter(pk=Clearing.objects.last().pk)
    last.update(state="running", attempts=1, touched_at=clock.now() - timedelta(hours=1))  # its worker has died
    notices.notify(notices.REGULATORS, "A ballot has opened", "/")
    busy.until(lambda: live_world.regulator.email in mail_server.recipients and last.get().state == "waiting")
    assert cleared() == 0


@pytest.mark.parametrize("runs_end", ["while it is down", "after it is back"])
def test_work_goes_on_after_the_broker_is_killed(busy, runs_end):
    worker = busy.processes.pid("worker")
    busy.broker.stop()
    if runs_end == "while it is down":
        busy.resume_engines()
        busy.until(lambda: cleared() >= CORES)
    busy.broker.start()
    busy.until(busy.broker.has_a_worker)
    busy.resume_engines()
    busy.until(lambda: cleared() == 3 * CORES)
    assert busy.processes.pid("worker") == worker


def test_the_secretariat_is_mailed_while_the_broker_stays_down(live_world, busy, mail_server):
    busy.broker.stop()
    busy.resume_engines()
    busy.until(lambda: any("no worker" in each.get_content() for each in mail_server.received))
    assert Notice.objects.get(text__contains="no worker").user == live_world.secretariat

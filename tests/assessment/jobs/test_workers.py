"""With a real broker and worker."""

import time
from datetime import timedelta

from django.db import connection
from kombu import Connection

from accounts import clock
from assessment import tasks
from assessment.impact.models import Measurement
from changegate.celery import app
from tests.world import fresh, in_days


def ending_of(assessment):
    deadline = time.monotonic() + 120
    while fresh(assessment).state == "running" and time.monotonic() < deadline:
        time.sleep(0.2)
    return fresh(assessment).state


def test_work_that_the_broker_never_got_is_queued_by_the_sweep(live_world, worker, monkeypatch, tmp_path):
    with monkeypatch.context() as down:
        nowhere = Connection(f"redis+socket://{tmp_path}/none", transport_options={"max_retries": 0})
        down.setattr(app, "producer_or_acquire", lambda producer=None: app.amqp.Producer(nowhere))
        assessment = live_world.start(live_world.submitted(go_live=in_days(800)).window)
    assert set(Measurement.objects.values_list("state", "attempts")) == {("waiting", 0)}

    Measurement.objects.update(touched_at=clock.now() - timedelta(minutes=5))
    tasks.sweep.delay()
    assert ending_of(assessment) == "done"


def test_a_worker_keeps_its_connection_and_finds_a_new_one_when_the_database_has_dropped_it(live_world, worker):
    window = live_world.submitted(go_live=in_days(800)).window
    assert ending_of(live_world.start(window)) == "done"
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(
                "SELECT pg_terminate_backend(pid) FROM pg_stat_activity"
                " WHERE datname = current_database() AND pid <> pg_backend_pid() AND state = 'idle'"
            )
            assert cursor.fetchall()
    assert ending_of(live_world.start(window)) == "done"  # and no sweep runs here to make up for a lost task

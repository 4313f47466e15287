"""With the mail server or the broker down, people carry on, and all goes out once it is back."""

import tempfile
from datetime import timedelta

import pytest
from django.conf import settings as configured
from django.utils.module_loading import import_string
from kombu import Connection

from accounts.models import ForgottenPassword, Notice
from changegate.celery import app
from core import service, tasks
from tests.corrective.trouble import Trouble
from tests.limits.outages import Broker
from tests.world import fresh, in_days
from voting.models import Vote


@pytest.fixture
def own_broker(monkeypatch):
    with tempfile.TemporaryDirectory() as folder:
        broker = Broker(folder)
        broker.tries = 0

        def connect(*_, **__):
            return Connection(broker.url, transport_options=app.conf.broker_transport_options)

        def producer(_=None):
            broker.tries += 1
            return app.amqp.Producer(connect(), auto_declare=False)

        monkeypatch.setattr(app, "connection_for_write", connect)
        monkeypatch.setattr(app, "producer_or_acquire", producer)
        monkeypatch.setattr(service, "_back_off_until", 0)
        yield broker
        broker.stop()


def run_what_is_scheduled():
    for name in configured.CELERY_BEAT_SCHEDULE:
        import_string(name)()


def queued():
    with app.connection_for_write() as broker:
        while message := broker.default_channel.basic_get("celery", no_ack=True):
            if message.headers["task"] == "assessment.tasks.attempt":
                yield message.decode()[0]


@pytest.mark.parametrize("outage", ["gone", "silent"])
def test_a_submission_a_vote_and_a_notice_outlast_an_outage(
    world, time_machine, mail_server, own_broker, django_capture_on_commit_callbacks, outage
):
    trouble = Trouble(world, time_machine)
    measure, draft, to_assess = trouble.accepted(), world.draft(), world.checked(go_live=in_days(800))
    trouble.uses("2027-05-01", "complex", {world.nemo: 300, world.rival: 100})
    research = world.checked(type="IV", operations=[])
    ballot = world.own_ballot(research)
    Notice.objects.all().delete()
    if outage == "silent":
        own_broker.start()
        own_broker.freeze()

    for person, path, values in (
        (world.staff, f"/requests/{draft.reference}/do/submit/", {}),
        (world.voters[0], f"/ballots/{ballot.pk}/do/vote/", {research.reference: "for"}),
        (world.secretariat, f"/corrective-measures/{measure.pk}/do/announce-start/", {"starts_on": "2027-06-30"}),
        (world.secretariat, f"/windows/{to_assess.window_id}/do/assess/", {"data_set": world.data_set().pk}),
        (None, "/accounts/password/forgotten/", {"email": world.regulator.email}),
    ):
        with django_capture_on_commit_callbacks(execute=True):
            assert world.client(person).post(path, values).status_code == 302, path
    assert own_broker.tries == 1 if outage == "silent" else own_broker.tries > 1  # only one waits for a silent broker
    tasks.send_mail()  # and the mail server's port is closed

    assert fresh(draft).state == "submitted"
    assert Vote.objects.filter(motion__ballot=ballot).count() == 1
    assert "30 June 2027" in world.client().get(f"/public/measures/{measure.request.reference}/").text
    waiting = [(notice.user.email, notice.text) for notice in Notice.objects.all()]
    assert all(any(words in text for _, text in waiting) for words in (draft.reference, "may submit"))

    own_broker.stop()
    own_broker.start()
    mail_server.start()
    service._back_off_until = 0
    time_machine.shift(timedelta(minutes=2))
    with django_capture_on_commit_callbacks(execute=True):
        run_what_is_scheduled()
    tasks.send_mail()

    mailed = [(each["To"], each.get_content().splitlines()[0]) for each in mail_server.received]
    assert [mailed.count(each) for each in waiting] == [waiting.count(each) for each in waiting]
    assert [to for to, text in mailed if "new password" in text] == [world.regulator.email]
    assert not ForgottenPassword.objects.exists()
    runs = to_assess.window.assessments.get().combined.measurements
    assert {pk for model, pk in queued() if model == "Measurement"} == {run.pk for run in runs.all()}

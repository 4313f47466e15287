from datetime import date

import pytest
from django.core import mail
from django.core.management import call_command

from accounts import clock
from accounts.models import Event, User
from accounts.services.people import save_person
from assessment.performance.policies import THRESHOLDS
from core import audit, notices, tasks
from core.errors import RefusedError
from core.policies import set_policy
from harness.rules.verdict import Thresholds
from tests.world import PASSWORD, in_days


def test_the_record_cannot_be_edited_or_deleted(world):
    world.submitted()
    event = Event.objects.first()
    for attempt in (event.save, event.delete, Event.objects.all().delete, lambda: Event.objects.update(code="x")):
        with pytest.raises(TypeError, match="part of the record"):
            attempt()


def test_an_event_is_worded_when_shown_and_users_braces_stay_text(world):
    rfc = world.submitted()
    world.amend(rfc, title="{number}")
    assert [audit.sentence(event) for event in audit.history(rfc)][1:] == [
        "Submitted it as type III, to go live on 15 March 2028.",
        "Amended it, as revision 2. Amended.",
    ]


def test_a_setting_is_the_default_until_its_first_version_starts(world):
    stricter = Thresholds(increase_percent=20)
    set_policy(world.secretariat, policy=THRESHOLDS, algorithm="day_ahead", starts_on=in_days(5), values=stricter)
    assert THRESHOLDS.in_force("day_ahead").label == "default, not from the regulation"
    assert THRESHOLDS.in_force("day_ahead", clock.end_of(in_days(5))).values == stricter
    assert THRESHOLDS.in_force("intraday", clock.end_of(in_days(5))).number == 0
    with pytest.raises(RefusedError, match="cannot start in the past"):
        set_policy(
            world.secretariat, policy=THRESHOLDS, algorithm="day_ahead", starts_on=date(2027, 5, 9), values=stricter
        )


def test_each_notice_is_mailed_once_and_its_text_cannot_add_a_header(world):
    for _ in range(2):
        notices.notify(notices.REGULATORS, "Title\r\nBcc: other@example.org", "/here/", key="same")
        tasks.send_mail()
    [message] = mail.outbox
    assert (message.recipients(), message.message()["Bcc"]) == (["regulator@example.org"], None)
    assert message.body.endswith("/here/\n")


def test_mail_waits_while_it_cannot_be_sent(world, monkeypatch):
    def refuse(self, messages):
        raise ConnectionRefusedError

    notices.notify(notices.REGULATORS, "Text", "/")
    with monkeypatch.context() as down:
        down.setattr("django.core.mail.backends.locmem.EmailBackend.send_messages", refuse)
        tasks.send_mail()
    tasks.send_mail()
    assert len(mail.outbox) == 1


def test_a_notice_is_new_until_it_has_been_seen(world):
    notices.notify(notices.REGULATORS, "Text", "/")
    client = world.client(world.regulator)
    assert [">New<" in client.get("/notices/").text for _ in range(2)] == [True, False]


def test_the_first_account_belongs_to_the_secretariat(db):
    call_command("createsuperuser", username="first", email="", interactive=False)
    assert User.objects.get().is_secretariat


def test_the_secretariat_adds_a_person_who_can_then_sign_in(world):
    form = {"username": "new", "role": "voter", "party": world.tso.pk, "password": "short", "is_active": "on"}
    client = world.client(world.secretariat)
    assert "too short" in client.post("/actions/add-person/", form).text
    client.post("/actions/add-person/", form | {"password": PASSWORD})
    assert world.client().login(username="new", password=PASSWORD)
    assert not any(PASSWORD in str(event.data) for event in Event.objects.all())


def test_a_role_must_fit_its_party(world):
    with pytest.raises(RefusedError, match="Regulators belong to a regulator"):
        save_person(world.secretariat, world.staff, role="regulator")
    with pytest.raises(RefusedError, match="your own rights"):
        save_person(world.secretariat, User.objects.get(role="secretariat"), is_active=False)

"""Mail, through a real SMTP server on loopback."""

from datetime import timedelta

import pytest

from accounts.models import ForgottenPassword, Invitation, Notice
from accounts.services import invitations
from core import notices, tasks
from tests.accounts.test_production import start


def invite(world):
    return invitations.invite(world.secretariat, email="new@example.org", role="secretariat")


def test_each_kind_of_mail_arrives_once_with_a_link_that_opens(world, mail_server):
    invite(world)
    notices.notify(notices.REGULATORS, "A notice", "/")
    ForgottenPassword.objects.create(email=world.staff.email)
    mail_server.start()
    tasks.send_mail()
    tasks.send_mail()
    assert mail_server.recipients == [world.staff.email, "new@example.org", world.regulator.email]
    links = [each.get_content().split()[-1] for each in mail_server.received]
    assert [world.client().get(link, follow=True).status_code for link in links] == [200] * 3


@pytest.mark.parametrize("fault", ["down", "451 Try later", "530 Sign in first"])
def test_mail_waits_unmarked_until_the_server_takes_it(world, mail_server, fault):
    invite(world)
    if fault != "down":
        mail_server.answer_to_sender = fault
        mail_server.start()
    tasks.send_mail()
    assert "Not mailed yet" in world.client(world.secretariat).get("/people/").text
    mail_server.answer_to_sender = "250 OK"
    if fault == "down":
        mail_server.start()
    tasks.send_mail()
    assert mail_server.recipients == ["new@example.org"]
    assert Invitation.objects.get().mailed_at


def test_a_refused_address_is_tried_again_later_and_holds_up_no_other(world, mail_server, time_machine):
    notices.notify(notices.REGULATORS, "First", "/")
    notices.notify(notices.SECRETARIAT, "Second", "/")
    mail_server.unknown = {world.regulator.email}
    mail_server.start()
    tasks.send_mail()
    assert (mail_server.recipients, Notice.objects.get(mailed_at=None).text) == ([world.secretariat.email], "First")
    mail_server.unknown = set()
    time_machine.shift(tasks.CLAIM_LASTS + timedelta(seconds=1))
    tasks.send_mail()
    assert mail_server.recipients == [world.secretariat.email, world.regulator.email]


@pytest.mark.parametrize(
    ("text", "subject"),
    [
        ("Title\r\nBcc: other@example.org\r\n\r\n.\r\nMore", "Title Bcc: other@example.org . More"),
        ("Červená\x1b\x07 linka\u2028<b>", "Červená linka <b>"),
        ("=?utf-8?q?Other=0Awords?=", "= ?utf-8?q?Other=0Awords?="),
    ],
)
def test_what_a_user_wrote_stays_text_in_the_subject(world, mail_server, text, subject):
    notices.notify(notices.REGULATORS, text, "/")
    mail_server.start()
    tasks.send_mail()
    [mail] = mail_server.received
    assert (mail_server.recipients, mail["Bcc"]) == ([world.regulator.email], None)
    assert mail["Subject"] == f"[Changegate] {subject}"
    assert mail.get_content().startswith(text)


def test_with_no_mail_server_nothing_is_marked_as_sent_and_no_link_is_logged(live_world):
    invitation = invite(live_world)
    script = "import django; django.setup(); from core.tasks import send_mail; send_mail()"
    done = start("-c", script, SITE_URL="http://localhost:8000", EMAIL_URL=None)
    assert done.returncode == 0, done.stderr
    assert Invitation.objects.get().mailed_at is None
    assert invitation.key.hex not in done.stdout + done.stderr


def test_with_no_mail_server_no_link_to_a_new_password_is_promised(world, settings):
    settings.EMAIL_BACKEND = "django.core.mail.backends.dummy.EmailBackend"
    page = world.client().post("/accounts/password/forgotten/", {"email": world.staff.email}, follow=True).text
    assert "sends no mail" in page and "on its way" not in page


def test_a_mail_that_the_server_rejects_holds_up_no_other(world, mail_server):
    for text in ("First", "Second"):
        notices.notify(notices.REGULATORS, text, "/")
    mail_server.rejected = b"First"
    mail_server.start()
    tasks.send_mail()
    assert [each["Subject"] for each in mail_server.received] == ["[Changegate] Second"]
    assert Notice.objects.get(mailed_at=None).text == "First"


def test_a_mail_is_sent_later_if_its_worker_dies_waiting_for_the_server(world, mail_server, monkeypatch, time_machine):
    def die(*_):
        raise SystemExit

    notices.notify(notices.REGULATORS, "Text", "/")
    mail_server.start()
    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr("smtplib.SMTP.getreply", die)
        tasks.send_mail()
    tasks.send_mail()
    assert mail_server.received == []  # for all that another worker knows, it is being sent
    time_machine.shift(tasks.CLAIM_LASTS + timedelta(seconds=1))
    tasks.send_mail()
    assert len(mail_server.received) == 1

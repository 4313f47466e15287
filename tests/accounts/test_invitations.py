from datetime import timedelta

import pytest
from django.core import mail
from django.test import Client

from accounts.models import Event, Invitation, User
from accounts.services import invitations, people
from core import tasks
from core.errors import RefusedError
from tests.accounts.signing_in import SET_UP, is_in, link_in, set_up_second_factor
from tests.world import PASSWORD

FORM = {"username": "new", "password": PASSWORD, "again": PASSWORD}


@pytest.fixture
def link(world):
    form = {"email": "new@example.org", "role": "voter", "party": world.tso.pk}
    shown = world.client(world.secretariat).post("/actions/invite/", form, follow=True).text
    for _ in range(2):
        tasks.send_mail()
    [message] = mail.outbox
    assert message.to == ["new@example.org"] and link_in(message) in shown
    return link_in(message)


def test_an_invitation_makes_one_account_in_the_role_and_party_that_it_names(world, link):
    client = Client()
    assert "Voting member" in client.get(link).text
    client.post(link, FORM | {"role": "secretariat", "party": world.nemo.pk, "email": "other@example.org"})
    person = User.objects.get(username="new")
    assert (person.role, person.party, person.email, is_in(client)) == ("voter", world.tso, "new@example.org", True)
    assert Client().post(link, FORM | {"username": "second"}).status_code == 404
    assert "has accepted your invitation" in world.secretariat.notices.get().text


def test_in_production_a_new_voter_goes_straight_to_the_second_factor(link, production):
    client = Client()
    assert client.post(link, FORM, follow=True).redirect_chain[-1][0] == SET_UP
    set_up_second_factor(client)
    assert is_in(client)


@pytest.mark.parametrize(
    ("typed", "told"),
    [
        ({"username": "STAFF"}, "Another account has this username"),
        ({"username": "a b"}, "valid username"),
        ({"password": "short", "again": "short"}, "too short"),
        ({"again": "something-else"}, "The two passwords differ"),
    ],
)
def test_a_slip_does_not_use_it_up(link, typed, told):
    assert told in Client().post(link, FORM | typed).text
    assert Client().post(link, FORM).status_code == 302


def test_it_lasts_to_the_end_of_the_seventh_day(link, time_machine):
    for status in (200, 404):
        time_machine.shift(timedelta(days=7 if status == 200 else 1))
        assert Client().get(link).status_code == status


@pytest.mark.parametrize("how", ["withdrawn", "sent again", "its sender left"])
def test_it_stops_working_once(world, link, how):
    if how == "withdrawn":
        invitations.withdraw(world.secretariat, Invitation.objects.get())
    elif how == "sent again":
        invitations.invite(world.secretariat, email="NEW@example.org", role="staff", party=world.tso)
    else:
        people.record_leaving(User.objects.create(username="colleague", role="secretariat"), world.secretariat)
    assert Client().post(link, FORM).status_code == 404


def test_the_database_does_not_give_the_link_away(link):
    key, signature = link.split("/")[-2].split(".")
    assert signature not in str([*Invitation.objects.values(), *Event.objects.values()])
    for guess in (key, f"{key}.{signature[::-1]}", "é.é"):
        assert Client().get(f"/accounts/invitation/{guess}/").status_code == 404


def test_an_invitation_must_fit_and_be_needed(world):
    with pytest.raises(RefusedError, match="Regulators belong to a regulator"):
        invitations.invite(world.secretariat, email="new@example.org", role="regulator", party=world.tso)
    with pytest.raises(RefusedError, match="The account staff already has this address"):
        invitations.invite(world.secretariat, email="Staff@example.org", role="staff", party=world.tso)


def test_there_is_no_signing_up(db):
    assert Client().post("/accounts/signup/", FORM).status_code == 404

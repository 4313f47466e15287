from datetime import timedelta
from urllib.parse import unquote

import pytest
from django.contrib.auth.models import AbstractUser
from django.core import mail
from django.test import Client

from accounts.services import people
from tests.accounts.signing_in import is_in, link_in, try_password, with_password
from tests.world import PASSWORD

NEW = "another-long-password"
FORGOTTEN = "/accounts/password/forgotten/"


@pytest.mark.parametrize(("asked", "reached"), [("/requests/", "/requests/"), ("https://example.org/", "/")])
def test_signing_in_leads_on_within_the_site_only(world, asked, reached):
    client = Client()
    assert client.post("/accounts/login/", {"username": "staff", "password": PASSWORD, "next": asked}).url == reached
    assert is_in(client)


def test_one_person_signs_in_over_another(world):
    client = with_password(world.staff)
    try_password(client, "regulator")
    assert client.get("/accounts/").context["user"] == world.regulator


def test_a_session_from_before_sessions_could_be_ended_still_holds(world):
    assert world.staff.get_session_auth_hash() == AbstractUser._get_session_auth_hash(world.staff)


def test_what_was_typed_survives_signing_in_again(world):
    client = Client()
    then = unquote(client.post("/requests/new/", {"title": "Kept"}).url).removeprefix("/accounts/login/?next=")
    try_password(client, "staff")
    assert 'value="Kept"' in client.get(then).text


def test_the_stop_ends_after_five_minutes_and_right_passwords_do_not_count(world, time_machine):
    for _ in range(5):
        try_password(Client(), "staff", "no")
    time_machine.shift(timedelta(minutes=5, seconds=1))
    assert all(try_password(Client(), "staff").status_code == 302 for _ in range(6))


def test_one_address_cannot_try_many_usernames(world, settings):
    settings.WRONG_PASSWORDS_A_MINUTE = 3
    forged = [{"HTTP_X_FORWARDED_FOR": f"192.0.2.{n}"} for n in range(4)]
    statuses = [try_password(Client(), f"name-{n}", **forged[n]).status_code for n in range(4)]
    assert statuses == [200, 200, 200, 429]
    assert try_password(Client(), "staff", REMOTE_ADDR="192.0.2.9").status_code == 302


def test_changing_the_password_ends_other_sessions_and_cannot_be_used_to_guess_it(world):
    here, there = with_password(world.staff), with_password(world.staff)
    form = {"old_password": PASSWORD, "new_password1": NEW, "new_password2": NEW}
    assert "You changed the password." in here.post("/accounts/password/", form, follow=True).text
    assert (is_in(here), is_in(there)) == (True, False)
    assert [here.post("/accounts/password/", form).status_code for _ in range(5)] == [200] * 4 + [429]


def ask_for_link(mail_at_once, address):
    with mail_at_once():
        return Client().post(FORGOTTEN, {"email": address})


def test_a_forgotten_password_is_replaced_through_a_link_that_works_once(world, mail_at_once):
    ask_for_link(mail_at_once, "Staff@example.org")
    client, link = Client(), link_in(mail.outbox[0])
    assert client.post(client.get(link).url, {"new_password1": NEW, "new_password2": NEW}).url == "/accounts/login/"
    assert not is_in(client)
    assert "has been used" in client.get(link).text
    assert try_password(client, "staff", NEW).status_code == 302


def test_a_password_link_ends_after_an_hour_or_with_the_account(world, mail_at_once, time_machine):
    for person in (world.staff, world.regulator):
        ask_for_link(mail_at_once, person.email)
    people.save_person(world.secretariat, world.staff, is_active=False)
    assert [Client().get(link_in(each)).status_code for each in mail.outbox] == [200, 302]
    time_machine.shift(timedelta(minutes=61))
    assert "more than an hour old" in Client().get(link_in(mail.outbox[1])).text


def test_asking_for_a_link_does_not_tell_who_has_an_account_and_cannot_flood_a_mailbox(world, mail_at_once):
    world.regulator.set_unusable_password()
    world.regulator.save()
    for address in ("staff@example.org", "nobody@example.org", "regulator@example.org"):
        assert [ask_for_link(mail_at_once, address).status_code for _ in range(4)] == [302, 302, 302, 429]
    assert [each.to for each in mail.outbox] == [["staff@example.org"]] * 3

import re
from datetime import timedelta

import pytest
from allauth.mfa.models import Authenticator
from django.core.management import CommandError, call_command
from django.test import Client

from core import audit
from tests.accounts.signing_in import CODE, SET_UP, code_of, is_in, program, set_up_second_factor, with_password
from tests.world import BUG_FIX, PASSWORD

REMOVE = "/accounts/second-factor/remove/"
CODES = "/accounts/second-factor/codes/"


@pytest.fixture
def key(world):
    return set_up_second_factor(with_password(world.staff))


def gets_in_with(user, code):
    client = with_password(user)
    assert not is_in(client)
    client.post(CODE, {"code": code})
    return is_in(client)


def test_a_code_is_needed_and_works_once(world, key):
    assert not gets_in_with(world.staff, code_of(key, 90))
    code = code_of(key)
    assert [gets_in_with(world.staff, code) for _ in range(2)] == [True, False]
    assert world.staff.notices.filter(text__contains="A wrong code").count() == 1


@pytest.mark.parametrize("form", [{}, {"code": ""}, {"code": "é\0"}, {"code": "1" * 10_000}, {"credential": "{}"}])
def test_nothing_else_passes_for_a_code(world, key, form):
    client = with_password(world.staff)
    assert client.post(CODE, form, follow=True).status_code == 200
    assert not is_in(client)


def test_a_code_is_no_use_without_the_password(world, key):
    assert Client().post(CODE, {"code": code_of(key)}).url == "/accounts/login/"


def test_codes_cannot_be_guessed_by_signing_in_afresh(world, key):
    for _ in range(5):
        assert not gets_in_with(world.staff, "x")
    assert "Wait five minutes" in with_password(world.staff).post(CODE, {"code": code_of(key)}).text


def test_a_recovery_code_works_once(world):
    client = with_password(world.staff)
    set_up_second_factor(client)
    first, second, *_ = re.findall(r"<li>(\d+)</li>", client.get(CODES).text)
    assert [gets_in_with(world.staff, first) for _ in range(2)] == [True, False]
    assert "9 recovery codes left" in client.get("/accounts/").text
    client.post(f"{CODES}renew/")
    assert not gets_in_with(world.staff, second)


def test_the_database_does_not_hold_the_key_and_the_servers_own_can_change(world, key, settings):
    assert key not in str(list(Authenticator.objects.values()))
    old, settings.SECRET_KEY = settings.SECRET_KEY, "another"
    assert "secret key has changed" in with_password(world.staff).post(CODE, {"code": code_of(key)}).text
    settings.SECRET_KEY_FALLBACKS = [old]
    assert gets_in_with(world.staff, code_of(key))


def test_an_unattended_session_cannot_add_or_remove_one(world, time_machine):
    client = with_password(world.staff)
    time_machine.shift(timedelta(minutes=11))
    assert client.post(client.get(SET_UP).url, {"password": PASSWORD}).url == SET_UP
    key = set_up_second_factor(client)

    time_machine.shift(timedelta(minutes=11))
    client.post("/accounts/confirm/", {"password": PASSWORD})
    assert all(client.get(path).url.startswith("/accounts/confirm/code/") for path in (REMOVE, CODES))
    client.post("/accounts/confirm/code/", {"code": code_of(key)})
    client.post(REMOVE)
    assert not world.staff.has_second_factor
    assert audit.history(world.staff).last().code == "second_factor.removed"


def test_production_asks_it_of_those_who_vote_or_administer(world, production):
    everyone = (world.staff, world.regulator, world.voters[0], world.secretariat)
    assert [is_in(with_password(person)) for person in everyone] == [True, True, False, False]


def test_in_production_a_password_alone_cannot_vote_or_make_a_token(world, production):
    rfc, voter = world.submitted(**BUG_FIX), world.voters[0]
    ballot, client = world.own_ballot(rfc), with_password(voter)
    vote = {rfc.reference: "for"}
    assert client.post(f"/ballots/{ballot.pk}/do/vote/", vote).url == client.get("/").url == SET_UP
    assert client.post("/accounts/", {"name": "t", "use": "api"}).url == SET_UP
    assert client.post(f"/api/v1/ballots/{ballot.pk}/vote/", vote).status_code == 403
    assert not (ballot.motions.get().choices() or voter.tokens.exists())

    set_up_second_factor(client)
    client.post(f"/ballots/{ballot.pk}/do/vote/", vote)
    assert ballot.motions.get().choices() == {world.nemo.pk: "for"}


def test_setting_it_up_ends_the_sessions_that_gave_no_code(world, production):
    owner, other = with_password(world.secretariat), with_password(world.secretariat)
    set_up_second_factor(owner)
    assert is_in(owner)
    assert other.get("/notices/").url.startswith("/accounts/login/")


def test_a_token_from_before_it_was_asked_for_goes_on_working(world, production):
    assert program(world.secretariat).get("/api/v1/people/").status_code == 200


def test_the_secretariat_removes_a_lost_one_but_not_their_own(world, key):
    office = with_password(world.secretariat)
    set_up_second_factor(office)
    for person in (world.staff, world.secretariat):
        office.post(f"/people/{person.pk}/do/reset-second-factor/")
    assert (world.staff.has_second_factor, world.secretariat.has_second_factor) == (False, True)
    assert is_in(with_password(world.staff))


def test_whoever_runs_the_server_can_remove_one(world, key):
    call_command("reset_second_factor", "staff")
    assert is_in(with_password(world.staff))
    assert audit.sentence(audit.history(world.staff).last()) == "Removed the second factor of staff."
    with pytest.raises(CommandError, match="No account has the username 'stuff'"):
        call_command("reset_second_factor", "stuff")

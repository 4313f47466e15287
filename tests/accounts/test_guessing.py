"""Guessing a password is slowed, and cannot be used to keep its owner out."""

from datetime import timedelta

import pytest
from django.core.cache import caches
from django.test import Client

from tests.accounts.signing_in import CODE, code_of, is_in, set_up_second_factor, try_password, with_password
from tests.world import PASSWORD

OWNER = "198.51.100.1"


def attempt(username, address, password="a guess", **more):
    return try_password(Client(), username, password, REMOTE_ADDR=address, **more)


@pytest.mark.parametrize("username", ["staff", "nobody"])
def test_five_wrong_passwords_stop_that_address_for_that_username(world, username):
    for n in range(5):
        typed = username.upper() if n else username
        assert "password is wrong" in attempt(typed, "192.0.2.1", HTTP_HOST=f"localhost:{n}").text
    caches["rates"].clear()  # as in another web process
    stopped = attempt(username, "192.0.2.1", PASSWORD)
    assert (stopped.status_code, "Wait five minutes" in stopped.text) == (429, True)
    assert attempt("regulator", "192.0.2.1", PASSWORD).status_code == 302


def test_the_owner_gets_in_from_another_address(world):
    voter = world.voters[0].username
    assert [attempt(voter, "192.0.2.1").status_code for _ in range(6)] == [200] * 5 + [429]
    assert attempt(voter, OWNER, PASSWORD).status_code == 302


def test_guesses_from_many_addresses_leave_each_one_try_and_the_owner_gets_in(world, time_machine):
    for n in range(20):
        assert attempt("staff", f"192.0.2.{n}").status_code == 200
    assert [attempt("staff", "192.0.2.99").status_code for _ in range(2)] == [200, 429]
    assert [attempt("staff", OWNER, PASSWORD).status_code for _ in range(2)] == [302, 302]
    time_machine.shift(timedelta(minutes=5, seconds=1))
    assert [attempt("staff", "192.0.2.99").status_code for _ in range(2)] == [200, 200]


def test_no_username_shares_its_count_with_a_second_factor(world):
    key = set_up_second_factor(with_password(world.staff))
    for _ in range(5):
        attempt(f"mfa-auth-user-{world.staff.pk}", "127.0.0.1")
    client = with_password(world.staff)
    client.post(CODE, {"code": code_of(key, 30)})
    assert is_in(client)

from datetime import timedelta

import pytest
from django.core.cache import caches
from django.test import Client

from accounts.rates import address_of
from core.wording import counted
from tests.accounts.signing_in import program

STEPS = "/api/v1/steps/"


@pytest.fixture
def two_a_minute(world, settings):
    settings.REQUESTS_A_MINUTE = 2
    caches["rates"].clear()


def statuses(client, path=STEPS):
    return [client.get(path).status_code for _ in range(3)]


def test_each_person_token_and_address_has_its_own_count(world, two_a_minute):
    for client in (
        program(world.staff),
        program(world.staff),
        world.client(world.staff),
        world.client(world.regulator),
    ):
        assert statuses(client) == [200, 200, 429]
    for address in ("192.0.2.1", "192.0.2.2"):
        assert statuses(Client(REMOTE_ADDR=address), "/") == [200, 200, 429]
    assert statuses(Client(), "/healthz") == [200] * 3


def test_made_up_tokens_count_against_their_address(two_a_minute):
    assert [Client().get(STEPS, headers={"Authorization": f"Bearer {n}"}).status_code for n in "123"] == [401, 401, 429]


def test_the_refusal_says_how_long_to_wait(world, two_a_minute, time_machine):
    client = world.client(world.staff)
    statuses(client)
    page, answer = client.get("/requests/"), client.get(STEPS)
    assert "The limit is 2 requests a minute" in page.text
    assert answer.json()["detail"].endswith(f"Try again in {counted(int(answer['Retry-After']), 'second')}.")
    time_machine.shift(timedelta(seconds=int(answer["Retry-After"])))
    assert client.get(STEPS).status_code == 200


@pytest.mark.parametrize(
    ("proxies", "forwarded", "address"),
    [
        (0, "192.0.2.1", "127.0.0.1"),
        (1, "", "127.0.0.1"),
        (1, "forged, 192.0.2.1", "192.0.2.1"),
        (2, "forged, 192.0.2.1:443, 192.0.2.2", "192.0.2.1"),
        (2, "192.0.2.1", "unknown"),
        (1, "[2001:db8::7]:443", "2001:db8::"),
        (1, "::ffff:192.0.2.1", "192.0.2.1"),
        (1, "nonsense", "unknown"),
    ],
)
def test_an_address_is_the_one_that_our_own_proxy_saw(rf, settings, proxies, forwarded, address):
    settings.PROXIES = proxies
    assert address_of(rf.get("/", headers={"X-Forwarded-For": forwarded})) == address

"""What a person does to get in, through the real pages."""

import base64
import re
import time

from cryptography.hazmat.primitives.hashes import SHA1
from cryptography.hazmat.primitives.twofactor.totp import TOTP
from django.test import Client

from accounts.services.tokens import create_token
from tests.world import PASSWORD

SET_UP = "/accounts/second-factor/set-up/"
CODE = "/accounts/login/code/"


def try_password(client, username, password=PASSWORD, **more):
    return client.post("/accounts/login/", {"username": username, "password": password}, **more)


def with_password(user):
    client = Client()
    assert try_password(client, user.username).status_code == 302
    return client


def is_in(client):
    return client.get("/notices/").status_code == 200


def code_of(key, seconds_ahead=0):
    """As a phone makes it, with another library than the server's."""
    return TOTP(base64.b32decode(key), 6, SHA1(), 30).generate(time.time() + seconds_ahead).decode()


def set_up_second_factor(client):
    key = re.search(r'id="key">(\w+)<', client.get(SET_UP).text)[1]
    assert client.post(SET_UP, {"code": code_of(key)}).url == "/accounts/second-factor/codes/"
    return key


def program(user, **token):
    return Client(headers={"Authorization": f"Bearer {create_token(user, name='t', use='api', **token)}"})


def link_in(message):
    return message.body.split()[-1].removeprefix("http://localhost:8000")

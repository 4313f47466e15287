"""Sends what no browser would, takes back whatever it changed, and notes each crash."""

import json
from collections import Counter
from http.cookies import SimpleCookie
from itertools import cycle, islice
from urllib.parse import urlencode

from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.test import Client
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from accounts.services.tokens import create_token
from tests.limits.spoiling import ROUNDS, Crashes

FORM, JSON = "application/x-www-form-urlencoded", "application/json"
# What is stored may break another page than its own.
AFTERWARDS = ["/", "/public/", "/public/calendar.ics", "/requests/", "/windows/", "/settings/"]


class Sender:
    def __init__(self, world):
        people = {"staff": world.staff, "secretariat": world.secretariat, "voter": world.voters[0]}
        self.people = people | {"rival": world.rival_staff, "regulator": world.regulator}
        self.cookies = {role: dict(world.client(person).cookies) for role, person in self.people.items()}
        self.tokens = {role: create_token(person, name="Spoil", use="api") for role, person in self.people.items()}
        self.afterwards = cycle(AFTERWARDS)
        self.client, self.crashes, self.statuses = Client(), Crashes(), Counter()

    def send(self, role, method, path, body=b"", content_type=FORM, **environment):
        """The answer, or None for a crash. A redirect is followed, to see that what was stored can be shown."""
        in_api = path.startswith("/api/")
        self.client.cookies = SimpleCookie({} if in_api else self.cookies.get(role, {}))
        if in_api and role in self.tokens:
            environment.setdefault("HTTP_AUTHORIZATION", f"Bearer {self.tokens[role]}")
        with transaction.atomic():
            try:
                answer = self.client.generic(method, path, body, CONTENT_TYPE=content_type, **environment)
                assert answer.status_code < 500
                self.statuses[answer.status_code] += 1
                if method != "GET" and answer.status_code == 302 and answer.url.startswith("/"):
                    for page in (answer.url, *islice(self.afterwards, ROUNDS > 1)):
                        self.client.get(page).getvalue()
            except Exception as error:
                self.crashes.add(error, (role, method, path, content_type, environment.get("QUERY_STRING"), body))
                answer = None
            transaction.set_rollback(True)
        return answer

    def assert_no_crash(self, *statuses):
        """The statuses show that what was sent got past the question of who is asking."""
        assert not self.crashes, str(self.crashes)
        assert set(statuses) <= set(self.statuses)

    def post(self, role, path, values, method="POST"):
        """Encoded as the route expects. A file is a name and its content."""
        if isinstance(values, dict) and any(isinstance(value, tuple) for value in values.values()):
            return self.send(role, method, path, multipart(values), MULTIPART_CONTENT)
        if path.startswith("/api/"):
            return self.send(role, method, path, json.dumps(values), JSON)
        return self.send(role, method, path, urlencode(values, doseq=True))


def multipart(values):
    parts = {name: _part(value) if isinstance(value, tuple) else value for name, value in values.items()}
    return encode_multipart(BOUNDARY, parts)


def _part(file):
    part = SimpleUploadedFile("file", file[1])
    part._name = file[0]  # past the checks that a sender need not make
    return part

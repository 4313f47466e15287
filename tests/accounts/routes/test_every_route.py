"""Walks every route with every role. A new route or action fails here until `table.txt` says who may use it."""

import gc
import gzip
import re
from collections import defaultdict
from http.cookies import SimpleCookie
from io import BytesIO
from zipfile import ZipFile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.http import FileResponse

from accounts.services.tokens import create_token
from rfc.services import writing
from tests.accounts.routes import scene, table

# Script in a page, which the content security policy would stop. Data for the charts is not script.
INLINE_SCRIPT = re.compile(r"<script(?![^>]*( src=|application/json))|<[a-z][^<>]* (on[a-z]+|hx-on[^=]*)=|javascript:")


class Caller:
    """Uses the pages with a session and the API with a token, and leaves nothing changed."""

    def __init__(self, world, user):
        self.client, self.token = world.client(user), {}
        self.cookies = dict(self.client.cookies)
        if user:
            self.token = {"Authorization": f"Bearer {create_token(user, name='Walk', use='api')}"}

    def ask(self, method, path):
        in_api = path.startswith("/api/")
        self.client.cookies = SimpleCookie({} if in_api else self.cookies)
        body = ('{"unknown": 1}', "application/json") if in_api and method != "GET" else ()
        with transaction.atomic():
            response = self.client.generic(method, path, *body, headers=self.token if in_api else {})
            transaction.set_rollback(True)
        return response


def outcome(response):
    to_sign_in = response.status_code == 302 and response.url.startswith("/accounts/login/?next=")
    if to_sign_in or response.status_code in (401, 403, 404):
        return "refused"
    # A 400 or a 409 has got past who is asking, to what and when.
    return "allowed" if response.status_code in (200, 302, 400, 409) else f"answered {response.status_code}"


def readable(content):
    if content.startswith(b"%PDF"):
        return ""  # each is made from a page that is read here
    if content.startswith(b"\x89PNG"):
        return ""  # the operator's logo
    if content.startswith(b"\x1f\x8b"):
        return gzip.decompress(content).decode()
    if content.startswith(b"PK"):
        with ZipFile(BytesIO(content)) as archive:
            return " ".join(readable(archive.read(name)) for name in archive.namelist())
    return content.decode()


def faults_of(response, text, role, allowed):
    if outcome(response) != ("allowed" if role in allowed else "refused"):
        yield f"is {outcome(response)} ({response.status_code})"
    if "script-src 'self';" not in f"{response.get('Content-Security-Policy')};":
        yield "has no policy on scripts"
    if "html" in response["Content-Type"] and (isinstance(response, FileResponse) or INLINE_SCRIPT.search(text)):
        yield "has script in the page"
    if role in allowed and "public" not in allowed and "private" not in response.get("Cache-Control", ""):
        yield "may be kept by a shared cache"


@pytest.fixture
def cheap_refusals(settings, tmp_path, caplog):
    """Most answers are refusals. They keep their message, and lose the page around it and the line in the log."""
    for status in (403, 404):
        (tmp_path / f"{status}.html").write_text("{{ exception }}")
    [templates] = settings.TEMPLATES
    settings.TEMPLATES = [templates | {"DIRS": [tmp_path, *templates["DIRS"]]}]
    caplog.set_level("ERROR", "django.request")
    gc.freeze()  # nor need the collector go through all that was imported, again and again
    yield
    gc.unfreeze()


def test_the_table_has_every_route_and_action():
    assert not (gaps := list(table.gaps())), "\n".join(gaps)


@pytest.mark.slow
def test_every_route_with_every_role(world, time_machine, provider, cheap_refusals):
    names = scene.build(world, time_machine)
    people = (None, world.staff, world.voters[0], world.rival_staff, world.secretariat, world.regulator)
    faults, shown_to = [], defaultdict(set)
    for role, person in zip(table.ROLES, people, strict=True):
        caller = Caller(world, person)
        for method, path, allowed in table.calls(names):
            if method == "action":
                method = "GET" if role in allowed else "POST"
            response = caller.ask(method, path)
            text = readable(response.getvalue())
            found = list(faults_of(response, text, role, allowed))
            for secret in (each for each in scene.SECRETS if each in text.replace(",", "")):
                shown_to[secret].add(role)
                found += [] if role in scene.SECRETS[secret] else [f"shows {secret}"]
            faults += [f"{method} {path} as {role} {fault}" for fault in found]
    assert not faults, "\n".join(faults)
    assert shown_to == scene.SECRETS  # so the walk would have seen a leak


def test_stored_files_have_no_address_of_their_own(world):
    rfc = world.draft()
    writing.attach(world.staff, rfc, file=SimpleUploadedFile("notes.txt", b"Text."))
    name, client = rfc.attachments.get().file.name, world.client(world.staff)
    for folder in ("", "/media", "/files", "/static"):
        assert client.get(f"{folder}/{name}").status_code == 404

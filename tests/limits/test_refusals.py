"""Past a limit comes a refusal that names it, and takes little memory."""

import json
import os
import re
import socket
import subprocess
import sys
from http.client import HTTPConnection

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.forms import FileField
from django.test.client import MULTIPART_CONTENT

from accounts.services.tokens import create_token
from assessment.market_data.models import HeldFile
from changegate.places import PLACES
from coupling import limits
from coupling.continuous.stream_file import encode_stream
from tests.coupling.continuous.random_streams import random_stream
from tests.coupling.saved_files import read
from tests.limits.sender import FORM, JSON, multipart

MEGABYTE, GIGABYTE = 2**20, 2**30
SECRET = "a" * 32
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="Only Linux keeps to a cap on memory")
SERVE = """
import resource, sys
from gunicorn.app.wsgiapp import run
resource.setrlimit(resource.RLIMIT_NOFILE, (1024, resource.getrlimit(resource.RLIMIT_NOFILE)[1]))
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
run()
"""
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "PYTHONPATH": os.pathsep.join(sys.path)}


@on_linux
def test_files_and_changes_are_refused_under_a_cap_on_memory(tmp_path):
    command = [sys.executable, "-m", "tests.limits.capped", tmp_path]
    outcomes = json.loads(subprocess.check_output(command, env=os.environ | ONE_THREAD))
    assert len(outcomes) > 1
    assert {expected: found for expected, found in outcomes.items() if expected not in found} == {}


@pytest.fixture
def server(server_environment):
    """With a gigabyte of memory, and the usual 1,024 open files."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        command = [
            sys.executable,
            "-c",
            SERVE,
            f"--bind=fd://{listener.fileno()}",
            "--threads=2",
            "--no-control-socket",
        ]
        with subprocess.Popen(
            [*command, "changegate.wsgi"], env=server_environment | ONE_THREAD, pass_fds=[listener.fileno()]
        ) as process:
            yield listener.getsockname()
            process.terminate()


@on_linux
def test_a_web_server_refuses_by_the_declared_length_and_takes_a_year_of_files(live_world, server):
    world, draft = live_world, live_world.draft().reference

    def post(person, path, length, content_type=MULTIPART_CONTENT, body=None):
        """With no body it sends none, so a server that tried to read one would never answer."""
        headers = {"Content-Type": content_type, "Cookie": f"csrftoken={SECRET}", "X-CSRFToken": SECRET}
        headers |= {"Content-Length": str(length)} if length else {"Transfer-Encoding": "chunked"}
        if person and path.startswith("/api/"):
            headers["Authorization"] = f"Bearer {create_token(person, name='Test', use='api')}"
        elif person:
            headers["Cookie"] += f"; sessionid={world.client(person).cookies['sessionid'].value}"
        connection = HTTPConnection(*server, timeout=120)
        connection.request("POST", path, body, headers)
        answer = connection.getresponse()
        found = f"{answer.status} {answer.read().decode()}"
        connection.close()
        return found

    upload = "/actions/upload-data/"
    for expected, *request in (
        ("413 .*limit of 20 MB", world.staff, f"/requests/{draft}/do/attach/", 23 * MEGABYTE),
        ("413 .*limit of 20 MB", world.staff, f"/api/v1/requests/{draft}/attach/", 23 * MEGABYTE),
        ("413 .*limit of 32 GB", world.secretariat, upload, 33 * GIGABYTE),
        ("413 .*limit of 32 GB", world.secretariat, f"/api/v1{upload}", 33 * GIGABYTE),
        ("403 .*Only the secretariat", world.staff, upload, GIGABYTE),
        ("403 .*Only the secretariat", world.staff, f"/api/v1{upload}", GIGABYTE),
        ("302 ", None, upload, GIGABYTE),
        ("401 ", None, f"/api/v1{upload}", GIGABYTE),
        ("413 .*2 MB at most", None, "/accounts/login/", GIGABYTE),
        ("413 .*2 MB at most", world.staff, "/requests/new/", 3 * MEGABYTE, FORM),
        ("413 .*2 MB at most", world.staff, "/api/v1/requests/", 3 * MEGABYTE, JSON),
        ("415 .*UTF-8", None, "/accounts/login/?next=/", 9, f"{FORM}; charset=hex"),
        ("415 .*UTF-8", None, "/accounts/login/", 9, f"{FORM}; charset*=none''%41"),
        ("411 .*Content-Length", world.staff, f"/api/v1/requests/{draft}/submit/", None, JSON),
    ):
        assert re.match(expected, post(*request), re.DOTALL), request

    files = [SimpleUploadedFile(f"{number}.json", bytes(3_000)) for number in range(1_100)]
    year = multipart({"files": files})
    assert post(world.secretariat, f"/api/v1{upload}", len(year), body=year).startswith("200 ")
    assert HeldFile.objects.count() == 1_100


def test_every_form_that_takes_a_file_states_its_limit():
    for action in (action for place in PLACES.values() for action in place.actions):
        takes_files = any(isinstance(field, FileField) for field in action.form.base_fields.values())
        assert takes_files == bool(action.form.upload_bytes), action.slug


@pytest.mark.parametrize("path", ["/actions/upload-data/", "/api/v1/actions/upload-data/"])
def test_too_many_fields_or_files_and_too_much_text_are_refused_in_words(world, settings, path):
    settings.DATA_UPLOAD_MAX_NUMBER_FILES = 2
    client = world.client(world.secretariat)
    for values, words in (
        ({"name": ["a"] * 10_001}, "10,000 fields at most"),
        ({"files": [SimpleUploadedFile("a.csv", b"a") for _ in range(3)]}, "5,000 files at most"),
        ({"name": "a" * 3 * MEGABYTE}, "2 MB at most"),
    ):
        answer = client.post(path, values)
        assert (answer.status_code in (400, 413), words in answer.text) == (True, True), words


def test_a_stream_larger_than_a_session_may_be_is_read_to_its_end(monkeypatch):
    stream, taken = random_stream(1, size=25), []
    content = encode_stream(stream)
    monkeypatch.setattr(limits, "FILE_BYTES", content.rindex(b"\n", 0, -1))  # a cut here would go unnoticed
    read({"day.jsonl": content}, take_stream=lambda name, found: taken.append(len(found.events)))
    assert taken == [len(stream.events)]

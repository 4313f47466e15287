import json
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, Request, build_opener

import pytest

from transparency.tables import TABLES

REPOSITORY = Path(__file__).resolve().parents[2]


class Site:
    def __init__(self, port):
        self.root, self.cookies = f"http://127.0.0.1:{port}", HTTPCookieProcessor()
        self.opener = build_opener(self.cookies, ProxyHandler({}))

    def open(self, path, form=None):
        token = next((cookie.value for cookie in self.cookies.cookiejar if cookie.name == "csrftoken"), "")
        data = None if form is None else urlencode(form | {"csrfmiddlewaretoken": token}).encode()
        return self.opener.open(Request(self.root + path, data), timeout=60).read().decode("latin-1")

    def api(self, path):
        return json.loads(self.open(f"/api/v1/{path}"))


@contextmanager
def demo(command, folder, stop=signal.SIGTERM):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with subprocess.Popen(
        [*command, "demo", "--port", str(port)], cwd=folder, stdout=subprocess.PIPE, text=True
    ) as process:
        try:
            greeting = ""
            while "Ctrl-C" not in greeting:
                greeting += (line := process.stdout.readline())
                assert line, greeting
            assert f"http://127.0.0.1:{port}/" in greeting
            yield Site(port)
            table = subprocess.run(["ps", "-Ao", "pid=,ppid="], capture_output=True, text=True).stdout
            children = [pid for pid, parent in map(str.split, table.splitlines()) if parent == str(process.pid)]
        finally:
            process.send_signal(stop)
        assert process.wait(30) == 0
    assert len(children) == 4  # broker, worker, scheduler and web server
    assert subprocess.run(["ps", "-p", ",".join(children)], capture_output=True).returncode == 1


def use(site):
    """Sign in, assess the window that is ready, and fetch what the package must carry."""
    site.open("/accounts/login/")
    home = site.open("/accounts/login/", {"username": "secretariat", "password": "demo"})
    assert "Assess the window" in home
    window = next(
        each for each in site.api("windows/")["results"] if len(each["ranking"]) > 1 and not each["assessments"]
    )
    data_set = next(each["id"] for each in site.api("data-sets/")["results"] if each["algorithm"] == "day_ahead")
    site.open(f"/windows/{window['id']}/do/assess/", {"data_set": data_set, "sample": 2})
    deadline = time.monotonic() + 180
    while (assessment := site.api("assessments/")["results"][0])["state"] == "running" and time.monotonic() < deadline:
        time.sleep(0.5)
    assert (assessment["window"], assessment["state"]) == (window["id"], "done")

    files = re.findall(r'"(/static/[^"]+)"', site.open(f"/assessments/{assessment['id']}/"))
    assert len(files) >= 6
    assert all(site.open(path) for path in files)
    decided = next(each for each in site.api("public/requests/")["results"] if each["decisions"])
    assert site.open(decided["decisions"][0]["report"] + "pdf/").startswith("%PDF")


@pytest.mark.slow
def test_the_demo_runs_stops_whole_and_keeps_its_data(tmp_path):
    command = [sys.executable, "-m", "changegate"]
    with demo(command, tmp_path) as site:
        use(site)
        assert len({each["state"] for each in site.api("requests/")["results"]}) >= 5
        register = site.api("public/requests/")
        # On a very noisy machine the real runs may find no corrective measure.
        assert {name for name in TABLES if not site.api(f"public/{name}/")["count"]} <= {"measures"}
        second = subprocess.run(
            [*command, "demo", "--port", site.root.rpartition(":")[2]], capture_output=True, text=True
        )
        assert (second.returncode, "Choose another with --port" in second.stderr) == (1, True)
    with demo(command, tmp_path, stop=signal.SIGINT) as site:
        assert site.api("public/requests/") == register


@pytest.mark.packaging
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_install_outside_the_checkout_runs_the_demo(tmp_path, source):
    subprocess.run([sys.executable, "-m", "venv", tmp_path / "venv"], check=True)
    pip = [tmp_path / "venv/bin/python", "-m", "pip", "--quiet"]
    target = f"git+{REPOSITORY.as_uri()}"
    if source == "wheel":
        subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, REPOSITORY], check=True)
        [target] = tmp_path.glob("*.whl")
    subprocess.run(
        [*pip, "install", "--no-compile", "--constraint", REPOSITORY / "requirements/run.lock", target], check=True
    )
    with demo([tmp_path / "venv/bin/changegate"], tmp_path) as site:
        use(site)
    shutil.rmtree(tmp_path / "venv")

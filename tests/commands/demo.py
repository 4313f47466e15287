"""`changegate demo` in processes of its own, and a person's session on it."""

import signal
import socket
import subprocess
import time
from contextlib import contextmanager

import psutil
import requests


class Site:
    def __init__(self, port, process):
        self.port, self.process, self.root = port, process, f"http://127.0.0.1:{port}"
        self._session = requests.Session()
        self._session.trust_env = False  # no proxy

    def signed_in(self, username):
        site = Site(self.port, self.process)
        site.open("/accounts/login/")
        site.home = site.open("/accounts/login/", {"username": username, "password": "demo"})
        return site

    def ask(self, path, method="GET", refused=False, **body):
        headers = {"X-CSRFToken": self._session.cookies.get("csrftoken", "")}
        answer = self._session.request(method, self.root + path, headers=headers, timeout=120, **body)
        assert answer.ok != refused, (path, answer.status_code, answer.text[:500])
        return answer

    def open(self, path, form=None):
        return self.ask(path, "GET" if form is None else "POST", data=form).text

    def api(self, path, body=None):
        return self.ask(f"/api/v1/{path}", "GET" if body is None else "POST", json=body).json()


def awaited(ask, is_ready, seconds):
    deadline = time.monotonic() + seconds
    while not is_ready(answer := ask()):
        assert time.monotonic() < deadline, answer
        time.sleep(0.5)
    return answer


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
            yield Site(port, psutil.Process(process.pid))
            table = subprocess.run(["ps", "-Ao", "pid=,ppid="], capture_output=True, text=True).stdout
            children = [pid for pid, parent in map(str.split, table.splitlines()) if parent == str(process.pid)]
        finally:
            process.send_signal(stop)
        assert process.wait(30) == 0
    assert len(children) == 4  # broker, worker, scheduler and web server
    assert subprocess.run(["ps", "-p", ",".join(children)], capture_output=True).returncode == 1

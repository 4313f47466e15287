"""An installation of one version, with the workers and the scheduler as the systemd units start them."""

import json
import os
import subprocess
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from benchmarks.assessing.versions import Version
from changegate.demo.processes import Processes

Clerk = Callable[..., Any]  # takes the name of a function in `clerk`, and its arguments

INHERITED = ("PATH", "HOME", "LANG", "TMPDIR")  # no setting of a real installation may reach it
LOOK_SECONDS = 0.25


@dataclass(frozen=True)
class Server:
    version: Version
    folder: Path
    settings: dict[str, str]
    on_host: Sequence[str] = ()  # what goes before a command

    def start_worker(self, processes: Processes, name: str, cores: int) -> None:
        options = (f"--concurrency={cores}", "--without-gossip", "--without-mingle", "--loglevel=INFO")
        processes.start(name, *self._celery("worker", *options))

    def start_scheduler(self, processes: Processes) -> None:
        processes.start("scheduler", *self._celery("beat"))

    @contextmanager
    def clerk(self) -> Iterator[Clerk]:
        command = self._command(self.version.python, "-P", Path(__file__).with_name("clerk.py"))
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:

            def ask(*call: Any) -> Any:
                print(json.dumps(call, default=str), file=process.stdin, flush=True)
                if not (answer := process.stdout and process.stdout.readline()):
                    raise SystemExit(f"{self.version.name} could not do `{call[0]}`")
                return json.loads(answer)

            try:
                yield ask
            finally:
                process.kill()

    def _celery(self, *arguments: str) -> list[str | Path]:
        return self._command(*self.version.command("celery", "--quiet", "--app=changegate.celery", *arguments))

    def _command(self, *command: str | Path) -> list[str | Path]:
        own = {"DJANGO_SETTINGS_MODULE": "changegate.settings", "CHANGEGATE_DATA_DIR": self.folder}
        variables = {name: os.environ[name] for name in INHERITED if name in os.environ} | own | self.settings
        return [*self.on_host, "env", "-i", *(f"{name}={value}" for name, value in variables.items()), *command]


def within(seconds: float, happened: Callable[[], Any]) -> bool:
    deadline = time.monotonic() + seconds
    while not happened():
        if time.monotonic() > deadline:
            return False
        time.sleep(LOOK_SECONDS)
    return True

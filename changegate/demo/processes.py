"""Start the demo's processes, and leave none behind."""

import ctypes
import os
import signal
import subprocess
import sys
import time
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import TracebackType
from typing import Self

WORKERS = min(os.cpu_count() or 1, 4)
GRACE_SECONDS = 5
START_SECONDS = 90
MOST_STARTS = 5  # within those seconds
PR_SET_PDEATHSIG = 1


class DemoError(Exception):
    pass


class Processes:
    def __init__(self, logs: Path) -> None:
        logs.mkdir(exist_ok=True)
        self._logs = logs
        self._running: dict[str, subprocess.Popen[bytes]] = {}
        self._commands: dict[str, tuple[str | Path, ...]] = {}
        self._starts: dict[str, list[float]] = defaultdict(list)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: object, traceback: TracebackType | None) -> None:
        # A second Ctrl-C must not cut the clean-up short.
        handlers = {
            each: signal.signal(each, signal.SIG_IGN) for each in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
        }
        processes = list(self._running.values())
        _stop(processes[1:])
        _stop(processes[:1])
        for number, handler in handlers.items():
            signal.signal(number, handler)

    def start(self, name: str, *command: str | Path) -> None:
        """The first one started is stopped last."""
        self._commands[name] = command
        self._starts[name].append(time.monotonic())
        with (self._logs / f"{name}.log").open("ab") as log:
            self._running[name] = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                cwd=self._logs,
                start_new_session=True,
                preexec_fn=_end_with_parent if sys.platform == "linux" else None,
            )

    def pid(self, name: str) -> int:
        return self._running[name].pid

    def check(self) -> None:
        """Start again whatever has died, as a service manager would, unless it keeps dying."""
        for name, process in self._running.items():
            if process.poll() is None:
                continue
            if sum(time.monotonic() - started < START_SECONDS for started in self._starts[name]) >= MOST_STARTS:
                raise DemoError(f"The {name} keeps stopping. {self._logs / name}.log says why.")
            _stop([process])
            self.start(name, *self._commands[name])

    def wait_until(self, ready: Callable[[], bool], name: str) -> None:
        deadline = time.monotonic() + START_SECONDS
        while not ready():
            self.check()
            if time.monotonic() > deadline:
                raise DemoError(f"The {name} did not start in time. See {self._logs / name}.log.")
            time.sleep(0.1)


def _end_with_parent() -> None:
    """Even if the demo is killed outright."""
    ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGTERM)


def _stop(processes: list[subprocess.Popen[bytes]]) -> None:
    """Ask, wait a little, then kill each one's whole group. The sweep takes back a worker's unfinished session."""
    for process in processes:
        process.terminate()
    deadline = time.monotonic() + GRACE_SECONDS
    for process in processes:
        with suppress(subprocess.TimeoutExpired):
            process.wait(max(deadline - time.monotonic(), 0))
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()

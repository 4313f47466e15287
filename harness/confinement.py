"""Calling a function in a process of its own, which is killed when it passes a limit or is no longer wanted.

A solver cannot be interrupted from Python, and may crash. The process is kept between calls, so it stays warm.
"""

import os
import signal
import socket
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection, Pipe
from typing import Any, TypeVar
from weakref import WeakSet

import psutil

from coupling.errors import InputError, NoSolutionError
from harness.environment import for_an_engine

Value = TypeVar("Value")

LOOK_EVERY = 0.2  # seconds


class OutOfTimeError(Exception):
    pass


class OutOfMemoryError(Exception):
    pass


class UnwantedError(Exception):
    """The work was cancelled, or given to another worker."""


class Chamber:
    def __init__(self) -> None:
        ours, theirs = socket.socketpair()
        self._steps, their_steps = Pipe(duplex=False)  # apart from the line, so that a step does not wake us
        with theirs, their_steps:
            ends = [theirs.fileno(), their_steps.fileno()]
            self._process = subprocess.Popen(
                [sys.executable, "-m", __name__, *map(str, ends)],
                stdin=subprocess.PIPE,  # never written to: it closes when we die, and that ends the process
                pass_fds=ends,
                env=for_an_engine() | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
                start_new_session=True,
            )
        self._line = Connection(ours.detach())
        _started.add(self)

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def call(
        self,
        function: Callable[..., Value],
        *args: Any,
        seconds: float,
        memory: float,
        wanted: Callable[[], bool],
        steps: list[Any] | None = None,
    ) -> Value:
        """With `steps`, the function is given `report`. What it reports is added to them, and renews its time."""
        deadline = time.monotonic() + seconds
        try:
            self._line.send((function, args, steps is not None))
            while not self._line.poll(LOOK_EVERY):
                if self._collect(steps):
                    deadline = time.monotonic() + seconds
                if time.monotonic() > deadline:
                    raise OutOfTimeError
                if self._memory() > memory:
                    raise OutOfMemoryError
                if not wanted():
                    raise UnwantedError
            value, error = self._line.recv()
            self._collect(steps)
        except (EOFError, OSError):
            self.close()
            raise ChildProcessError(f"the engine's process ended with {self._process.returncode}") from None
        except BaseException:
            self.close()
            raise
        if error:
            raise error
        return value

    def close(self) -> None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.communicate()
        self._line.close()
        self._steps.close()

    def _collect(self, steps: list[Any] | None) -> bool:
        """Whether there were any."""
        if steps is None:
            return False
        known = len(steps)
        while self._steps.poll():
            steps.append(self._steps.recv())
        return len(steps) > known

    def _memory(self) -> int:
        """Resident bytes, with those of an outside engine."""
        try:
            process = psutil.Process(self._process.pid)
            return sum(each.memory_info().rss for each in (process, *process.children(recursive=True)))
        except psutil.Error:
            return 0  # something has just ended, and the next look will tell


_own = threading.local()
_started: WeakSet[Chamber] = WeakSet()


def chamber() -> Chamber:
    """This thread's, started afresh if the last one was killed."""
    if not hasattr(_own, "chamber") or not _own.chamber.alive:
        _own.chamber = Chamber()
    return _own.chamber


def close_chambers() -> None:
    """All of them, for a process that lives on after its last run."""
    for each in [each for each in _started if each.alive]:
        each.close()


def _serve(line: Connection, steps: Connection) -> None:
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            function, args, reports = line.recv()
            line.send(_answer(partial(function, report=steps.send) if reports else function, args))


def _answer(function: Callable[..., Any], args: tuple[Any, ...]) -> tuple[Any, Exception | None]:
    try:
        return function(*args), None
    except (InputError, NoSolutionError) as error:
        return None, InputError(str(error))
    except Exception:
        return None, ChildProcessError(traceback.format_exc())


def _end_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os.killpg(0, signal.SIGKILL)


if __name__ == "__main__":
    _serve(*(Connection(int(end)) for end in sys.argv[1:]))

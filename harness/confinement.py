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
from dataclasses import dataclass
from functools import partial
from multiprocessing.connection import Connection, Pipe
from typing import Any, TypeVar
from weakref import WeakSet

import psutil

from coupling.changes.supplied import table_store
from coupling.errors import InputError, NoSolutionError
from harness.environment import for_an_engine
from harness.rules.verdict import duration

Value = TypeVar("Value")
Progress = TypeVar("Progress")

POLL_SECONDS = 0.2


class OutOfTimeError(Exception):
    pass


class OutOfMemoryError(Exception):
    pass


class UnwantedError(Exception):
    """The work was cancelled, or given to another worker."""


class StoppedError(InputError):
    """A call passed its time, under `Limits`."""


class ConfinedProcess:
    def __init__(self) -> None:
        ours, theirs = socket.socketpair()
        self._progress, their_progress = Pipe(duplex=False)  # a pipe of its own, so that a report does not wake us
        with theirs, their_progress:
            ends = [theirs.fileno(), their_progress.fileno()]
            self._process = subprocess.Popen(
                [sys.executable, "-m", __name__, *map(str, ends)],
                stdin=subprocess.PIPE,  # never written to: it closes when we die, and that ends the process
                pass_fds=ends,
                env=for_an_engine() | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
                start_new_session=True,
            )
        self._calls = Connection(ours.detach())
        _started.add(self)

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def call(
        self,
        function: Callable[..., Value],
        *args: object,
        seconds: float,
        memory: float,
        wanted: Callable[[], bool],
        listener: Callable[[Progress], None] | None = None,
    ) -> Value:
        """With a `listener`, the function is given `report`. Each report reaches the listener, and renews the time."""
        deadline = time.monotonic() + seconds
        try:
            self._calls.send((function, args, listener is not None))
            while (answer := self._answer()) is None:
                if self._relay(listener):
                    deadline = time.monotonic() + seconds
                if time.monotonic() > deadline:
                    raise OutOfTimeError
                if self._memory() > memory:
                    raise OutOfMemoryError
                if not wanted():
                    raise UnwantedError
            value, error = answer
            self._relay(listener)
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
        self._calls.close()
        self._progress.close()

    def _answer(self) -> tuple[Any, Exception | None] | None:
        """None while it works. It has no storage, so it may ask for a supplied table by its hash."""
        if not self._calls.poll(POLL_SECONDS):
            return None
        if isinstance(message := self._calls.recv(), str):
            self._calls.send(table_store.find(message))
            return None
        return message

    def _relay(self, listener: Callable[[Progress], None] | None) -> bool:
        """Whether there was any report."""
        any_report = False
        while listener and self._progress.poll():
            listener(self._progress.recv())
            any_report = True
        return any_report

    def _memory(self) -> int:
        """Resident bytes, with those of an outside engine."""
        try:
            process = psutil.Process(self._process.pid)
            return sum(each.memory_info().rss for each in (process, *process.children(recursive=True)))
        except psutil.Error:
            return 0  # a process has just ended, which the next poll will find


_own = threading.local()
_started: WeakSet[ConfinedProcess] = WeakSet()


def own_process() -> ConfinedProcess:
    """This thread's, started afresh if the last one was killed."""
    if not hasattr(_own, "process") or not _own.process.alive:
        _own.process = ConfinedProcess()
    return _own.process


def close_processes() -> None:
    """Those of every thread, for a caller that lives on after its last run."""
    for each in [each for each in _started if each.alive]:
        each.close()


@dataclass(frozen=True)
class Limits:
    """A worker's. Passing one is a fault of the run, as bad input is: trying again would not help."""

    gigabytes: float
    building_seconds: float
    grace_seconds: float  # added to every call, to start the process and to build the session again
    wanted: Callable[[], bool]

    def call(
        self,
        function: Callable[..., Value],
        *args: object,
        seconds: float,
        listener: Callable[[Progress], None] | None = None,
    ) -> Value:
        allowed, memory = seconds + self.grace_seconds, self.gigabytes * 2**30
        try:
            return own_process().call(
                function, *args, seconds=allowed, memory=memory, wanted=self.wanted, listener=listener
            )
        except OutOfTimeError:
            raise StoppedError(f"it had not ended after {duration(seconds)}") from None
        except OutOfMemoryError:
            cause = f"it needed more than the {self.gigabytes:g} GB of memory that the worker allows a run"
            raise InputError(cause) from None


def _serve(calls: Connection, progress: Connection) -> None:
    def ask(digest: str) -> bytes | None:
        calls.send(digest)
        return calls.recv()

    table_store.fetch_with(ask)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            function, args, reports = calls.recv()
            calls.send(_answer(partial(function, report=progress.send) if reports else function, args))


def _answer(function: Callable[..., object], args: tuple[object, ...]) -> tuple[object, Exception | None]:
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

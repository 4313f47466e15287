"""A process beside the web server's, for work on orders that a page waits for.

Reading a European day takes hundreds of megabytes. In a process of its own, one call at a time, that memory neither
adds up over threads nor stays in the web process.
"""

import threading
from collections.abc import Callable

from django.conf import settings

from core.errors import RefusedError
from harness import confinement
from harness.confinement import Value

READING_SECONDS = 300


class Sidecar:
    def __init__(self, busy: str, wait_seconds: float) -> None:
        self._busy, self._wait_seconds = busy, wait_seconds
        self._lock = threading.Lock()
        self._process: confinement.ConfinedProcess | None = None

    def call(self, function: Callable[..., Value], *args: object, seconds: float, memory: float) -> Value:
        if not self._lock.acquire(timeout=self._wait_seconds):
            raise RefusedError(f"{self._busy} Try again in a moment.")
        try:
            if not (self._process and self._process.alive):
                self._process = confinement.ConfinedProcess()
            return self._process.call(function, *args, seconds=seconds, memory=memory, wanted=lambda: True)
        finally:
            self._lock.release()


_reader = Sidecar("Other sessions are being read.", wait_seconds=120)


def read(function: Callable[..., Value], *args: object) -> Value:
    """For the secretariat and regulators, within the memory that a run may use."""
    try:
        return _reader.call(function, *args, seconds=READING_SECONDS, memory=settings.RUN_MEMORY_GB * 2**30)
    except (confinement.OutOfTimeError, confinement.OutOfMemoryError):
        raise RefusedError("The session is too large to read while you wait.") from None

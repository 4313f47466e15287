"""A process beside the web server's, for work on orders that a page waits for.

Reading a European day takes hundreds of megabytes. Apart, and one call at a time, that neither adds up over threads
nor stays in the web process.
"""

import threading
from collections.abc import Callable
from typing import Any, TypeVar

from django.conf import settings

from core.errors import RefusedError
from harness import confinement

Value = TypeVar("Value")

READING_SECONDS = 300


class Sidecar:
    def __init__(self, busy: str, wait_seconds: float) -> None:
        self._busy, self._wait_seconds = busy, wait_seconds
        self._turn = threading.Lock()
        self._chamber: confinement.Chamber | None = None

    def call(self, function: Callable[..., Value], *args: Any, seconds: float, memory: float) -> Value:
        if not self._turn.acquire(timeout=self._wait_seconds):
            raise RefusedError(f"{self._busy} Try again in a moment.")
        try:
            if not (self._chamber and self._chamber.alive):
                self._chamber = confinement.Chamber()
            return self._chamber.call(function, *args, seconds=seconds, memory=memory, wanted=lambda: True)
        finally:
            self._turn.release()


_reader = Sidecar("Other sessions are being read.", wait_seconds=120)


def read(function: Callable[..., Value], *args: Any) -> Value:
    """For the secretariat and regulators, within the memory that a run may use."""
    try:
        return _reader.call(function, *args, seconds=READING_SECONDS, memory=settings.RUN_MEMORY_GB * 2**30)
    except (confinement.OutOfTimeError, confinement.OutOfMemoryError):
        raise RefusedError("The session is too large to read while you wait.") from None

"""Spreading calls over this machine's cores, with no server."""

import math
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Self

import psutil

from harness.confinement import ConfinedProcess, Value, own_process

BYTES_A_CORE = 2**30  # that clearing a European day takes


def available() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(min(cores, psutil.virtual_memory().available // BYTES_A_CORE), 1)


class Cores:
    """Each has a thread here, which keeps a process of its own warm."""

    def __init__(self, count: int) -> None:
        self.count, self._threads, self._ended = count, ThreadPoolExecutor(count), threading.Event()
        self._processes: set[ConfinedProcess] = set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        self._threads.shutdown(cancel_futures=True)
        for process in self._processes:
            if process.alive:
                process.close()

    def map(self, function: Callable[..., Value], calls: Sequence[Sequence[Any]], *, brief: bool) -> Iterator[Value]:
        """In order. Calls that are `brief` are made here, since starting a process takes a second."""
        if brief or self.count == 1:
            return (function(*arguments) for arguments in calls)
        return self._threads.map(lambda arguments: self._call(function, arguments), calls)

    def _call(self, function: Callable[..., Value], arguments: Sequence[Any]) -> Value:
        self._processes.add(process := own_process())
        return process.call(
            function, *arguments, seconds=math.inf, memory=math.inf, wanted=lambda: not self._ended.is_set()
        )

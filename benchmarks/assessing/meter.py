"""The time and memory of a process and of all that it starts. For Linux."""

import re
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Self

import psutil

LOOK_SECONDS = 0.25


class Meter:
    def __init__(self, pid: int) -> None:
        self.seconds = 0.0
        self._root, self._ended = psutil.Process(pid), threading.Event()
        self._watching = threading.Thread(target=self._watch, daemon=True)
        self._used: dict[int, float] = {}
        self._peaks: dict[int, int] = {}
        self._parents: dict[int, int] = {}

    def __enter__(self) -> Self:
        self._look()
        self._began, self._used_before = time.perf_counter(), sum(self._used.values())
        self._watching.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.seconds = time.perf_counter() - self._began
        self._ended.set()
        self._watching.join()
        self._look()

    @property
    def processor_seconds(self) -> float:
        return sum(self._used.values()) - self._used_before

    @property
    def peak_gigabytes(self) -> float:
        """Of the largest child together with its own largest child, as if both had peaked at the same moment."""
        children = [pid for pid, parent in self._parents.items() if parent == self._root.pid]
        return max(self._peaks[pid] + self._largest_child(pid) for pid in children) / 1e9

    def _largest_child(self, of: int) -> int:
        return max((self._peaks[pid] for pid, parent in self._parents.items() if parent == of), default=0)

    def _watch(self) -> None:
        while not self._ended.wait(LOOK_SECONDS):
            self._look()

    def _look(self) -> None:
        with suppress(psutil.Error):
            for each in (self._root, *self._root.children(recursive=True)):
                with suppress(psutil.Error, OSError):
                    self._used[each.pid] = sum(each.cpu_times()[:2])
                    if peak := re.search(r"VmHWM:\s*(\d+) kB", Path(f"/proc/{each.pid}/status").read_text()):
                        self._peaks[each.pid], self._parents[each.pid] = 1024 * int(peak[1]), each.ppid()

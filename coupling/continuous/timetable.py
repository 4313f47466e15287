"""What is due at a later time."""

import math
from array import array
from collections.abc import Callable
from enum import IntEnum
from heapq import heapify, heappop, heappush
from itertools import count
from typing import Any

import numpy as np


class Turn(IntEnum):
    """The order of steps that fall on one instant. They all come before an event of that instant."""

    GATES = 0
    UPDATES = 1
    SUSPENSION = 2
    AUCTION = 3
    REOPENING = 4


class Timetable:
    def __init__(self) -> None:
        self.steps: list[tuple[float, Turn, int, Callable[..., None], tuple[Any, ...]]] = []
        self.serial = count()
        self.next = math.inf
        self._dropped = array("d")  # the times of steps that had nothing left to do

    def add(self, time: float, turn: Turn, step: Callable[..., None], *arguments: Any) -> None:
        heappush(self.steps, (time, turn, next(self.serial), step, arguments))
        self.next = self.steps[0][0]

    def run_next(self) -> int:
        """Takes all the steps of the next instant, and returns their number."""
        now, taken = self.next, 0
        while self.next == now:
            *_, step, arguments = heappop(self.steps)
            self.next = self.steps[0][0] if self.steps else math.inf
            step(*arguments)
            taken += 1
        return taken

    def drop(self, step: Callable[..., None], is_idle: Callable[..., bool]) -> None:
        """Remove each scheduled call of `step` that `is_idle` says would do nothing. Only its time is kept."""
        kept = []
        for each in self.steps:
            if each[3] == step and is_idle(*each[4]):
                self._dropped.append(each[0])
            else:
                kept.append(each)
        heapify(kept)
        self.steps, self.next = kept, kept[0][0] if kept else math.inf

    def dropped_until(self, now: float | None) -> int:
        """How many dropped steps have fallen due. They count as work, as if they had been taken."""
        return int(np.count_nonzero(np.array(self._dropped) <= now)) if self._dropped and now is not None else 0

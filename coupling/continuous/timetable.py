"""What is due at a later time."""

import math
from collections.abc import Callable
from enum import IntEnum
from heapq import heappop, heappush
from itertools import count
from typing import Any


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

"""A row of the table, and the stopwatch."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import ParamSpec, TypeVar

from coupling.auction.clearing import clear
from coupling.result import Result
from coupling.session import Session

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")


@dataclass(frozen=True)
class Row:
    work: str
    measured: str
    target: str = ""
    met: bool | None = None

    def __str__(self) -> str:
        verdict = {None: "", True: "yes", False: "**no**"}[None if self.met is None else bool(self.met)]
        return f"| {self.work} | {self.measured} | {self.target} | {verdict} |"


HEADER = "| Work | Measured | Target | Met |\n|---|---|---|---|"


def timed(job: Callable[Arguments, Value], *args: Arguments.args, **kwargs: Arguments.kwargs) -> tuple[float, Value]:
    started = time.perf_counter()
    value = job(*args, **kwargs)
    return time.perf_counter() - started, value


def first_seconds(session: Session) -> float:
    return clear(session, first_solution=True).first_solution_seconds


def gap(result: Result) -> float:
    return result.bound - result.solution.welfare

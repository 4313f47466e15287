"""One run of one engine, whether bundled or outside."""

import gc
import hashlib
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from functools import cache

import msgspec
import numpy as np

from coupling.auction.clearing import ENGINES, clear
from coupling.auction.parameters import parameters_from_data
from coupling.errors import InputError, NoSolutionError
from coupling.files.result_writer import result_to_data
from coupling.files.session_reader import parse_session
from coupling.generator import generate_session
from coupling.reports.prices import rounded_prices
from coupling.result import Result, Solution
from coupling.session import Session
from harness import outside
from harness.recipe import COMMAND, Setup

Commands = Mapping[str, Sequence[str]]  # the outside engines that this machine has

# A run whose work is counted ends at a count too. A European day has its first solution after some twenty.
MOST_SOLVER_RUNS = 20_000
NO_CLOCK = 1e8  # seconds: a limit that is never reached


@dataclass(frozen=True)
class Run:
    """To an auction's first valid solution, or through a day of continuous trading."""

    seconds: float | None  # processor time, which leaves out waiting on a busy machine. None with no valid solution
    effort: int | None = None
    fingerprint: str = ""
    note: str = ""  # why there was none
    elapsed: float = 0.0  # wall-clock time
    indicators: dict[str, float] = field(default_factory=dict)  # a stream's, of which `seconds` is the leading one


def first_solution(session: Session, setup: Setup, time_limit: float | None, commands: Commands) -> Run:
    """With no `time_limit`, no clock can change what a bundled engine finds."""
    started = time.perf_counter()
    try:
        result = within_work(session, setup, 0) if time_limit is None else solve(session, setup, time_limit, commands)
    except NoSolutionError as error:
        return Run(None, note=str(error), elapsed=time.perf_counter() - started)
    elapsed = time.perf_counter() - started
    # An outside engine need only state the format's own time, which is wall-clock time.
    seconds = result.first_solution_processor_seconds or result.first_solution_seconds
    return Run(seconds, result.first_solution_effort or None, fingerprint(session, result.solution), "", elapsed)


def solve(session: Session, setup: Setup, time_limit: float, commands: Commands, *, first_only: bool = True) -> Result:
    """The first solution, or else the best within the time."""
    if setup.engine.startswith(COMMAND) and (command := commands.get(setup.engine.removeprefix(COMMAND))):
        return outside.clear(command, session, setup.parameters, time_limit, first_only=first_only)
    return _clear(session, setup, time_limit, None, first_only=first_only)


def within_work(session: Session, setup: Setup, solver_runs: int) -> Result:
    """A bundled engine's best solution within so many runs, or else its first. No clock can change it."""
    if solver_runs:
        with suppress(NoSolutionError):
            return _clear(session, setup, NO_CLOCK, solver_runs, first_only=False)
    return _clear(session, setup, NO_CLOCK, MOST_SOLVER_RUNS, first_only=True)


def _clear(session: Session, setup: Setup, time_limit: float, work_limit: int | None, *, first_only: bool) -> Result:
    if setup.engine not in ENGINES or ENGINES[setup.engine].version != setup.version:
        raise InputError(f"this machine does not have the engine {setup.version}")
    _warm_up(setup.engine)
    return clear(
        session,
        time_limit=time_limit,
        engine=setup.engine,
        parameters=parameters_from_data(setup.parameters),
        first_solution=first_only,
        settle_ties=not first_only,
        work_limit=work_limit,
    )


def result_file(content: bytes, name: str, search_seconds: float, most_seconds: float) -> tuple[bytes, str]:
    """A session file's result from the bundled engine, or else why there is none."""
    session = parse_session(content, name)
    try:
        result = clear(session, time_limit=search_seconds, extension=most_seconds - search_seconds)
    except NoSolutionError as error:
        return b"", str(error)
    return msgspec.json.encode(result_to_data(session, result)), ""


def fingerprint(session: Session, solution: Solution) -> str:
    """Of the published prices and of which orders were accepted."""
    parts = (
        rounded_prices(session, solution),
        solution.block_ratios.round(3) + 0.0,
        solution.complex_active,
        solution.flexible_starts,
    )
    return hashlib.sha256(b"".join(np.asarray(part, "<f8").tobytes() for part in parts)).hexdigest()


def full_fingerprint(session: Session, solution: Solution) -> str:
    """Also of the volumes and flows, to the kW. A first solution's are not final, as no tie rule has chosen them."""
    names = ("net_positions", "flows", "curve_volumes", "complex_volumes", "merit_volumes", "storage_volumes")
    parts = [getattr(solution, name) for name in names]
    if reserves := solution.reserves:
        parts += [reserves.prices, reserves.ratios, reserves.exchanges]
    digest = hashlib.sha256(fingerprint(session, solution).encode())
    for part in parts:
        digest.update(np.asarray(part.round(3) + 0.0, "<f8").tobytes())
    return digest.hexdigest()


@cache
def _warm_up(engine: str) -> None:
    """A process's first run also loads libraries, and would count against whichever side came first."""
    clear(generate_session(date(2025, 1, 1), 0, steps=2, blocks=1), first_solution=True, engine=engine)
    gc.collect()
    gc.freeze()  # or the collector would now and then go through all those libraries' objects, in the middle of a run

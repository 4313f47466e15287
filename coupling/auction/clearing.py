"""One interface to both engines. Nothing leaves here that the verifier has not passed."""

import math
from dataclasses import dataclass
from functools import partial
from importlib import import_module

from coupling.auction.incumbent import Incumbent
from coupling.errors import NoSolutionError
from coupling.result import Result
from coupling.session import Session
from coupling.verifier import verify

DEFAULT_TIME_LIMIT = 1800.0
OPTIMAL_WITHIN = 1.0  # EUR


@dataclass(frozen=True)
class Engine:
    """`module.search(session, incumbent)` offers solutions, and returns a bound on those it has not ruled out."""

    module: str  # loaded on use: importing Pyomo takes longer than clearing most days
    version: str  # raised by any change that can alter a result or its time


ENGINES = {
    "production": Engine("coupling.auction.production.search", "production/1"),
    "reference": Engine("coupling.auction.reference.search", "reference/1"),
}


def clear(
    session: Session,
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    first_solution: bool = False,
    engine: str = "production",
) -> Result:
    """The best valid result found in the time, or the first. Raises `NoSolutionError` if there is none."""
    search = import_module(ENGINES[engine].module).search
    incumbent = Incumbent(partial(verify, session), time_limit, first_solution)
    bound = max(search(session, incumbent), incumbent.welfare, incumbent.best_refused)
    if incumbent.solution is None:
        if bound == -math.inf:
            raise NoSolutionError("the session has no valid result: its limits cannot all be met at valid prices")
        if incumbent.seconds_left > 0:
            raise NoSolutionError("the engine found no solution that the verifier accepts")
        raise NoSolutionError(f"no valid result was found within {time_limit:g} seconds")
    return Result(
        solution=incumbent.solution,
        status="optimal" if bound - incumbent.welfare <= OPTIMAL_WITHIN else "feasible",
        bound=bound,
        first_solution_seconds=incumbent.first_seconds,
        first_solution_processor_seconds=incumbent.first_processor_seconds,
        engine=ENGINES[engine].version,
    )

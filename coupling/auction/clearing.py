"""One interface to both engines. Nothing leaves here that the verifier has not passed."""

import math
from dataclasses import dataclass
from functools import partial
from importlib import import_module

from coupling.auction import effort
from coupling.auction.incumbent import Budget, Incumbent
from coupling.auction.parameters import DEFAULT_PARAMETERS, Parameters, checked
from coupling.decoupling import in_force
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
    "production": Engine("coupling.auction.bundled", "production/6"),
    "reference": Engine("coupling.auction.reference.search", "reference/3"),
}


def clear(
    session: Session,
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    first_solution: bool = False,
    engine: str = "production",
    work_limit: int | None = None,
    extension: float = 0,
    parameters: Parameters = DEFAULT_PARAMETERS,
    settle_ties: bool = True,
) -> Result:
    """The best valid result found in the time, or the first. Raises `NoSolutionError` if there is none.

    A day that has no result with prices within their limits is searched again, with curtailment shared.

    `work_limit` stops the search after that many solver runs. `extension` is more time, used only to find a first
    solution. Only the bundled engine has `parameters`. Without `settle_ties`, the solution is valid but the tie rules
    have not chosen it: that is for timing runs.
    """
    search = import_module(ENGINES[engine].module).search
    budget = Budget(time_limit, extension, math.inf if work_limit is None else work_limit, first_solution, settle_ties)
    incumbent = Incumbent(partial(verify, session), budget, checked(parameters))
    bound = search(in_force(session), incumbent)
    if incumbent.solution is None and incumbent.may_run and not session.has_curtailment_rule:
        incumbent.journal.note("shortage")
        bound = max(bound, search(in_force(session.sharing_curtailment()), incumbent))
    bound = max(bound, incumbent.welfare, incumbent.best_refused)
    if incumbent.solution is None:
        if bound == -math.inf:
            raise NoSolutionError("the session has no valid result: its limits cannot all be met at valid prices")
        if incumbent.work >= budget.work:
            raise NoSolutionError(f"no valid result was found within {work_limit} solver runs")
        if incumbent.seconds_left > 0:
            raise NoSolutionError("the engine found no solution that the verifier accepts, nor proof that none exists")
        raise NoSolutionError(f"no valid result was found within {time_limit + extension:g} seconds")
    return Result(
        solution=incumbent.solution,
        status="optimal" if bound - incumbent.welfare <= OPTIMAL_WITHIN else "feasible",
        bound=bound,
        first_solution_seconds=incumbent.first_seconds,
        first_solution_processor_seconds=incumbent.first_processor_seconds,
        engine=ENGINES[engine].version,
        work=incumbent.work,
        log=incumbent.journal.entries(),
        first_solution_effort=effort.of_session(session) + incumbent.first_effort,
    )

"""The incumbent, which is the best solution that the verifier has passed, and the search's budget of time and work."""

import logging
import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from coupling.auction.parameters import Parameters
from coupling.journal import Journal
from coupling.result import Solution

logger = logging.getLogger(__name__)


class OutOfBudgetError(Exception):
    """The search must stop, because its budget of time, work or attempts is spent."""


@dataclass(frozen=True)
class Budget:
    seconds: float
    extension: float  # more seconds, for as long as there is no solution
    work: float
    first_only: bool
    breaks_ties: bool = True


class Incumbent:
    def __init__(self, verify: Callable[[Solution], Sequence[object]], budget: Budget, parameters: Parameters) -> None:
        self._verify, self.budget, self.parameters = verify, budget, parameters
        self._started = time.perf_counter()
        self._processor_started = time.thread_time()
        self.solution: Solution | None = None
        self.journal = Journal()
        self.work = self.effort = self.first_effort = self.pace = self.first_pace = 0
        self.counts_effort = True
        self.seconds_to_finish = 0.0  # reserved for the tie rules
        self.seconds_to_verify = 0.0
        self.first_seconds = math.nan
        self.first_processor_seconds = math.nan
        # An engine cuts a selection off once it has offered it, so a refused one must still count in the bound.
        self.best_refused = -math.inf

    @property
    def welfare(self) -> float:
        return self.solution.welfare if self.solution else -math.inf

    @property
    def seconds_left(self) -> float:
        allowed = self.budget.seconds + (-self.seconds_to_finish if self.solution else self.budget.extension)
        return allowed - (time.perf_counter() - self._started)

    @property
    def seconds_to_limit(self) -> float:
        """To the time limit; or to the end of the extension, if the first solution needed it."""
        budget = self.budget
        allowed = budget.seconds + (budget.extension if self.first_seconds > budget.seconds else 0)
        return allowed - (time.perf_counter() - self._started)

    @property
    def has_enough(self) -> bool:
        return self.budget.first_only and self.solution is not None

    @property
    def ends_timing_run(self) -> bool:
        """A run that wants only the time of its first solution does nothing more, not even to tighten the bound."""
        return self.has_enough and not self.budget.breaks_ties

    @property
    def may_run(self) -> bool:
        return self.seconds_left > 0 and self.work < self.budget.work and not self.has_enough

    def allow_run(self) -> float:
        """The seconds that the next solver run may take. The engine adds each finished run to `work`.

        A search stops only here or inside a run, so the count of finished runs says exactly where it stopped.
        """
        seconds = self.seconds_left
        if not self.may_run:
            raise OutOfBudgetError
        return seconds

    def count(self, effort: int, pace: int) -> None:
        """A run has finished."""
        self.work += 1
        self.effort += effort
        self.pace += pace

    def offer(self, solution: Solution) -> bool:
        """Keep the solution if it is better and valid."""
        if solution.welfare <= self.welfare:
            return False
        if not self.prefer(solution):
            self.best_refused = max(self.best_refused, solution.welfare)
            return False
        self.journal.note("better_solution", 1, [f"EUR {solution.welfare:,.2f} after {self.work} solver runs"])
        return True

    def prefer(self, solution: Solution) -> bool:
        """Keep the solution if it is valid: a tie rule has chosen it."""
        started = time.perf_counter()
        violations = self._verify(solution)
        self.seconds_to_verify = time.perf_counter() - started
        if violations:
            logger.warning("The verifier refused a solution: %s", "; ".join(map(str, violations)))
            return False
        if self.solution is None:
            self.first_seconds = time.perf_counter() - self._started
            self.first_processor_seconds = time.thread_time() - self._processor_started
            self.first_effort, self.first_pace = self.effort, self.pace
            self.counts_effort = False
        self.solution = solution
        return True

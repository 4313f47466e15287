"""What an engine reports to: the clock, and the best solution that the verifier has passed."""

import logging
import math
import time
from collections.abc import Callable, Sequence

from coupling.result import Solution

logger = logging.getLogger(__name__)


class Incumbent:
    def __init__(self, verify: Callable[[Solution], Sequence[object]], time_limit: float, first_only: bool) -> None:
        self._verify = verify
        self._first_only = first_only
        self._started = time.perf_counter()
        self._processor_started = time.thread_time()
        self._time_limit = time_limit
        self.solution: Solution | None = None
        self.first_seconds = math.nan
        self.first_processor_seconds = math.nan
        # An engine drops a selection once it has offered it, so a refused one must stay under the bound.
        self.best_refused = -math.inf

    @property
    def welfare(self) -> float:
        return self.solution.welfare if self.solution else -math.inf

    @property
    def seconds_left(self) -> float:
        return self._time_limit - (time.perf_counter() - self._started)

    @property
    def wants_more(self) -> bool:
        return self.seconds_left > 0 and not (self._first_only and self.solution)

    def offer(self, solution: Solution) -> None:
        if solution.welfare <= self.welfare:
            return
        if violations := self._verify(solution):
            logger.warning("The verifier refused a solution: %s", "; ".join(map(str, violations)))
            self.best_refused = max(self.best_refused, solution.welfare)
            return
        if self.solution is None:
            self.first_seconds = time.perf_counter() - self._started
            self.first_processor_seconds = time.thread_time() - self._processor_started
        self.solution = solution

"""The time budget of the tie rules, which run once the search has stopped."""

import time

from coupling.auction.incumbent import OutOfBudgetError

GRACE = 0.4  # seconds past the time limit: enough for the ties of a small day, whenever its search was stopped


class TieBudget:
    """Its solver runs are not the search's, so a work limit does not count them."""

    def __init__(self, seconds_left: float) -> None:
        self._end = time.perf_counter() + seconds_left + GRACE
        self.work = self.effort = self.pace = 0
        self.counts_effort = False

    def allow_run(self) -> float:
        if (seconds := self._end - time.perf_counter()) <= 0:
            raise OutOfBudgetError
        return seconds

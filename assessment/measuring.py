"""Clear one session before and after a change. Workers and the command line both measure with this."""

from collections.abc import Sequence
from dataclasses import dataclass

from coupling.auction.clearing import clear
from coupling.changes.apply import apply_operations
from coupling.changes.specification import Operation, ScaleUsage
from coupling.errors import NoSolutionError
from coupling.files.session_writer import session_hash
from coupling.session import Session

SCENARIOS = {"historical": "Historical", "near_future": "Near future"}

# A short run is mostly noise, so it is repeated and the fastest counts.
MOST_ROUNDS = 3
ENOUGH_SECONDS = 1.0


@dataclass(frozen=True)
class Growth:
    """How much usage is anticipated to grow in a year, Art. 7(4). These defaults are ours."""

    blocks_percent: float = 20.0
    curves_percent: float = 10.0
    complex_percent: float = 10.0

    def operations(self, scenario: str) -> list[Operation]:
        if scenario == "historical":
            return []
        return [
            ScaleUsage("blocks", 1 + self.blocks_percent / 100),
            ScaleUsage("curves", 1 + self.curves_percent / 100),
            ScaleUsage("complex", 1 + self.complex_percent / 100),
        ]


@dataclass(frozen=True)
class Measured:
    before_hash: str
    after_hash: str
    before_seconds: float | None  # None where there was no valid solution
    after_seconds: float | None


def measure(
    session: Session,
    *,
    baseline: Sequence[Operation],
    change: Sequence[Operation],
    seed: int,
    engine: str,
    time_limit: float,
) -> Measured:
    """Both sides run here, in alternating order, so that they meet the same machine in the same state.

    The time is the processor's. The engine has one thread, so this is the clock time on an idle machine, and it does
    not count the waiting on a busy one. A change that leaves the session as it was is not timed against itself.
    """
    before = apply_operations(session, baseline, seed)
    after = apply_operations(before, change, seed + 1)
    hashes = session_hash(before), session_hash(after)
    sides = dict(zip(hashes, (before, after), strict=True))
    times: dict[str, list[float]] = {side: [] for side in sides}
    order = sorted(sides)
    for _ in range(MOST_ROUNDS):
        for side in order:
            try:
                result = clear(sides[side], time_limit=time_limit, first_solution=True, engine=engine)
                times[side].append(result.first_solution_processor_seconds)
            except NoSolutionError:
                continue
        if len(sides) == 1 or not all(times.values()) or sum(map(sum, times.values())) >= ENOUGH_SECONDS:
            break
        order.reverse()
    return Measured(*hashes, min(times[hashes[0]], default=None), min(times[hashes[1]], default=None))

"""Measuring an engine's surplus and repeatability on one session: to its first solution, twice in full, and longer."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from coupling.auction.clearing import ENGINES, OPTIMAL_WITHIN
from coupling.effects.method import SOLVER_RUNS
from coupling.errors import NoSolutionError
from coupling.result import Result
from coupling.session import Session
from harness import runs, session_cache
from harness.kinds import AUCTIONS
from harness.recipe import Recipe
from harness.rules.quality import Quality
from harness.rules.verdict import duration
from harness.runs import Commands

SESSIONS = 3  # each costs a side about four times a simulation
EXTENSION = 2  # extended time, as a multiple of the usual work or time
MEANING = (
    "These figures do not enter the verdict. Each amount compares two solutions of one session, with any made-up "
    "orders in both. So it shows how well the algorithm searches, and is no effect on the market. Amounts are means."
)


@dataclass(frozen=True)
class Cleared:
    """What is kept of a full run."""

    surplus: float
    gap: float
    fingerprint: str

    @classmethod
    def of(cls, session: Session, result: Result) -> "Cleared":
        surplus = float(result.solution.welfare)
        return cls(surplus, float(max(result.bound - surplus, 0)), runs.full_fingerprint(session, result.solution))


def measure(
    stored: str,
    read: Callable[[], Session],
    recipe: Recipe,
    seconds: float,
    commands: Commands,
    earlier: Cleared | None = None,
) -> Quality:
    """Of the side with the change. Only an outside engine is bound by `seconds`, the usual time limit.

    `earlier` is a full run that this machine has made already, and stands for the first of the two.
    """
    day, rest = session_cache.prepared(stored, read, recipe)
    _, session = AUCTIONS.sides(day, rest)
    search = partial(_search, session, rest, seconds, commands)
    if not (usual := earlier or search(1)):
        return Quality(solved=False)
    first, again = search(0), search(1)
    # No longer run can add to a proven optimum.
    longer = usual if usual.gap <= OPTIMAL_WITHIN else search(EXTENSION)
    return Quality(
        gain_after_first_solution=_euros(usual.surplus - first.surplus) if first else None,
        gain_in_extended_time=_euros(longer.surplus - usual.surplus) if longer else None,
        gap=_euros(usual.gap),
        same_on_second_run=bool(again and again.fingerprint == usual.fingerprint),
    )


def _search(session: Session, recipe: Recipe, seconds: float, commands: Commands, times: int) -> Cleared | None:
    """With so many times the usual work or time. With none, to the first solution."""
    try:
        if recipe.after.engine in ENGINES:
            result = runs.within_work(session, recipe.after, times * SOLVER_RUNS)
        else:
            result = runs.solve(session, recipe.after, max(times, 1) * seconds, commands, first_only=not times)
    except NoSolutionError:
        return None
    return Cleared.of(session, result)


def _euros(amount: float) -> float:
    return round(amount, 2) + 0.0


def longest_seconds(seconds: float) -> float:
    """That an outside engine may take for all four runs."""
    return (3 + EXTENSION) * seconds


def method(engines: set[str], seconds: float) -> str:
    """How these engines are run, in words."""
    limits = []
    if engines & ENGINES.keys():
        limits.append(
            f"The bundled engine stops after {SOLVER_RUNS} solver runs, or {EXTENSION * SOLVER_RUNS} in "
            "extended time. That is far less than a production run has, and gives the same figures on every run."
        )
    if engines - ENGINES.keys():
        limits.append(
            f"An outside engine has {duration(seconds)}, or {duration(EXTENSION * seconds)} in extended time."
        )
    runs_made = (
        f"A seeded sample of up to {SESSIONS} sessions, with no made-up rest of Europe, is cleared to the first "
        "solution, twice in full, and in extended time."
    )
    return " ".join([runs_made, *limits])

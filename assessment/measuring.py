"""Clear one session before and after a change, in this process. Workers do the same within limits."""

from collections.abc import Sequence
from functools import partial

from assessment.harness.pairing import Measured, prepare, time_pair
from assessment.harness.recipe import Recipe, Setup
from assessment.harness.runs import first_solution
from assessment.rules.growth import Growth
from coupling.changes.specification import Operation
from coupling.errors import InputError
from coupling.session import Session

__all__ = ["SCENARIOS", "Growth", "Measured", "measure"]

SCENARIOS = {"historical": "Historical", "near_future": "Near future"}


def measure(
    session: Session,
    *,
    baseline: Sequence[Operation],
    change: Sequence[Operation],
    seed: int,
    engine: str,
    time_limit: float,
    earlier: Measured | None = None,
) -> Measured:
    """Given an `earlier` measurement of the same, this adds more rounds to it.

    The time is the processor's. The engine has one thread, so this is the clock time on an idle machine, and it does
    not count the waiting on a busy one.
    """
    before = Setup.bundled(engine).after(baseline)
    after = before.after(change)
    if after.pool != before.pool:
        raise InputError("a change of worker pool can be assessed only on a server, which has the pools")
    recipe = Recipe(
        baseline=tuple(baseline), change=tuple(change), seed=seed, before=before, after=after, time_limit=time_limit
    )
    return time_pair(prepare(session, recipe, earlier=earlier), recipe, partial(first_solution, commands={}))

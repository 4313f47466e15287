"""Clearing an auction, or matching a day of continuous trading."""

from contextlib import suppress
from functools import partial
from typing import Annotated, Literal

from msgspec import Meta

from coupling.analysis.arguments import Count, checked
from coupling.analysis.day import Day
from coupling.analysis.results import Cleared, ClearedAuction, MatchedStream
from coupling.auction import clearing
from coupling.auction.clearing import DEFAULT_TIME_LIMIT, ENGINES
from coupling.auction.parameters import parameters_from_data
from coupling.changes.running import SetParameter, UseEngine
from coupling.effects.method import SOLVER_RUNS
from coupling.errors import InputError, NoSolutionError

Seconds = Annotated[float, Meta(gt=0)]


def clear(
    day: Day,
    *,
    time_limit: float | None = None,
    work_limit: int | None = None,
    first_solution: bool = False,
    engine: str = "production",
) -> Cleared:
    """Clear a day with Changegate's own engine, which is not Euphemia or XBID. The verifier has passed the result.

    By default the search stops after 200 solver runs, as an assessment's does, so the result is the same on every run.
    Give `time_limit` in seconds, or another `work_limit`, to close a gap that is left. `engine` may be "reference".
    Raises `NoSolutionError` if no valid result is found.
    """
    day, engine = Day.of(day), checked("engine", engine, Literal[*ENGINES])
    time_limit = checked("time_limit", time_limit, Seconds | None)
    work_limit = checked("work_limit", work_limit, Count | None)
    if day.stream:
        from coupling.continuous.replaying import replay

        return MatchedStream(day, replay(day.stream))
    values = {each.name: each.value for each in day.operations if isinstance(each, SetParameter)}
    search = partial(
        clearing.clear,
        day.session,
        time_limit=time_limit or DEFAULT_TIME_LIMIT,
        engine=_engine_of(day, engine),
        parameters=parameters_from_data(values),
    )
    if time_limit or work_limit is not None or first_solution:
        return ClearedAuction(day, search(work_limit=work_limit, first_solution=first_solution))
    with suppress(NoSolutionError):
        return ClearedAuction(day, search(work_limit=SOLVER_RUNS))
    return ClearedAuction(day, search(first_solution=True))


def _engine_of(day: Day, engine: str) -> str:
    """A change may name another version."""
    names = {each.version: name for name, each in ENGINES.items()}
    for version in (each.version for each in day.operations if isinstance(each, UseEngine)):
        if version not in names:
            raise InputError(f"'{version}' is not one of {', '.join(names)}", field="use_engine.version")
        engine = names[version]
    return engine

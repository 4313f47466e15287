"""The engine's work on a worker, within that worker's limits of time and memory."""

from collections.abc import Callable
from typing import Any, TypeVar

from django.conf import settings

from assessment.jobs import work
from assessment.market_data.models.sessions import StoredSession
from coupling.errors import InputError
from harness import confinement, pairing, runs, session_cache
from harness.pairing import Measured, Pair
from harness.recipe import Recipe, Setup
from harness.rules.verdict import duration

Value = TypeVar("Value")

BUILDING_SECONDS = 1_800  # to read a session and apply operations to it


class _Listening(list[None]):
    """Passes each step on as it comes, and keeps only their number."""

    def __init__(self, listener: Callable[[Any], None]) -> None:
        self._listener = listener

    def append(self, step: Any) -> None:
        self._listener(step)
        super().append(None)


def call(
    function: Callable[..., Value], *args: Any, seconds: float, listener: Callable[[Any], None] | None = None
) -> Value:
    """Passing a limit is a fault of the run, as bad input is: trying again would not help.

    With a `listener`, the function is given `report`, and has its time afresh after each call of that.
    """
    try:
        return _call(function, *args, seconds=seconds, steps=_Listening(listener) if listener else None)
    except confinement.OutOfTimeError:
        raise InputError(f"it had not ended after {duration(seconds)}") from None


def prepare(stored: StoredSession, recipe: Recipe, before_hash: str = "", earlier: Measured | None = None) -> Pair:
    source = session_cache.Source(stored.content(), stored.file_name, recipe)
    measured = call(session_cache.prepare, source, before_hash, earlier, seconds=BUILDING_SECONDS)
    return Pair(session_cache.Side(source, "before"), session_cache.Side(source, "after"), measured)


def run(side: session_cache.Side, setup: Setup, time_limit: float) -> runs.Run:
    """An engine that ignores its time limit is stopped, and has then found no solution within it."""
    try:
        return _call(session_cache.timed, side, setup, time_limit, settings.OUTSIDE_ENGINES, seconds=time_limit)
    except confinement.OutOfTimeError:
        return _stopped(time_limit)


def time_pair(pair: Pair, recipe: Recipe) -> Measured:
    """What `pairing.time_pair` gives with `run`, in one call unless an engine has to be stopped."""
    made: list[runs.Run] = []
    limit = pairing.clock_limit(recipe)
    try:
        return _call(session_cache.time_pair, pair, recipe, settings.OUTSIDE_ENGINES, seconds=limit, steps=made)
    except confinement.OutOfTimeError:
        made.append(_stopped(limit))
        return pairing.time_pair(pair, recipe, lambda *asked: made.pop(0) if made else run(*asked))


def _stopped(time_limit: float) -> runs.Run:
    return runs.Run(None, note=f"the engine was stopped after {duration(time_limit)}", elapsed=time_limit)


def _call(function: Callable[..., Value], *args: Any, seconds: float, steps: list[Any] | None = None) -> Value:
    gigabytes = settings.RUN_MEMORY_GB
    try:
        return confinement.chamber().call(
            function,
            *args,
            seconds=seconds + settings.SILENCE_SECONDS,  # to start the process, and to build the session again
            memory=gigabytes * 2**30,
            wanted=work.still_wanted,
            steps=steps,
        )
    except confinement.OutOfMemoryError:
        raise InputError(f"it needed more than the {gigabytes:g} GB of memory that the worker allows a run") from None

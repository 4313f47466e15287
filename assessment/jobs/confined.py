"""The engine's work on a worker, within that worker's limits of time and memory."""

from collections.abc import Callable, Sequence
from functools import partial

from django.conf import settings

from assessment.jobs import work
from coupling.files.session_reader import parse_session
from harness import counting
from harness.confinement import Limits, Progress, Value
from harness.recipe import Recipe
from harness.runners import COUNTING_SECONDS, ConfinedRunner, Source

BUILDING_SECONDS = 1_800  # to read a session and apply operations to it


def call(
    function: Callable[..., Value], *args: object, seconds: float, listener: Callable[[Progress], None] | None = None
) -> Value:
    return _limits().call(function, *args, seconds=seconds, listener=listener)


def runner(content: bytes, name: str, recipe: Recipe) -> ConfinedRunner:
    """For the day in that file."""
    return ConfinedRunner(Source(content, name, recipe, settings.OUTSIDE_ENGINES), _limits())


def count(scenario: counting.Scenario, content: bytes, name: str, alike: Sequence[counting.Count]) -> counting.Count:
    return call(counting.count, scenario, partial(parse_session, content, name), alike, seconds=COUNTING_SECONDS)


def _limits() -> Limits:
    return Limits(settings.RUN_MEMORY_GB, BUILDING_SECONDS, settings.SILENCE_SECONDS, work.still_wanted)

"""The sessions that the engine's process has read and built. No result depends on what is cached."""

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import msgspec
from cachetools import RRCache

from harness.kinds import Day, kind_of_recipe
from harness.recipe import Recipe

MOST_BYTES = 256 * 2**20  # seven European days, or 400 Italian ones

# Pickled, so that their size is known. Replacement is random: trials take the days in a cycle, so the least
# recently used is the next to be needed.
_sessions: RRCache[bytes, bytes] = RRCache(MOST_BYTES, getsizeof=len)


def load(content: bytes, name: str, recipe: Recipe) -> tuple[Day, Recipe]:
    """A file's day with the baseline, which all of an assessment's trials share, and what is left of the recipe."""
    kind = kind_of_recipe(recipe)
    parse = partial(kind.parse, content, name)
    if not kind.worth_caching:
        return parse(), recipe
    file = hashlib.sha256(content).digest()
    if not recipe.baseline:
        return _cached(file, parse), recipe
    scenario = file + msgspec.json.encode([recipe.baseline, recipe.seed])
    day = _cached(scenario, lambda: kind.apply(_cached(file, parse), recipe.baseline, recipe.seed))
    return day, msgspec.structs.replace(recipe, baseline=())


def _cached(key: bytes, build: Callable[[], Day]) -> Day:
    if key in _sessions:
        return pickle.loads(_sessions[key])
    day = build()
    with suppress(ValueError):  # it is larger than the whole cache
        _sessions[key] = pickle.dumps(day, pickle.HIGHEST_PROTOCOL)
    return day

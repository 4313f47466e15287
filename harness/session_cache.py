"""The sessions that the engine's process has read and built. No result depends on what is cached."""

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

import msgspec
from cachetools import LRUCache

from harness.kinds import Day, kind_of_recipe
from harness.recipe import Recipe

Built = TypeVar("Built")

MOST_BYTES = 192 * 2**20  # five European sessions. A day's runs follow one another, and need up to three

_sessions: LRUCache[bytes, bytes] = LRUCache(MOST_BYTES, getsizeof=len)  # pickled, so that their size is known


def load(content: bytes, name: str, recipe: Recipe) -> tuple[Day, Recipe]:
    """The same as `prepared`, for the content of a file."""
    parse = partial(kind_of_recipe(recipe).parse, content, name)
    return prepared(hashlib.sha256(content).hexdigest(), parse, recipe)


def passed_over(content: bytes, name: str, recipe: Recipe) -> list[str]:
    """What is left out of the baseline on this day."""
    _, rest = kind_of_recipe(recipe).without_change(*load(content, name, recipe))
    return list(rest.passed_over)


def prepared(stored: str, read: Callable[[], Any], recipe: Recipe) -> tuple[Any, Recipe]:
    """The day named `stored`, completed and with the baseline, which trials share; and what is left of the recipe."""
    kind = kind_of_recipe(recipe)
    if not kind.worth_caching:
        return read(), recipe
    key = stored.encode()
    whole = as_stored = partial(_cached, key, read)
    if recipe.completed:
        key += msgspec.json.encode([recipe.left_out, recipe.seed])
        whole = partial(_cached, key, lambda: kind.completed(as_stored(), recipe))
    if not recipe.baseline:
        return whole(), recipe.after_baseline([])
    key += msgspec.json.encode([recipe.baseline, recipe.seed])
    day, misfits = _cached(key, lambda: kind.with_baseline(whole(), recipe))
    return day, recipe.after_baseline(misfits)


def _cached(key: bytes, build: Callable[[], Built]) -> Built:
    if key in _sessions:
        return pickle.loads(_sessions[key])
    day = build()
    with suppress(ValueError):  # it is larger than the whole cache
        _sessions[key] = pickle.dumps(day, pickle.HIGHEST_PROTOCOL)
    return day

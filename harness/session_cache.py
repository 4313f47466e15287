"""What the engine's process keeps between calls, so that no session is read, built or handed over again and again.

Nothing depends on it: a process that has just been started builds whatever it is asked for.
"""

import hashlib
import pickle
import random
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal

import msgspec

from harness import days, pairing, runs
from harness.pairing import Measured, Pair
from harness.recipe import Recipe, Setup

MOST_BYTES = 256 * 2**20  # seven European days, or 400 Italian ones


@dataclass(frozen=True)
class Source:
    content: bytes
    name: str
    recipe: Recipe


@dataclass(frozen=True)
class Side:
    """Stands for one side of a pair, which is many times larger than its file."""

    source: Source
    name: Literal["before", "after"]


_sessions: dict[bytes, bytes] = {}  # pickled, so that their size is known
_in_hand: list[tuple[Source, Pair]] = []


def prepare(source: Source, before_hash: str = "", earlier: Measured | None = None) -> Measured:
    _in_hand.clear()
    pair = _pair(source, before_hash, earlier)
    _in_hand.append((source, pair))
    return pair.measured


def timed(side: Side, setup: Setup, time_limit: float, commands: runs.Commands) -> runs.Run:
    if not _in_hand or _in_hand[0][0] != side.source:
        prepare(side.source, earlier=Measured("", ""))  # a run needs no hashes
    [(_, pair)] = _in_hand
    return runs.timed(getattr(pair, side.name), setup, time_limit, commands)


def time_pair(pair: Pair, recipe: Recipe, commands: runs.Commands, report: Callable[[runs.Run], None]) -> Measured:
    """Of two `Side`s. All its runs are asked for at once, because each call costs time outside the engine."""

    def run(side: Side, setup: Setup, time_limit: float) -> runs.Run:
        report(found := timed(side, setup, time_limit, commands))
        return found

    return pairing.time_pair(pair, recipe, run)


def _pair(source: Source, before_hash: str, earlier: Measured | None) -> Pair:
    recipe, key = source.recipe, hashlib.sha256(source.content).digest()
    read = partial(days.parse, source.content, source.name, continuous=recipe.continuous)
    if recipe.continuous:  # a stream takes as long to unpickle as to read
        return pairing.prepare(read(), recipe, before_hash, earlier)

    def without_the_change() -> days.Day:
        return days.changed(_kept(key, read), recipe.baseline, recipe.seed)

    # All of an assessment's trials start from it.
    scenario = msgspec.json.encode([recipe.baseline, recipe.seed])
    before = _kept(key + scenario, without_the_change) if recipe.baseline else _kept(key, read)
    return pairing.prepare(before, msgspec.structs.replace(recipe, baseline=()), before_hash, earlier)


def _kept(key: bytes, build: Callable[[], days.Day]) -> days.Day:
    if key in _sessions:
        return pickle.loads(_sessions[key])
    session = build()
    _sessions[key] = pickle.dumps(session, pickle.HIGHEST_PROTOCOL)
    while sum(map(len, _sessions.values())) > MOST_BYTES:
        # Trials take the days in a cycle, so the one that has waited longest is the next to be needed.
        del _sessions[random.choice(list(_sessions))]
    return session

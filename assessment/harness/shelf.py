"""What the engine's process keeps between calls, so that a session is neither read nor handed over again and again.

Nothing depends on it: a process that has just been started builds whatever it is asked for.
"""

import hashlib
import pickle
from collections import OrderedDict
from dataclasses import dataclass
from typing import Literal

from assessment.harness import days, pairing, runs
from assessment.harness.pairing import Measured, Pair
from assessment.harness.recipe import Recipe, Setup
from coupling.session import Session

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


_sessions: OrderedDict[bytes, bytes] = OrderedDict()  # pickled, so that their size is known
_in_hand: list[tuple[Source, Pair]] = []


def prepare(source: Source, before_hash: str = "", earlier: Measured | None = None) -> Measured:
    _in_hand.clear()
    pair = pairing.prepare(_day(source), source.recipe, before_hash, earlier)
    _in_hand.append((source, pair))
    return pair.measured


def timed(side: Side, setup: Setup, time_limit: float, commands: runs.Commands) -> runs.Run:
    if not _in_hand or _in_hand[0][0] != side.source:
        prepare(side.source, earlier=Measured("", ""))  # a run needs no hashes
    [(_, pair)] = _in_hand
    return runs.timed(getattr(pair, side.name), setup, time_limit, commands)


def _day(source: Source) -> days.Day:
    key = hashlib.sha256(source.content).digest()
    if key in _sessions:
        _sessions.move_to_end(key)
        return pickle.loads(_sessions[key])
    day = days.parse(source.content, source.name, continuous=source.recipe.continuous)
    if isinstance(day, Session):  # a stream takes as long to unpickle as to read
        _sessions[key] = pickle.dumps(day)
        while sum(map(len, _sessions.values())) > MOST_BYTES:
            _sessions.popitem(last=False)
    return day

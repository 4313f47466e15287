"""Dependencies, and what moved between two editions (Art. 10(1) and (2))."""

from collections.abc import Hashable, Iterable, Mapping
from datetime import date
from enum import StrEnum
from graphlib import CycleError, TopologicalSorter
from typing import TypeVar

Key = TypeVar("Key", bound=Hashable)


class Move(StrEnum):
    NEW = "new"
    SAME = "same"
    LATER = "later"
    EARLIER = "earlier"
    LIVE = "live"
    DROPPED = "dropped"


def move_of(was: date | None, now: date) -> Move:
    if was is None:
        return Move.NEW
    return Move.SAME if now == was else Move.LATER if now > was else Move.EARLIER


def circle(needs: Mapping[Key, Iterable[Key]]) -> list[Key]:
    """Entries that would each wait for the next, the first named again at the end. Empty if there are none."""
    try:
        TopologicalSorter(needs).prepare()
    except CycleError as error:
        return list(reversed(error.args[1]))
    return []


def all_needed(needs: Mapping[Key, Iterable[Key]], key: Key) -> set[Key]:
    """Directly, or through others."""
    found: set[Key] = set()
    waiting = [key]
    while waiting:
        new = set(needs.get(waiting.pop(), ())) - found
        found |= new
        waiting += new
    return found


def in_order(go_live: Mapping[Key, date], needs: Mapping[Key, Iterable[Key]]) -> list[Key]:
    """By go-live date. On one day, an entry follows those that it needs."""
    same_day = {key: [each for each in needs.get(key, ()) if go_live.get(each) == day] for key, day in go_live.items()}
    own = {key: key for key in go_live}  # `needs` may hold equal copies
    return sorted((own[key] for key in TopologicalSorter(same_day).static_order()), key=go_live.__getitem__)

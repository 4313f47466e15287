"""Ids for what a change adds."""

from collections.abc import Iterable
from itertools import count


class FreshNames:
    def __init__(self, taken: Iterable[str]) -> None:
        self._taken = set(taken)
        self._numbers = count(1)

    def like(self, name: str) -> str:
        stem = name = name[:180]  # leaves room for the number within an id's limit
        while name in self._taken:
            name = f"{stem}+{next(self._numbers)}"
        self._taken.add(name)
        return name


def fresh_names(taken: Iterable[str], wanted: Iterable[str]) -> tuple[str, ...]:
    return tuple(map(FreshNames(taken).like, wanted))

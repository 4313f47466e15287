"""A long list whose lines are costly to make."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar, overload

from django.db.models import QuerySet

Line = TypeVar("Line")


class Listing(Sequence[Line]):
    """Makes only the lines of the slice that `Paginator` asks for, and all of them at once, to share queries."""

    def __init__(self, rows: QuerySet[Any] | Sequence[Any], lines: Callable[[list[Any]], list[Line]]) -> None:
        self.rows, self.lines = rows, lines

    def __len__(self) -> int:
        return self.rows.count() if isinstance(self.rows, QuerySet) else len(self.rows)

    def __iter__(self) -> Iterator[Line]:
        return iter(self[:])

    @overload
    def __getitem__(self, place: int) -> Line: ...
    @overload
    def __getitem__(self, place: slice) -> list[Line]: ...
    def __getitem__(self, place: int | slice) -> Line | list[Line]:
        return self.lines(list(self.rows[place])) if isinstance(place, slice) else self.lines([self.rows[place]])[0]

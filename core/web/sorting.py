"""A table that is sorted by a link in each heading, for rows that are worked out and not queried."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

from django.http import HttpRequest

Row = TypeVar("Row")


@dataclass(frozen=True)
class Column(Generic[Row]):
    name: str  # in the address
    label: str
    key: Callable[[Row], Any]  # None for a row that has no value, which comes last in both directions


class Heading(NamedTuple):
    label: str
    sort: str  # what its link asks for
    direction: str  # as `aria-sort` takes it. Empty unless the table is sorted by this column


def sort(request: HttpRequest, rows: Iterable[Row], columns: Sequence[Column[Row]]) -> tuple[list[Row], list[Heading]]:
    """By `?sort=name` or `?sort=-name`, or else by the first column. Equal rows keep their order."""
    asked, rows = request.GET.get("sort", ""), list(rows)
    chosen = next((each for each in columns if each.name == asked.removeprefix("-")), columns[0])
    descending = asked == f"-{chosen.name}"
    valued = sorted((row for row in rows if chosen.key(row) is not None), key=chosen.key, reverse=descending)
    headings = [
        Heading(each.label, "-" * (not descending) + each.name, "descending" if descending else "ascending")
        if each is chosen
        else Heading(each.label, each.name, "")
        for each in columns
    ]
    return valued + [row for row in rows if chosen.key(row) is None], headings

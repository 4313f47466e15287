"""A cache for one `GET`, so that a list can call the same rules as a service without a query for each row.

Nothing is kept from one page to the next, and a service always reads from the database.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import Any, Generic, ParamSpec, TypeVar

from django.db.models import Model, QuerySet
from django.http import HttpRequest
from django.http.response import HttpResponseBase

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")
Row = TypeVar("Row")

_memo: ContextVar[dict[object, Any] | None] = ContextVar("memo", default=None)


@contextmanager
def remembering() -> Iterator[None]:
    token = _memo.set({} if (memo := _memo.get()) is None else memo)
    try:
        yield
    finally:
        _memo.reset(token)


@contextmanager
def afresh() -> Iterator[None]:
    """Clears the cache and turns it off, for code that may write."""
    if memo := _memo.get():
        memo.clear()
    token = _memo.set(None)
    try:
        yield
    finally:
        _memo.reset(token)


def middleware(get_response: Callable[[HttpRequest], HttpResponseBase]) -> Callable[[HttpRequest], HttpResponseBase]:
    def answer(request: HttpRequest) -> HttpResponseBase:
        with remembering() if request.method in ("GET", "HEAD") else afresh():
            return get_response(request)

    return answer


def remembered(read: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
    """Callers share the result, so they must not change it. cachetools has no cache that ends with the request."""

    @wraps(read)
    def once(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Value:
        if (memo := _memo.get()) is None:
            return read(*args, **kwargs)
        if (key := (read, args, *kwargs.items())) not in memo:
            memo[key] = read(*args, **kwargs)
        return memo[key]

    return once


class Related(Generic[Row]):
    """The rows whose foreign key `field` names an owner.

    `Prefetch` keeps rows on one instance, even after a service has changed them, while a page reaches one window or
    assessment through many instances. Rows are models, or named tuples that have the field's `_id`.
    """

    def __init__(self, field: str, rows: Callable[[], QuerySet[Any, Row]]) -> None:
        self._field, self._rows = field, rows

    def of(self, owner: Model | int) -> list[Row]:
        rows = self.load([owner])
        for row in rows:
            if isinstance(row, Model) and isinstance(owner, Model):
                row._meta.get_field(self._field).set_cached_value(row, owner)  # type: ignore[union-attr]
        return rows

    def first(self, owner: Model | int) -> Row | None:
        return next(iter(self.of(owner)), None)

    def load(self, owners: Iterable[Model | int | None]) -> list[Row]:
        """Those of all these owners, in one query. A list calls this first, and `of` then needs none."""
        keys = dict.fromkeys(each.pk if isinstance(each, Model) else each for each in owners if each)
        known: dict[int, list[Row]] = {} if (memo := _memo.get()) is None else memo.setdefault(self, {})
        if found := {key: list[Row]() for key in keys if key not in known}:
            for row in self._rows().filter(**{f"{self._field}__in": list(found)}):
                found[getattr(row, f"{self._field}_id")].append(row)
            known |= found
        return [row for key in keys for row in known[key]]

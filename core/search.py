"""Finding text in any case and with or without accents, alike on SQLite and PostgreSQL.

Neither database can ignore accents without an extension, so both the text and the query are folded here. A long list
keeps its folded text in a `SearchTextField` and filters with `Word.in_column`. A shorter one is read through,
by `matches` or `keys_matching`.
"""

import string
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from anyascii import anyascii
from django.db import models

from core.derived import DerivedField

LONGEST_QUERY = 200  # characters


def folded_words(text: str) -> list[str]:
    """In lower-case ASCII, without the punctuation around them."""
    return [word.strip(string.punctuation) or word for word in anyascii(text).lower().split()]


def search_text(*texts: object) -> str:
    """Each of their words once, between spaces."""
    return f" {' '.join(dict.fromkeys(folded_words(' '.join(map(str, texts)))))} "


@dataclass(frozen=True)
class Word:
    """A folded word of a query. It matches any part of a word, unless it must be `whole`."""

    text: str
    whole: bool = False

    @property
    def _sought(self) -> str:
        return f" {self.text} " if self.whole else self.text

    def in_column(self, name: str = "search_text") -> models.Q:
        return models.Q((f"{name}__contains", self._sought))

    def in_text(self, searched: str) -> bool:
        """`searched` comes from `search_text`."""
        return self._sought in searched


def matcher(query: str) -> Callable[..., bool]:
    """Says whether every word of the query is somewhere in the texts that it is given."""
    words = set(folded_words(query))

    def has_words(*texts: object) -> bool:
        searched = anyascii(" ".join(str(text) for text in texts if text is not None)).lower()
        return all(word in searched for word in words)

    return has_words


def matches(query: str, *texts: object) -> bool:
    return matcher(query)(*texts)


def keys_matching(rows: models.QuerySet[Any], query: str, *fields: Any) -> list[Any]:
    """In the rows' order. A field may be one of related rows, such as the titles of a meeting's items."""
    texts: dict[Any, list[object]] = defaultdict(list)
    for key, *values in rows.prefetch_related(None).values_list("pk", *fields):
        texts[key] += values
    has_words = matcher(query)
    return [key for key, values in texts.items() if has_words(*values)]


class SearchTextField(DerivedField, models.TextField):
    """The `search_text` of the fields that `of` names."""

    def __init__(self, *args: Any, of: Sequence[str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.of = tuple(of)

    def deconstruct(self) -> Any:
        name, path, args, kwargs = super().deconstruct()
        return name, path, args, {**kwargs, "of": self.of}

    def derive(self, row: Any) -> str:
        return search_text(*(getattr(row, name) for name in self.of))

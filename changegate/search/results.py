"""A query, and what it finds of each kind. The page and the API share this."""

from collections.abc import Sequence
from dataclasses import dataclass

from django import forms

from accounts.models import User
from changegate.search.kinds import KINDS, Hit
from core.search import LONGEST_QUERY, folded_words
from core.web.listing import Listing


class QueryForm(forms.Form):
    q = forms.CharField(label="Search for", max_length=LONGEST_QUERY, required=False, widget=forms.SearchInput)
    kind = forms.ChoiceField(choices=[(kind, label) for kind, (label, _) in KINDS.items()], required=False)


@dataclass(frozen=True)
class Group:
    kind: str
    label: str
    hits: Sequence[Hit]
    count: int


def search(user: User, query: str) -> list[Group]:
    """The kinds of which something is found."""
    if not folded_words(query):
        return []
    found = ((kind, label, find(user, query)) for kind, (label, find) in KINDS.items())
    return [Group(kind, label, hits, count) for kind, label, hits in found if (count := len(hits))]


def in_one_list(groups: Sequence[Group]) -> Sequence[tuple[str, Hit]]:
    """Each hit with its kind, one kind after another."""

    def read(places: list[int]) -> list[tuple[str, Hit]]:
        lines: list[tuple[str, Hit]] = []
        start = 0
        for group in groups:
            if own := [place - start for place in places if start <= place < start + group.count]:
                lines += [(group.kind, hit) for hit in group.hits[own[0] : own[-1] + 1]]
            start += group.count
        return lines

    return Listing(range(sum(group.count for group in groups)), read)

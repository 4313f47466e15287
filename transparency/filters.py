from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

import django_filters as filters
from django import forms
from django.db.models import Q, QuerySet

from core.search import search_text
from rfc.choices import Type
from rfc.filters import SearchFilter, ZoneField
from rfc.models import Request
from rfc.models.requests import SEARCHED
from rfc.searching import Term
from rfc.zone_names import Zone
from transparency import redaction
from transparency.public import dates, register, withholding, zones


class ZoneForm(forms.Form):
    """The choice of `zone` for a page, a feed or a table."""

    zone = ZoneField(others=zones.others)


def chosen_zones(query: Mapping[str, Any]) -> zones.Zones:
    if not (form := ZoneForm(query)).is_valid():
        raise forms.ValidationError(form.errors.as_data())
    return tuple(form.cleaned_data["zone"])


class RegisterFilter(SearchFilter):
    type = filters.ChoiceFilter(choices=Type.choices[1:], empty_label="Any")
    status = filters.ChoiceFilter(
        label="Status", choices=[(each, each) for each in register.STATUSES], method="of_status", empty_label="Any"
    )
    year = filters.NumberFilter(
        label="Year of go-live", method="of_year", min_value=2000, max_value=2099, decimal_places=0
    )

    @cached_property
    def other_zones(self) -> Iterable[Zone]:
        return zones.others()

    def affecting(self, chosen: Iterable[Zone]) -> Q:
        return zones.reaching(chosen)

    def search(self, requests: QuerySet[Request], name: str, text: str) -> QuerySet[Request]:
        """What is withheld must not be found through the text that mentions it."""
        found, terms = super().search(requests, name, text), self.terms_of(text)
        parts = redaction.words_of(text)
        names = (" ".join(redaction.words_of(name)) for name in withholding.confidential_names())
        doubtful = found
        if parts and not any(part in name for name in names for part in parts):
            doubtful = found.filter(Q(*((f"{each}__icontains", "RFC-") for each in SEARCHED[1:]), _connector=Q.OR))
        if all(term.zones for term in terms):
            doubtful = doubtful.exclude(*(self.affecting(term.zones) for term in terms))
        rows = list(doubtful.order_by().values_list("pk", "zone_index", *SEARCHED))
        shown = zip(rows, withholding.withheld([row[2:] for row in rows]), strict=True)
        return found.exclude(pk__in=[row[0] for row, texts in shown if not _still_matches(terms, row, texts)])

    def of_status(self, requests: QuerySet[Request], name: str, status: str) -> QuerySet[Request]:
        return requests.filter(register.in_status(status))

    def of_year(self, requests: QuerySet[Request], name: str, year: int) -> QuerySet[Request]:
        return requests.alias(day=dates.go_live()).filter(day__year=int(year))


def _still_matches(terms: list[Term], row: tuple[Any, ...], shown: Iterable[str]) -> bool:
    pk, index, *texts = row
    if texts == list(shown):
        return True
    searched, where = search_text(*shown), zones.of(pk, index)
    return all(where.reach(term.zones) or all(word.in_text(searched) for word in term.words) for term in terms)


class ResponseFilter(filters.FilterSet):
    key = filters.CharFilter("consultation__key")

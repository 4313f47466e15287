"""Searching the requests. The page, the export and the API share this."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any

import django_filters as filters
from django import forms
from django.db.models import Q, QuerySet

from accounts.models import Algorithm, Party
from core.search import LONGEST_QUERY, search_text
from rfc import affected_zones, searching
from rfc.choices import State, Type
from rfc.models import Request, Window
from rfc.zone_names import EUROPE, Zone, zones_called
from rfc.zones import known_zones


class ZoneField(forms.CharField):
    """Offers each zone, and takes any name that stands for some. Its value is those zones."""

    widget = forms.Select

    def __init__(self, *, others: Callable[[], Iterable[Zone]] = tuple, **kwargs: Any) -> None:
        kwargs |= {"max_length": 200, "required": False}
        super().__init__(**kwargs)
        self.others = others  # those that the reader may know of, beside Europe's present ones

    def other_called(self, name: str) -> tuple[Zone, ...]:
        return tuple(zone for zone in self.others() if zone.slug == Zone(name).slug)[:1]

    def clean(self, value: Any) -> tuple[Zone, ...]:
        if not (name := super().clean(value)):
            return ()
        if zones := zones_called(name) or self.other_called(name):
            return zones
        raise forms.ValidationError("No bidding zone has this name. Give a code such as DE_LU, or a country.")

    def prepare_value(self, value: Any) -> Any:
        """The choices are read only when it is drawn. They include a country that the address names."""
        zones = (zones_called(value) or self.other_called(value)) if value else ()
        offered = sorted({*EUROPE.values(), *self.others()}, key=lambda zone: zone.order)
        several = [(value, value)] * (len(zones) > 1)
        self.widget.choices = [("", "Any"), *several, *((zone.code, str(zone)) for zone in offered)]
        return zones[0].code if len(zones) == 1 else value


class ZoneFilter(filters.CharFilter):
    field_class = ZoneField

    def filter(self, qs: QuerySet[Request], value: tuple[Zone, ...]) -> QuerySet[Request]:
        return qs.filter(self.parent.affecting(value)) if value else qs


class SearchFilter(filters.FilterSet):
    q = filters.CharFilter(label="Search", method="search", max_length=LONGEST_QUERY)
    zone = ZoneFilter("zone_index", label="Zone")
    algorithm = filters.ChoiceFilter(choices=Algorithm.choices, empty_label="Any")
    originator = filters.ModelChoiceFilter(queryset=Party.objects.exclude(kind=Party.Kind.REGULATOR), empty_label="Any")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.filters["zone"].extra["others"] = lambda: self.other_zones

    @cached_property
    def other_zones(self) -> Iterable[Zone]:
        """Those of the market data, and those that the requests in this list name."""
        indexes = self.queryset.order_by().values_list("zone_index", flat=True).distinct()
        named = {zone for index in indexes for zone in affected_zones.from_index(index).named if not zone.name}
        return named | {Zone(code) for code in known_zones() if not zones_called(code)}

    def affecting(self, zones: Iterable[Zone]) -> Q:
        return affected_zones.reaching(zones)

    def terms_of(self, text: str) -> list[searching.Term]:
        return searching.terms_of(text, self.filters["zone"].field.other_called)

    def search(self, requests: QuerySet[Request], name: str, text: str) -> QuerySet[Request]:
        return requests.filter(*(term.condition(self.affecting) for term in self.terms_of(text)))


class RequestFilter(SearchFilter):
    type = filters.ChoiceFilter(choices=Type.choices, empty_label="Any")
    state = filters.ChoiceFilter(choices=State.choices, empty_label="Any")
    window = filters.ModelChoiceFilter(queryset=Window.objects.all(), empty_label="Any")
    imported = filters.ChoiceFilter(
        label="Made",
        choices=[("no", "In Changegate"), ("yes", "Outside Changegate")],
        method="made",
        empty_label="Anywhere",
    )

    def search(self, requests: QuerySet[Request], name: str, text: str) -> QuerySet[Request]:
        """Also by a former reference, which the public is not given."""
        formers = Request.objects.exclude(former_reference="").order_by().values_list("pk", "former_reference")
        folded = {pk: search_text(former) for pk, former in formers}

        def condition(term: searching.Term) -> Q:
            known_so = [pk for pk, former in folded.items() if all(word.in_text(former) for word in term.words)]
            return term.condition(self.affecting) | Q(pk__in=known_so)

        return requests.filter(*map(condition, self.terms_of(text)))

    def made(self, requests: QuerySet[Request], name: str, outside: str) -> QuerySet[Request]:
        return requests.filter(imported_on__isnull=outside == "no")

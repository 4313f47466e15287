"""Searching the requests. The page, the export and the API share this."""

import django_filters as filters
from django.db.models import Q, QuerySet

from accounts.models import Algorithm, Party
from rfc.choices import State, Type
from rfc.models import Request, Window


class SearchFilter(filters.FilterSet):
    q = filters.CharFilter(label="Search", method="search", max_length=200)
    algorithm = filters.ChoiceFilter(choices=Algorithm.choices, empty_label="Any")
    originator = filters.ModelChoiceFilter(queryset=Party.objects.exclude(kind=Party.Kind.REGULATOR), empty_label="Any")

    def search(self, requests: QuerySet[Request], name: str, text: str) -> QuerySet[Request]:
        for word in text.split():
            requests = requests.filter(
                Q(reference__icontains=word) | Q(title__icontains=word) | Q(description__icontains=word)
            )
        return requests


class RequestFilter(SearchFilter):
    type = filters.ChoiceFilter(choices=Type.choices, empty_label="Any")
    state = filters.ChoiceFilter(choices=State.choices, empty_label="Any")
    window = filters.ModelChoiceFilter(queryset=Window.objects.all(), empty_label="Any")

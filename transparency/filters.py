import django_filters as filters
from django.db.models import QuerySet

from rfc.choices import Type
from rfc.filters import SearchFilter
from rfc.models import Request
from transparency import public


class RegisterFilter(SearchFilter):
    type = filters.ChoiceFilter(choices=Type.choices[1:], empty_label="Any")

    def search(self, requests: QuerySet[Request], name: str, text: str) -> QuerySet[Request]:
        """A withheld reference must not be found through the text that mentions it."""
        return requests.none() if public.hidden_in(text) else super().search(requests, name, text)

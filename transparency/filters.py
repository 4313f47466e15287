import django_filters as filters
from django.db.models import Q, QuerySet

from rfc.choices import Type
from rfc.filters import SearchFilter
from rfc.models import Request
from transparency import public


class RegisterFilter(SearchFilter):
    type = filters.ChoiceFilter(choices=Type.choices[1:], empty_label="Any")

    def search(self, requests: QuerySet[Request], name: str, text: str) -> QuerySet[Request]:
        """A withheld reference must not be found through the text that mentions it."""
        found = super().search(requests, name, text)
        for rfc in found.filter(Q(title__icontains="RFC-") | Q(description__icontains="RFC-")):
            entry = public.entry(rfc)
            shown = " ".join(entry[name] for name in ("reference", "title", "description")).lower()
            if not all(word in shown for word in text.lower().split()):
                found = found.exclude(pk=rfc.pk)
        return found

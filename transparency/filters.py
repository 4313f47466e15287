import django_filters as filters
from django.db.models import Q, QuerySet

from rfc.choices import Type
from rfc.filters import SearchFilter
from rfc.models import Request
from transparency import redaction
from transparency.public import dates, register, withholding


class RegisterFilter(SearchFilter):
    type = filters.ChoiceFilter(choices=Type.choices[1:], empty_label="Any")
    status = filters.ChoiceFilter(
        label="Status", choices=[(each, each) for each in register.STATUSES], method="of_status", empty_label="Any"
    )
    year = filters.NumberFilter(
        label="Year of go-live", method="of_year", min_value=2000, max_value=2099, decimal_places=0
    )

    def search(self, requests: QuerySet[Request], name: str, text: str) -> QuerySet[Request]:
        """What is withheld must not be found through the text that mentions it."""
        found, words = super().search(requests, name, text), text.lower().split()
        parts = redaction.words_of(text)
        names = (" ".join(redaction.words_of(name)) for name in withholding.confidential_names())
        if parts and not any(part in name for name in names for part in parts):
            doubtful = found.filter(Q(title__icontains="RFC-") | Q(description__icontains="RFC-"))
        else:
            doubtful = found
        shown = withholding.withheld(list(doubtful.values_list("pk", "reference", "title", "description")))
        return found.exclude(
            pk__in=[pk for pk, *texts in shown if not all(w in " ".join(texts).lower() for w in words)]
        )

    def of_status(self, requests: QuerySet[Request], name: str, status: str) -> QuerySet[Request]:
        return requests.filter(register.in_status(status))

    def of_year(self, requests: QuerySet[Request], name: str, year: int) -> QuerySet[Request]:
        return requests.alias(day=dates.go_live()).filter(day__year=int(year))


class ResponseFilter(filters.FilterSet):
    key = filters.CharFilter("consultation__key")

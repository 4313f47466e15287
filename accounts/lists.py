import django_filters as filters

from accounts.models import Party, Role
from core.web.lists import DayFilter, ListFilter, Order, alphabetical, choice, falling


class NoticeList(ListFilter):
    nouns = ("notice",)
    searched = ("text",)
    orders = {"newest": Order("Newest first"), "oldest": Order("Oldest first", "pk")}

    since = DayFilter("created_at", "date__gte", label="From")
    until = DayFilter("created_at", "date__lte", label="To")


class PeopleList(ListFilter):
    nouns = ("person", "people")
    searched = ("first_name", "last_name", "username", "email", "party__name")
    orders = {
        "party": Order("Party", "-is_active", alphabetical("party__name"), "username"),
        "name": Order("Name", alphabetical("last_name"), alphabetical("first_name"), "username"),
        "role": Order("Role", "role", "username"),
        "signed_in": Order("Last signed in", falling("last_login")),
    }

    party = filters.ModelChoiceFilter(label="Acting for", queryset=Party.objects.all(), empty_label="Any")
    role = choice("Role", Role.choices)
    protected = choice("Second factor", [(True, "On"), (False, "Off")])

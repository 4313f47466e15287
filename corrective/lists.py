from accounts.models import Algorithm
from core.web.lists import ListFilter, Order, choice, falling


class MeasureList(ListFilter):
    nouns = ("measure",)
    searched = ("request__search_text", "request__originator__name")
    orders = {
        "newest": Order("Newest first"),
        "oldest": Order("Oldest first", "pk"),
        "start": Order("Latest start", falling("request__applies_from")),
    }

    algorithm = choice("Algorithm", Algorithm.choices, "request__algorithm")

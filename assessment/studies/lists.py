from accounts.models import Market
from assessment.impact.models import Assessment
from core.web.lists import ListFilter, Order, alphabetical, choice


class StudyList(ListFilter):
    nouns = ("study", "studies")
    searched = ("title", "data_set__name", "findings__summary")
    orders = {
        "newest": Order("Newest first"),
        "oldest": Order("Oldest first", "pk"),
        "title": Order("Title", alphabetical("title")),
    }

    market = choice("Market", Market.choices, "data_set__algorithm")
    state = choice("State", Assessment.State.choices)

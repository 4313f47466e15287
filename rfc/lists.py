from core.web.lists import ListFilter, Order, alphabetical, falling, rising
from rfc.filters import RequestFilter


class RequestList(ListFilter, RequestFilter):
    """Its search box is `RequestFilter`'s, which also knows zones."""

    nouns = ("request",)
    orders = {
        "newest": Order("Newest first"),
        "oldest": Order("Oldest first", "pk"),
        "go_live": Order("Earliest go-live", rising("go_live")),
        "-go_live": Order("Latest go-live", falling("go_live")),
        "title": Order("Title", alphabetical("title")),
        "originator": Order("Originator", alphabetical("originator__name")),
        "type": Order("Type", "type"),
        "state": Order("State", "state"),
    }


class LackingList(ListFilter):
    """The imported requests that hold up assessments."""

    nouns = ("request",)
    searched = ("title", "former_reference", "originator__name")
    orders = {name: RequestList.orders[name] for name in ("go_live", "title", "originator")}

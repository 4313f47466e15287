from accounts.models import Party
from core.web.lists import DayFilter, ListFilter, Order, alphabetical, choice
from voting.models import UNDER_WAY, Ballot, Meeting


class PastBallotList(ListFilter):
    nouns = ("ballot",)
    searched = ("title", "motions__request__reference", "motions__request__title")
    orders = {
        "newest": Order("Newest first", "-opened_at"),
        "oldest": Order("Oldest first", "opened_at", "pk"),
        "title": Order("Title", alphabetical("title")),
    }

    state = choice("State", [each for each in Ballot.State.choices if each[0] not in UNDER_WAY])
    since = DayFilter("closed_at", "date__gte", label="Closed from")
    until = DayFilter("closed_at", "date__lte", label="Closed up to")


class MeetingList(ListFilter):
    nouns = ("meeting",)
    searched = ("title", "place", "day", "items__title")
    orders = {
        "newest": Order("Newest first", "-day", "-starts"),
        "oldest": Order("Oldest first", "day", "starts"),
        "title": Order("Title", alphabetical("title")),
    }

    stage = choice("Stage", Meeting.Stage.choices)
    since = DayFilter("day", "gte", label="From")
    until = DayFilter("day", "lte", label="To")


class PartyList(ListFilter):
    nouns = ("party", "parties")
    searched = ("name", "vote_shares__state__name")
    orders = {"name": Order("Name", alphabetical("name")), "kind": Order("Kind", "kind", alphabetical("name"))}

    kind = choice("Kind", Party.Kind.choices)

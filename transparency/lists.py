"""The lists behind the public site."""

from django.db.models import Q, QuerySet, Value

from accounts import clock
from accounts.models import Algorithm
from core.web.lists import DayFilter, ListFilter, Order, alphabetical, choice
from transparency.models import Document, Incident, Publication, Response
from transparency.public.consultations import CLOSED, CONCLUDED, OPEN
from voting.models import Consultation


class ReportList(ListFilter):
    nouns = ("report",)
    searched = ("slug", "request__title", Value("report"))  # a yearly report's slug has the other words of its title
    orders = {
        "drafts": Order("Drafts first", "-drafting", "-year", "algorithm", "kind"),
        "newest": Order("Newest first", "-year", "algorithm", "kind"),
        "oldest": Order("Oldest first", "year", "algorithm", "kind"),
    }

    kind = choice("Kind", Publication.Kind.choices)
    algorithm = choice("Algorithm", Algorithm.choices)


class IncidentList(ListFilter):
    nouns = ("incident",)
    searched = ("title", "description", "areas", "cause", "remedy")
    orders = {"newest": Order("Newest first", "-day"), "oldest": Order("Oldest first", "day", "pk")}

    algorithm = choice("Algorithm", Algorithm.choices)
    procedure = choice("Procedure", Incident.Procedure.choices)
    since = DayFilter("day", "gte", label="From")
    until = DayFilter("day", "lte", label="To")


class LibraryList(ListFilter):
    nouns = ("document",)
    searched = ("title", "summary")
    orders = {"title": Order("Title", alphabetical("title")), "newest": Order("Newest first")}

    kind = choice("Kind", Document.Kind.choices)


class ConsultationList(ListFilter):
    nouns = ("consultation",)
    searched = ("question", "request__reference", "request__title", "edition__title", "version__document__title")
    orders = {
        "open": Order("Open ones first", "-is_open", "-respond_by", "pk"),
        "oldest": Order("Oldest first", "respond_by", "pk"),
        "responses": Order("Most responses", "-received"),
    }

    status = choice("Status", [("open", OPEN), ("closed", CLOSED), ("concluded", CONCLUDED)], method="with_status")

    def with_status(self, rows: QuerySet[Consultation], name: str, status: str) -> QuerySet[Consultation]:
        if status == "concluded":
            return rows.exclude(concluded_on=None)
        in_time = Q(respond_by__gte=clock.today())
        return rows.filter(in_time if status == "open" else ~in_time, concluded_on=None)


class ResponseList(ListFilter):
    nouns = ("response",)
    searched = ("organisation", "text", "receipt", "email")
    orders = {
        "oldest": Order("Oldest first", "pk"),
        "newest": Order("Newest first"),
        "organisation": Order("Organisation", alphabetical("organisation")),
    }

    state = choice(
        "State",
        [("unpublished", "May be published"), ("published", "Published"), ("confidential", "Confidential")],
        method="in_state",
    )

    def in_state(self, rows: QuerySet[Response], name: str, state: str) -> QuerySet[Response]:
        if state == "published":
            return rows.exclude(public_text="")
        return rows.filter(public_text="", may_be_published=state == "unpublished")

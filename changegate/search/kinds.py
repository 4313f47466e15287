"""What the search finds. Each kind starts from the rows that the reader may open, and reads only text shown to them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import Case, Q, QuerySet, Value, When
from django.urls import reverse
from django.utils.http import urlencode

from accounts.models import Party, User
from core.search import folded_words, matcher
from core.web.listing import Listing
from core.web.lists import found_in
from core.wording import in_words
from rfc.filters import RequestFilter
from rfc.models import Attachment, Request, prose
from transparency.lists import LibraryList, ReportList
from transparency.models import Document, Publication
from transparency.public import publications
from voting.lists import MeetingList, PartyList
from voting.models import Decision, Meeting, MinutesEdition, Paper, reads_papers

# These words are in the title of every report on a decision, so they need not be found in its request.
ON_A_DECISION = {"report", "on", "the", "decision"}


@dataclass(frozen=True)
class Hit:
    title: str
    detail: str
    path: str


def _hits(rows: QuerySet[Any] | Sequence[Any], hit: Callable[[Any], Hit]) -> Sequence[Hit]:
    return Listing(rows, lambda found: [hit(row) for row in found])


def _detail(*parts: object) -> str:
    return " · ".join(str(part) for part in parts if part)


def requests(user: User, query: str) -> Sequence[Hit]:
    """The one with that reference first, then those that have the words, then those that only affect the zone."""
    search = RequestFilter({"q": query}, Request.objects.visible_to(user))
    closeness = Case(
        When(Q(reference=query.upper()) | Q(former_reference__iexact=query), then=0),
        When(Q(*(term.in_text for term in search.terms_of(query))), then=1),
        default=2,
    )

    def hit(rfc: Request) -> Hit:
        former = rfc.former_reference and f"formerly {rfc.former_reference}"
        detail = _detail(rfc.reference, former, rfc.get_state_display(), rfc.originator, rfc.zones)
        return Hit(rfc.title or "Untitled", detail, rfc.get_absolute_url())

    return _hits(search.qs.in_brief().order_by(closeness, "-pk"), hit)


def parties(user: User, query: str) -> Sequence[Hit]:
    def hit(party: Party) -> Hit:
        return Hit(party.name, party.get_kind_display(), f"{party.get_absolute_url()}?{urlencode({'q': party.name})}")

    return _hits(found_in(Party.objects.all(), query, *PartyList.searched), hit)


def meetings(user: User, query: str) -> Sequence[Hit]:
    def hit(meeting: Meeting) -> Hit:
        return Hit(meeting.title, _detail(meeting.when, meeting.get_stage_display()), meeting.get_absolute_url())

    return _hits(found_in(Meeting.objects.all(), query, *MeetingList.searched), hit)


def library(user: User, query: str) -> Sequence[Hit]:
    def hit(document: Document) -> Hit:
        return Hit(document.title, document.get_kind_display(), document.get_absolute_url())

    return _hits(found_in(Document.objects.all(), query, *LibraryList.searched), hit)


def attachments(user: User, query: str) -> Sequence[Hit]:
    def hit(file: Attachment) -> Hit:
        return Hit(file.name, f"Attached to {file.request}", reverse("attachment", args=[file.pk]))

    files = Attachment.objects.filter(removed=False, request__in=Request.objects.visible_to(user))
    files = files.select_related("request").defer(*prose("request__")).order_by("-pk")
    return _hits(found_in(files, query, "name", "request__reference"), hit)


def reports(user: User, query: str) -> Sequence[Hit]:
    """Only those who oversee find a report that is still being prepared."""

    def in_preparation(report: Publication) -> Hit:
        return Hit(str(report), "Being drafted" if report.drafting else "Published", report.get_absolute_url())

    if user.oversees:
        rows = Publication.objects.select_related("request")
        return _hits(found_in(rows, query, *ReportList.searched), in_preparation)
    has_words = matcher(query)
    return [
        Hit(report["title"], f"Published on {in_words(report['published_on'])}", report["path"])
        for report in publications.reports()
        if has_words(report["title"])
    ]


def decisions(user: User, query: str) -> Sequence[Hit]:
    def hit(decision: Decision) -> Hit:
        detail = _detail(decision.request.reference, decision, in_words(decision.decided_on))
        return Hit(f"Report on the decision: {decision.request.title}", detail, decision.get_absolute_url())

    rest = " ".join(word for word in folded_words(query) if word not in ON_A_DECISION)
    visible = Request.objects.visible_to(user)
    rows = Decision.objects.filter(request__in=RequestFilter(queryset=visible).search(visible, "q", rest))
    return _hits(rows.select_related("request").defer("report", *prose("request__")).order_by("-pk"), hit)


def papers(user: User, query: str) -> Sequence[Hit]:
    def hit(paper: Paper) -> Hit:
        return Hit(paper.name, str(paper.meeting), reverse("meeting-paper", args=[paper.pk]))

    rows = Paper.objects.select_related("meeting").order_by("-pk")
    return _hits(found_in(rows, query, "name", "item__title", "meeting__title"), hit) if reads_papers(user) else []


def minutes(user: User, query: str) -> Sequence[Hit]:
    """Of the meetings whose minutes have been circulated."""

    def hit(meeting: Meeting) -> Hit:
        return Hit(f"Minutes: {meeting}", meeting.get_stage_display(), reverse("minutes", args=[meeting.pk]))

    rows = Meeting.objects.filter(pk__in=MinutesEdition.objects.values("meeting"))
    return _hits(found_in(rows, query, *MeetingList.searched, Value("minutes")), hit) if reads_papers(user) else []


KINDS: dict[str, tuple[str, Callable[[User, str], Sequence[Hit]]]] = {
    "request": ("Requests", requests),
    "party": ("Parties", parties),
    "meeting": ("Meetings", meetings),
    "library": ("Library documents", library),
    "attachment": ("Attachments", attachments),
    "report": ("Reports", reports),
    "paper": ("Meeting papers", papers),
    "minutes": ("Minutes", minutes),
    "decision": ("Reports on decisions", decisions),
}

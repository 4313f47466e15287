"""Consultations on requests, reports and documents, as one list."""

from collections import Counter
from collections.abc import Iterator

from django.db.models import Count, Q
from django.urls import reverse

from accounts import clock
from transparency.models import DraftConsultation
from transparency.public.withholding import Data, requests, withheld
from voting.models import Consultation

Row = Consultation | DraftConsultation

OPEN, CLOSED, CONCLUDED = "Open", "Being considered", "Concluded"


def _on_requests() -> Iterator[tuple[Row, Data]]:
    """Numbered for each request, because gaps in a common series would count the type I requests."""
    numbers: Counter[int] = Counter()
    found = Consultation.objects.filter(request__in=requests()).select_related("request")
    for row in found.annotate(received=Count("responses")).order_by("pk"):
        numbers[row.request_id] += 1
        yield (
            row,
            {
                "key": f"{row.request.reference}-{numbers[row.request_id]}",
                "kind": "Preliminary decision",
                "title": row.request.title,
                "question": row.preliminary_decision,
                "about": reverse("public-request", args=[row.request.reference]),
                "responses": row.received,
            },
        )


def _on_drafts() -> Iterator[tuple[Row, Data]]:
    public = Q(edition__publication__request=None) | Q(edition__publication__request__in=requests())
    found = DraftConsultation.objects.filter(public).select_related("edition__publication", "version__document")
    for row in found.defer("edition__content").annotate(received=Count("responses")):
        if row.edition:
            about = {"kind": "Draft report", "title": row.edition.title, "about": row.edition.get_absolute_url()}
        else:
            assert row.version
            path = reverse("public-document", args=[row.version.document_id])
            about = {"kind": "Document", "title": str(row.version), "about": path}
        yield row, {"key": row.key, "question": row.question, "responses": row.received, **about}


def _line(row: Row, about: Data) -> Data:
    return about | {
        "status": CONCLUDED if row.concluded_on else OPEN if clock.today() <= row.respond_by else CLOSED,
        "opened_on": row.opened_on,
        "respond_by": row.respond_by,
        "concluded_on": row.concluded_on,
        "conclusion": row.outcome,
        "path": reverse("public-consultation", args=[about["key"]]),
    }


def consultations() -> list[Data]:
    """The open ones first, and then the latest."""
    lines = [_line(row, about) for row, about in (*_on_requests(), *_on_drafts())]
    return withheld(sorted(lines, key=lambda each: (each["status"] == OPEN, each["respond_by"]), reverse=True))


def find(key: str) -> tuple[Row, Data] | None:
    found = ((row, about) for row, about in (*_on_requests(), *_on_drafts()) if about["key"] == key)
    return next(((row, withheld(_line(row, about))) for row, about in found), None)


def responses(row: Row) -> list[Data]:
    """Those that the secretariat has published. An e-mail address is never shown."""
    return withheld(
        [
            {
                "organisation": each.organisation,
                "text": each.public_text,
                "edited": each.public_text != each.text,
                "received_on": each.received_on,
            }
            for each in row.responses.exclude(public_text="")
        ]
    )

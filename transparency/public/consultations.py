"""Consultations on requests, reports and documents, as one list."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from django.db.models import Count, OuterRef, Q, QuerySet, Subquery
from django.urls import reverse

from accounts import clock
from core.memo import remembered
from core.web.listing import Listing
from rfc.models import Request, prose
from transparency.models import DraftConsultation
from transparency.public.withholding import Data, requests, withheld
from voting.models import Consultation

Row = Consultation | DraftConsultation

OPEN, CLOSED, CONCLUDED = "Open", "Being considered", "Concluded"


class _Dates(NamedTuple):
    """Enough to choose and order consultations, before their lines are made."""

    model: type[Row]
    pk: int
    opened_on: date
    respond_by: date
    concluded_on: date | None


def _public() -> tuple[QuerySet[Consultation], QuerySet[DraftConsultation]]:
    of_public = Q(edition__publication__request=None) | Q(edition__publication__request__in=requests())
    return Consultation.objects.filter(request__in=requests()), DraftConsultation.objects.filter(of_public)


def _on_requests(which: Q) -> Iterator[tuple[Row, Data]]:
    """Numbered for each request, because gaps in a common series would count the type I requests."""
    so_far = Consultation.objects.filter(request=OuterRef("request"), pk__lte=OuterRef("pk")).order_by()
    number = Subquery(so_far.values("request").annotate(count=Count("pk")).values("count"))
    found = _public()[0].filter(which).select_related("request").defer(*prose("request__"))
    for row in found.annotate(received=Count("responses"), number=number).order_by("pk"):
        yield (
            row,
            {
                "key": f"{row.request.reference}-{row.number}",
                "kind": "Preliminary decision",
                "title": row.request.title,
                "question": row.preliminary_decision,
                "about": reverse("public-request", args=[row.request.reference]),
                "responses": row.received,
            },
        )


def _on_drafts(which: Q) -> Iterator[tuple[Row, Data]]:
    found = _public()[1].filter(which).select_related("edition__publication", "version__document")
    for row in found.defer("edition__content").annotate(received=Count("responses")):
        if row.edition:
            about = {"kind": "Draft report", "title": row.edition.title, "about": row.edition.get_absolute_url()}
        else:
            assert row.version
            path = reverse("public-document", args=[row.version.document_id])
            about = {"kind": "Document", "title": str(row.version), "about": path}
        yield row, {"key": row.key, "question": row.question, "responses": row.received, **about}


def _status(row: Row | _Dates) -> str:
    return CONCLUDED if row.concluded_on else OPEN if clock.today() <= row.respond_by else CLOSED


def _line(row: Row, about: Data) -> Data:
    return about | {
        "status": _status(row),
        "opened_on": row.opened_on,
        "respond_by": row.respond_by,
        "concluded_on": row.concluded_on,
        "conclusion": row.outcome,
        "path": reverse("public-consultation", args=[about["key"]]),
    }


@remembered
def _in_order() -> list[_Dates]:
    """The open ones first, and then the latest."""
    found = [_Dates(rows.model, *row) for rows in _public() for row in rows.values_list(*_Dates._fields[1:])]
    return sorted(found, key=lambda each: (_status(each) == OPEN, each.respond_by), reverse=True)


def _lines(wanted: list[_Dates]) -> list[Data]:
    of = {
        model: Q(pk__in=[each.pk for each in wanted if each.model is model])
        for model in (Consultation, DraftConsultation)
    }
    found = (*_on_requests(of[Consultation]), *_on_drafts(of[DraftConsultation]))
    lines = {(type(row), row.pk): _line(row, about) for row, about in found}
    return withheld([line for each in wanted if (line := lines.get((each.model, each.pk)))])


def consultations() -> Sequence[Data]:
    return Listing(_in_order(), _lines)


def count_open() -> int:
    return sum(_status(each) == OPEN for each in _in_order())


def closing_from(first: date, most: int | None = None) -> list[Data]:
    coming = (each for each in _in_order() if each.respond_by >= first)
    return _lines(sorted(coming, key=lambda each: each.respond_by)[:most])


def latest(count: int) -> list[Data]:
    """Those last opened or concluded."""
    return _lines(sorted(_in_order(), key=lambda each: each.concluded_on or each.opened_on, reverse=True)[:count])


def on_request(rfc: Request) -> list[Data]:
    own = set(rfc.consultations.values_list("pk", flat=True))
    return _lines([each for each in _in_order() if each.model is Consultation and each.pk in own])


def on_draft(path: str) -> list[Data]:
    return [
        line
        for line in _lines([each for each in _in_order() if each.model is DraftConsultation])
        if line["about"] == path
    ]


def find(key: str) -> tuple[Row, Data] | None:
    found = (*_on_requests(Q(request__reference=key.rpartition("-")[0])), *_on_drafts(Q(key=key)))
    return next(((row, withheld(_line(row, about))) for row, about in found if about["key"] == key), None)


def responses(row: Row) -> list[Data]:
    """Those that the secretariat has published. An e-mail address is never shown."""
    return withheld(
        [
            {
                "organisation": each.public_organisation,
                "text": each.public_text,
                "edited": (each.public_text, each.public_organisation) != (each.text, each.organisation),
                "received_on": each.received_on,
            }
            for each in row.responses.exclude(public_text="")
        ]
    )

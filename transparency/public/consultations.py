"""Consultations on requests, reports and documents, as one list."""

from collections.abc import Iterable
from datetime import date

from django.db.models import Count, Exists, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce
from django.urls import reverse

from accounts import clock
from core.web.listing import Listing
from rfc.models import Request, prose
from transparency.models import Response
from transparency.public import zones
from transparency.public.withholding import Data, requests, withheld
from transparency.public.zones import Zones
from voting.models import Consultation

OPEN, CLOSED, CONCLUDED = "Open", "Being considered", "Concluded"
_ORDER = ("-is_open", "-respond_by", "pk")


def _public(chosen: Zones = ()) -> QuerySet[Consultation]:
    """The open ones first, and then the latest, with all that `_lines` reads."""
    received = Response.objects.filter(consultation=OuterRef("pk")).values("consultation").annotate(count=Count("pk"))
    return (
        zones.within(Consultation.objects.all(), chosen, "request")
        .alias(
            rfc=Coalesce("request", "edition__publication__request"),
            is_open=Q(concluded_on=None, respond_by__gte=clock.today()),
        )
        .filter(Q(rfc=None) | Exists(requests().filter(pk=OuterRef("rfc"))))
        .annotate(received=Coalesce(Subquery(received.values("count")), 0))
        .select_related("request", "edition__publication", "version__document")
        .defer("edition__content", *prose("request__"))
        .order_by(*_ORDER)
    )


def _subject(row: Consultation) -> Data:
    if row.request:
        path = reverse("public-request", args=[row.request.reference])
        return {"kind": "Preliminary decision", "title": row.request.title, "about": path}
    if hasattr(row, "edition"):
        return {"kind": "Draft report", "title": row.edition.title, "about": row.edition.get_absolute_url()}
    path = reverse("public-document", args=[row.version.document_id])
    return {"kind": "Document", "title": str(row.version), "about": path}


def _lines(rows: Iterable[Consultation]) -> list[Data]:
    return withheld(
        [
            {
                "key": row.key,
                **_subject(row),
                "where": zones.of(row.request.pk, row.request.zone_index) if row.request else None,
                "question": row.question,
                "responses": row.received,  # type: ignore[attr-defined]
                "status": CONCLUDED if row.concluded_on else OPEN if row.takes_responses else CLOSED,
                "opened_on": row.opened_on,
                "respond_by": row.respond_by,
                "concluded_on": row.concluded_on,
                "conclusion": row.outcome,
                "path": reverse("public-consultation", args=[row.key]),
            }
            for row in rows
        ]
    )


def consultations(chosen: Zones = ()) -> Listing[Data]:
    """If zones are `chosen`, only the consultations on requests that affect them."""
    return Listing(_public(chosen), _lines)


def count_open() -> int:
    return _public().filter(Q(is_open=True)).count()


def still_open(chosen: Zones, most: int) -> list[Data]:
    return _lines(_public(chosen).filter(Q(is_open=True)).order_by("respond_by", "pk")[:most])


def closing_from(first: date, most: int | None = None, chosen: Zones = ()) -> list[Data]:
    return _lines(_public(chosen).filter(respond_by__gte=first).order_by("respond_by", *_ORDER)[:most])


def latest(count: int, chosen: Zones = ()) -> list[Data]:
    """Those last opened or concluded."""
    return _lines(_public(chosen).order_by(Coalesce("concluded_on", "opened_on").desc(), *_ORDER)[:count])


def on_request(rfc: Request) -> list[Data]:
    return _lines(_public().filter(request=rfc))


def on_draft(path: str) -> list[Data]:
    return [line for line in _lines(_public().filter(request=None)) if line["about"] == path]


def find(key: str) -> tuple[Consultation, Data] | None:
    row = _public().filter(key=key).first()
    return (row, _lines([row])[0]) if row else None


def responses(row: Consultation) -> list[Data]:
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

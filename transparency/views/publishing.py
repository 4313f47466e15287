"""The pages behind the public site: the compliance calendar, and what the secretariat prepares."""

from collections import Counter
from dataclasses import asdict
from io import BytesIO

from django.db.models import Count, Exists, Max, OuterRef, Q
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render

from accounts import clock
from assessment.market_data.models import ProductionDay
from core import audit
from core.duties import STATES
from core.errors import RefusedError
from core.web import downloads
from core.web.views import page_of, user_of
from transparency import duties
from transparency.lists import ConsultationList, IncidentList, LibraryList, ReportList, ResponseList
from transparency.models import Document, Incident, Publication, ReportEdition
from transparency.public import consultations
from transparency.public.withholding import withheld
from transparency.reports import drafting
from transparency.services import reporting
from transparency.views.common import require_overseer
from transparency.views.documents import pdf_of
from voting import report
from voting.models import Consultation


def _year(year: int | None) -> int:
    if year is not None and not 2001 <= year <= 2099:
        raise Http404
    return year or clock.today().year


def calendar_page(request: HttpRequest, year: int | None = None) -> HttpResponse:
    year = _year(year)
    found = duties.of_year(year)
    states = Counter(duty.state for duty in found)
    context = {
        "year": year,
        "years": range(max(year - 1, 2001), min(year + 1, 2099) + 1),
        "open": page_of(request, [duty for duty in found if duty.due and not duty.done_on], name="open"),
        "done": page_of(request, [duty for duty in found if duty.due and duty.done_on]),
        "missing": [duty for duty in found if not duty.due and duty.state == "missing"],
        "standing": [duty for duty in found if not duty.due and duty.state != "missing"],
        "counts": [(state, label, states[state]) for state, label in STATES.items()],
    }
    return render(request, "transparency/publishing/calendar.html", context)


def calendar_file(request: HttpRequest, year: int, suffix: str) -> HttpResponseBase:
    if suffix not in downloads.SUFFIXES:
        raise Http404
    rows = [
        [each.title, each.article, each.due, each.state_label, each.done_on, each.note]
        for each in duties.of_year(_year(year))
    ]
    return downloads.spreadsheet(f"duties-{year}", suffix, ["Duty", "Article", "Due", "State", "Done on", "Note"], rows)


def reports_page(request: HttpRequest) -> HttpResponse:
    require_overseer(request, "Reports in preparation")
    consulted = Consultation.objects.filter(edition__publication=OuterRef("pk"), concluded_on=None)
    found = Publication.objects.select_related("request").annotate(
        latest=Max("editions__number", filter=Q(editions__is_draft=False)), consulted=Exists(consulted)
    )
    page = ReportList.page(request, found)
    return render(request, "transparency/publishing/reports.html", {"page": page})


def report_page(request: HttpRequest, slug: str, pdf: bool = False) -> HttpResponseBase:
    """The draft shows what the public would see, so withheld names are withheld here too."""
    require_overseer(request, "Reports in preparation")
    publication = get_object_or_404(Publication, slug=slug)
    if publication.drafting:
        document = drafting.stored(withheld(asdict(drafting.document(publication, "Draft: not published."))))
    else:
        document = drafting.stored(publication.editions.filter(is_draft=False).latest("number", "reissue").content)
    if pdf:
        return FileResponse(BytesIO(report.as_pdf(document)), filename=f"{slug}.pdf")
    context = {
        "publication": publication,
        "document": document,
        "obstacle": _obstacle(request, publication),
        "consultations": drafting.consultations_on(publication),
        "events": audit.history(publication).reverse(),
    }
    return render(request, "transparency/publishing/report.html", context)


def _obstacle(request: HttpRequest, publication: Publication) -> str:
    try:
        reporting.publish_report.check(user_of(request), publication)
    except RefusedError as error:
        return str(error)
    return ""


def issue_file(request: HttpRequest, pk: int) -> HttpResponseBase:
    require_overseer(request, "Replaced issues")
    return pdf_of(get_object_or_404(ReportEdition, pk=pk))


def incidents_page(request: HttpRequest) -> HttpResponse:
    recorded = Incident.objects.standing().filter(algorithm=OuterRef("algorithm"), day=OuterRef("day"))
    unsolved = ProductionDay.objects.filter(~Exists(recorded), first_solution_seconds=None).order_by("-day")
    context = {"page": IncidentList.page(request, Incident.objects.all()), "unrecorded": unsolved[:5]}
    return render(request, "transparency/publishing/incidents.html", context)


def incident_page(request: HttpRequest, pk: int) -> HttpResponse:
    incident = get_object_or_404(Incident, pk=pk)
    context = {"incident": incident, "events": audit.history(incident).reverse()}
    return render(request, "transparency/publishing/incident.html", context)


def library_page(request: HttpRequest) -> HttpResponse:
    page = LibraryList.page(request, Document.objects.annotate(count=Count("versions")))
    return render(request, "transparency/publishing/library.html", {"page": page})


def document_page(request: HttpRequest, pk: int) -> HttpResponse:
    document = get_object_or_404(Document, pk=pk)
    versions = document.versions.select_related("consultation", "describes")
    context = {"document": document, "versions": versions, "events": audit.history(document).reverse()}
    return render(request, "transparency/publishing/document.html", context)


def consultations_page(request: HttpRequest) -> HttpResponse:
    page = ConsultationList.page(request, consultations.consultations())
    return render(request, "transparency/publishing/consultations.html", {"page": page})


def consultation_page(request: HttpRequest, key: str, suffix: str = "") -> HttpResponseBase:
    if (found := consultations.find(key)) is None or suffix not in ("", *downloads.SUFFIXES):
        raise Http404
    row, consultation = found
    if suffix:
        require_overseer(request, "Responses")
        columns = ["Receipt", "Received", "Organisation", "E-mail", "Response", "May be published"]
        rows = [
            [each.receipt, each.received_on, each.organisation, each.email, each.text, each.may_be_published]
            for each in row.responses.all()
        ]
        return downloads.spreadsheet("responses", suffix, columns, rows)
    context = {
        "consultation": consultation,
        "row": row,
        "page": ResponseList.page(request, row.responses.all()) if user_of(request).oversees else None,
    }
    return render(request, "transparency/publishing/consultation.html", context)

"""The published reports on decisions and on whole windows, as pages and as PDFs."""

import hashlib
from dataclasses import replace

import msgspec
from django.contrib.auth.decorators import login_not_required
from django.core.files.base import ContentFile
from django.http import FileResponse, Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.crypto import get_random_string
from django.utils.text import slugify

from transparency.models import Report, ReportFile, WindowReport
from transparency.public import register, windows
from transparency.views.common import require_overseer
from voting import views
from voting.models import caveats_of
from voting.report import Document, as_pdf, first_layout


@login_not_required
def report_page(request: HttpRequest, reference: str, number: int, pdf: bool = False) -> HttpResponseBase:
    for report in register.brief_reports().filter(decision__request__reference=reference):
        if report.number == number:
            links = {"Back to the request": reverse("public-request", args=[reference])}
            if whole := windows.reports().filter(decisions=report.decision_id).values_list("window", flat=True).first():
                links["The report on its window"] = reverse("public-window-report", args=[whole])
            return _on_decision(request, report, report.decision.caveat, links, pdf)
    raise Http404


def edition_page(request: HttpRequest, pk: int, pdf: bool = False) -> HttpResponseBase:
    require_overseer(request, "Replaced editions")
    report = get_object_or_404(Report, pk=pk)
    return _on_decision(request, report, "", {"Back to the request": report.decision.request.get_absolute_url()}, pdf)


@login_not_required
def window_page(request: HttpRequest, pk: int, pdf: bool = False) -> HttpResponseBase:
    report = get_object_or_404(windows.reports(), window=pk)
    caveats = caveats_of(report.decisions.all())
    return _on_window(request, report, caveats, {"Reports": reverse("public-reports")}, pdf)


def window_edition_page(request: HttpRequest, pk: int, number: int, pdf: bool = False) -> HttpResponseBase:
    require_overseer(request, "Replaced editions")
    report = get_object_or_404(WindowReport, window=pk, edition=number, document__isnull=False)
    return _on_window(request, report, [], {"Back to the window": report.window.get_absolute_url()}, pdf)


def _on_decision(
    request: HttpRequest, report: Report, caveat: str, links: dict[str, str], pdf: bool
) -> HttpResponseBase:
    if report.document:
        document = _as_published(report, [caveat] if caveat else [])
    else:
        document = first_layout.document(report.content)
        document = replace(document, subtitle=f"{document.subtitle} {report} {caveat}".strip())
    if pdf:
        return FileResponse(_kept(report, document).pdf, filename=f"{report.decision.request.reference}-report.pdf")
    return views.report_page(request, document, links)


def _on_window(
    request: HttpRequest, report: WindowReport, caveats: list[str], links: dict[str, str], pdf: bool
) -> HttpResponseBase:
    document = _as_published(report, caveats)
    if pdf:
        return FileResponse(_kept(report, document).pdf, filename=f"{slugify(document.title)}-report.pdf")
    return views.report_page(request, document, links)


def _as_published(report: Report | WindowReport, caveats: list[str]) -> Document:
    """The stored document, with the caveats added. They describe later events, so they cannot be stored with it."""
    document = msgspec.convert(report.document, Document)
    return replace(document, subtitle=f"{document.subtitle} {report}", warnings=caveats)


def _kept(report: Report | WindowReport, document: Document) -> ReportFile:
    added = hashlib.sha256(" ".join([document.subtitle, *document.warnings]).encode()).hexdigest()
    key = f"{report._meta.model_name}-{report.pk}-{added}"
    if kept := ReportFile.objects.filter(key=key).first():
        return kept
    pdf = as_pdf(document, layout="report" if report.document else first_layout.LAYOUT, made_at=report.created_at)
    made = {"pdf": ContentFile(pdf, get_random_string(32)), "sha256": hashlib.sha256(pdf).hexdigest()}
    return ReportFile.objects.get_or_create(key=key, defaults=made)[0]

from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from accounts.web import page_of, user_of
from transparency import public
from transparency.filters import RegisterFilter
from transparency.models import Report
from voting.views import report_response

ON_THE_HOME_PAGE = 5


@login_not_required
def home(request: HttpRequest) -> HttpResponse:
    context = {
        "decisions": [public.decision_line(report) for report in public.reports()[:ON_THE_HOME_PAGE]],
        "entries": [public.entry(rfc) for rfc in public.requests()[:ON_THE_HOME_PAGE]],
    }
    return render(request, "transparency/home.html", context)


@login_not_required
def register(request: HttpRequest) -> HttpResponse:
    found = RegisterFilter(request.GET, public.requests())
    page = page_of(request, found.qs)
    context = {"filter": found, "page": page, "entries": [public.entry(rfc) for rfc in page]}
    return render(request, "transparency/register.html", context)


@login_not_required
def request_page(request: HttpRequest, reference: str) -> HttpResponse:
    rfc = get_object_or_404(public.requests(), reference=reference)
    return render(request, "transparency/request.html", {"entry": public.details(rfc)})


@login_not_required
def report_page(request: HttpRequest, reference: str, number: int, pdf: bool = False) -> HttpResponseBase:
    for report in public.reports().filter(decision__request__reference=reference):
        if report.number == number:
            back = reverse("public-request", args=[reference])
            return report_response(
                request, report.content, pdf=pdf, back=back, edition=f"{report} {report.decision.caveat}"
            )
    raise Http404


def edition_page(request: HttpRequest, pk: int, pdf: bool = False) -> HttpResponseBase:
    if not user_of(request).oversees:
        raise PermissionDenied("Replaced editions are for the secretariat and regulators only.")
    report = get_object_or_404(Report, pk=pk)
    back = report.decision.request.get_absolute_url()
    return report_response(request, report.content, pdf=pdf, back=back, edition=str(report))

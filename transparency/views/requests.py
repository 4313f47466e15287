"""The register, and a request."""

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from core.web.views import page_of
from transparency.filters import RegisterFilter
from transparency.public import consultations, plans, prices, projections, timeline, withholding, zones
from transparency.public.register import STATUSES, brief_entries, details, statuses_in_use

FOLDED = ("status", "algorithm", "type", "originator", "year")  # so that a phone shows requests on its first screen


@login_not_required
def register(request: HttpRequest) -> HttpResponse:
    found = RegisterFilter(request.GET, withholding.requests())
    in_use = statuses_in_use()
    offered = [(each, each) for each in STATUSES if each in in_use or each == request.GET.get("status")]
    found.form.fields["status"].widget.choices = [("", "Any"), *offered]
    matching, asked = found.qs, found.form.cleaned_data
    named = {*asked.get("zone", ()), *(zone for term in found.terms_of(asked.get("q", "")) for zone in term.zones)}
    page = page_of(request, zones.own_first(matching, tuple(named)))
    context = {
        "filter": found,
        "more_filters": [found.form[name] for name in FOLDED],
        "unfolded": any(request.GET.get(name) for name in FOLDED),
        "page": page,
        "entries": brief_entries(page),
        "zones": sorted(named),
    }
    return render(request, "transparency/register.html", context)


@login_not_required
def request_page(request: HttpRequest, reference: str) -> HttpResponse:
    rfc = get_object_or_404(withholding.requests(), reference=reference)
    entry = details(rfc)
    context = {
        "entry": entry,
        "timeline": timeline.of_request(rfc, entry),
        "consultations": consultations.on_request(rfc),
        "projections": projections.lines(rfc) if entry["status"] in projections.LIVE else None,
        "terms": [*entry["facts"], *(("", each) for each in entry["operations"])],
        "zones": sorted(entry["where"].named),
        "prices": prices.of_request(rfc),
        "is_measure": plans.is_measure(rfc),
    }
    return render(request, "transparency/request.html", context)

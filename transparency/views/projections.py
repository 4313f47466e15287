"""How good the projections were."""

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from core.web.listing import Listing
from core.web.views import page_of
from transparency.public import projections
from voting.rules.projections import FEWEST_DAYS, STRETCH_DAYS


@login_not_required
def record_page(request: HttpRequest) -> HttpResponse:
    found = projections.comparisons()
    context = {"page": page_of(request, Listing(found, projections.worded)), "summary": projections.summary(found)}
    return render(request, "transparency/projections.html", context | {"stretch": STRETCH_DAYS, "fewest": FEWEST_DAYS})

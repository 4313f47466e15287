"""The public home page, the calendar and the explanations."""

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from accounts import clock
from accounts.models import Algorithm
from core.web.views import page_of
from corrective.models import Stage
from transparency import zone_map
from transparency.glossary.terms import GROUPS
from transparency.public import agenda, consultations, news, outlook, performance, plans, register, zones
from transparency.tables import TABLES
from transparency.views.common import choice_of_zone

NEWS, NEXT_CHANGES = 8, 3  # on the home page


@login_not_required
def home(request: HttpRequest) -> HttpResponse:
    measures = plans.measures()
    context = {
        "in_force": [each for each in measures if each["state"] == Stage.IN_FORCE],
        "announced": [each for each in measures if each["state"] == Stage.ANNOUNCED],
        "open": consultations.count_open(),
        "undecided": register.count_undecided(),
        "speed": performance.lately(Algorithm.DAY_AHEAD),
        "news": news.latest(NEWS),
        "next": outlook.next_decided(NEXT_CHANGES),
        "map": zone_map.draw(outlook.tallies(), zones.named_beside()),
    }
    return render(request, "transparency/home.html", context)


@login_not_required
def calendar_page(request: HttpRequest) -> HttpResponse:
    chosen, context = choice_of_zone(request)
    context["dates"] = page_of(request, agenda.since(clock.today(), chosen=chosen))
    return render(request, "transparency/calendar.html", context)


@login_not_required
def data_page(request: HttpRequest) -> HttpResponse:
    return render(request, "transparency/data.html", {"tables": TABLES.values(), "site": settings.SITE_URL})


@login_not_required
def about_page(request: HttpRequest) -> HttpResponse:
    return render(request, "transparency/about.html")


@login_not_required
def glossary_page(request: HttpRequest) -> HttpResponse:
    return render(request, "glossary/glossary.html", {"groups": GROUPS})

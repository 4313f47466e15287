"""The calendar of go-live windows, a window's page, and the calendar feed."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.db.models import Count, Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from accounts import clock, downloads
from accounts.models import Algorithm, Token
from accounts.services import user_of_token
from assessment import fit, staleness
from changegate import steps
from rfc import ranking, timeline
from rfc.choices import State
from rfc.models import Request, Window
from voting.models import Ballot

YEARS_SHOWN = 3


def windows_of(algorithm: str, year: int) -> list[Window]:
    """The year's regular windows, stored or not, then the others that hold requests or are ad hoc."""
    calendar = timeline.calendar_of(algorithm)
    starts = sorted({calendar.window_of(date(year, month, 1)).starts_on for month in range(1, 13)})
    regular = [timeline.regular_window(algorithm, day, calendar) for day in starts]
    stored = Window.objects.filter(algorithm=algorithm, starts_on__year=year).annotate(
        held=Count("requests", filter=~Q(requests__state=State.WITHDRAWN))
    )
    return regular + [window for window in stored if window not in regular and (window.ad_hoc or window.held)]


def calendar_page(request: HttpRequest) -> HttpResponse:
    algorithm = request.GET.get("algorithm", "")
    algorithm = algorithm if algorithm in Algorithm.values else Algorithm.DAY_AHEAD
    today = clock.today()
    years = {*range(today.year, today.year + YEARS_SHOWN)}
    years |= {day.year for day in Window.objects.filter(algorithm=algorithm).dates("starts_on", "year")}
    context = {
        "algorithm": algorithm,
        "algorithms": Algorithm.choices,
        "years": {year: [_tile(window, today) for window in windows_of(algorithm, year)] for year in sorted(years)},
        "months": [date(today.year, month, 1) for month in range(1, 13)],
    }
    return render(request, "windows.html", context)


def _tile(window: Window, today: date) -> dict[str, Any]:
    retired = not window.ad_hoc and timeline.calendar_of(window.algorithm).window_of(window.starts_on) != window.span
    last_month = window.ends_on.month if window.ends_on.year == window.starts_on.year else 12
    return {
        "window": window,
        "columns": f"{window.starts_on.month} / {last_month + 1}",
        "requests": window.requests.count() if window.pk else 0,
        "phase": "retired"
        if retired
        else "past"
        if window.ends_on < today
        else "open"
        if today <= window.complete_by
        else "shut",
    }


def window_page(request: HttpRequest, pk: int) -> HttpResponse:
    window = get_object_or_404(Window, pk=pk)
    ranks, latest = ranking.ranked(window), staleness.latest(pk)
    context = {
        "window": window,
        "ranks": ranks,
        "findings": fit.Findings(conflicts=fit.conflicts_within(window)),
        "others": window.requests.exclude(pk__in=[rank.key.pk for rank in ranks]).select_related("originator"),
        "steps": steps.steps_of(Request.objects.to_assess(window)),
        "assessments": window.assessments.all(),
        "stale": staleness.why_stale(latest) if latest else [],
        "ballots": Ballot.objects.filter(assessment__window=window),
    }
    return render(request, "window.html", context)


@login_not_required
def calendar_feed(request: HttpRequest, secret: str) -> HttpResponse:
    """Calendar programs cannot sign in, so the address holds a token that can do nothing else."""
    if not (user := user_of_token(secret, Token.Use.CALENDAR)):
        raise Http404
    own = [
        (step.key, f"{step.what}: {step.subject}", step.due, step.path) for step in steps.steps_for(user) if step.due
    ]
    return downloads.calendar("Changegate", [*own, *_window_deadlines()])


def _window_deadlines() -> Iterator[tuple[str, str, date, str]]:
    this_year = clock.today().year
    for algorithm in Algorithm.values:
        for year in range(this_year, this_year + YEARS_SHOWN):
            for window in windows_of(algorithm, year):
                for what, day in (("complete", window.complete_by), ("decided", window.decide_by)):
                    summary = f"Requests for {window} must be {what}"
                    yield f"{summary} {window.starts_on}", summary, day, reverse("windows")

"""The calendar of go-live windows, a window's page, and the calendar feed."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.db.models import Count, Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from accounts import clock
from accounts.models import Algorithm, Token
from accounts.services.tokens import user_of_token
from assessment.impact import fit, staleness
from assessment.impact.models.assessments import COMBINED_TRIAL
from changegate import steps
from core.memo import remembered
from core.web import downloads
from core.web.views import page_of
from rfc import ranking, timeline
from rfc.choices import State
from rfc.models import TO_ASSESS, Window
from voting import readiness
from voting.models import Ballot

YEARS_SHOWN = 3
ASSESSMENTS_A_PAGE = 5


def windows_of(algorithm: str, year: int) -> list[Window]:
    """The year's regular windows, stored or not, then the others that hold requests or are ad hoc."""
    calendar = timeline.calendar_of(algorithm)
    starts = sorted({calendar.window_of(date(year, month, 1)).starts_on for month in range(1, 13)})
    regular = [timeline.regular_window(algorithm, day, calendar) for day in starts]
    others = [window for window in _stored(algorithm, year) if window not in regular]
    return regular + [window for window in others if window.ad_hoc or window.held]


@remembered
def _stored(algorithm: str, year: int) -> list[Any]:
    counts = {"size": Count("requests"), "held": Count("requests", filter=~Q(requests__state=State.WITHDRAWN))}
    found = Window.objects.filter(algorithm=algorithm, starts_on__year=year).annotate(**counts)
    return list(found.order_by("starts_on", "pk"))


def calendar_page(request: HttpRequest) -> HttpResponse:
    """This year and all to come, or else the earlier `year` that is asked for."""
    algorithm = request.GET.get("algorithm", "")
    algorithm = algorithm if algorithm in Algorithm.values else Algorithm.DAY_AHEAD
    today = clock.today()
    stored = {day.year for day in Window.objects.filter(algorithm=algorithm).dates("starts_on", "year")}
    earlier = sorted((year for year in stored if year < today.year), reverse=True)
    asked = [year for year in earlier if str(year) == request.GET.get("year")]
    years = asked or sorted({*range(today.year, today.year + YEARS_SHOWN), *stored} - {*earlier})
    context = {
        "algorithm": algorithm,
        "algorithms": Algorithm.choices,
        "years": {year: [_tile(window, today) for window in windows_of(algorithm, year)] for year in years},
        "earlier": earlier,
        "months": [date(today.year, month, 1) for month in range(1, 13)],
    }
    return render(request, "windows.html", context)


def _tile(window: Window, today: date) -> dict[str, Any]:
    retired = not window.ad_hoc and timeline.calendar_of(window.algorithm).window_of(window.starts_on) != window.span
    last_month = window.ends_on.month if window.ends_on.year == window.starts_on.year else 12
    return {
        "window": window,
        "columns": f"{window.starts_on.month} / {last_month + 1}",
        "requests": sum(each.size for each in _stored(window.algorithm, window.starts_on.year) if each == window),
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
    assessments = page_of(request, window.assessments.in_brief(), ASSESSMENTS_A_PAGE, "assessments")
    COMBINED_TRIAL.load(assessments)
    others = window.requests.exclude(pk__in=[rank.key.pk for rank in ranks]).in_brief()
    context = {
        "window": window,
        "ranks": ranks,
        "findings": fit.Findings(conflicts=fit.conflicts_within(window)),
        "others": page_of(request, others),
        "steps": steps.steps_of(TO_ASSESS.of(pk)[::-1]),
        "assessments": assessments,
        "objections": staleness.objections(latest) if latest and not _has_sound_ballot(window) else [],
        "newer_days": staleness.newer_days(latest) if latest else [],
        "ballots": Ballot.objects.filter(assessment__in=[each.pk for each in assessments]).defer("electorate"),
    }
    return render(request, "window.html", context)


def _has_sound_ballot(window: Window) -> bool:
    """One whose voting has ended stands, even if its assessment has gone stale since."""
    ballot = readiness.ballot_ahead_of(window)
    return bool(ballot and ballot.assessment and ballot.assessment.window == window and not readiness.why_void(ballot))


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

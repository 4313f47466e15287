"""The calendar of go-live windows: its page, and its deadlines for the feed."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from accounts import clock
from accounts.models import Algorithm
from core.memo import remembered
from rfc import timeline
from rfc.choices import State
from rfc.models import Window

YEARS_SHOWN = 3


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
    return render(request, "rfc/windows.html", context)


def _tile(window: Window, today: date) -> dict[str, Any]:
    last_month = window.ends_on.month if window.ends_on.year == window.starts_on.year else 12
    return {
        "window": window,
        "columns": f"{window.starts_on.month} / {last_month + 1}",
        "requests": sum(each.size for each in _stored(window.algorithm, window.starts_on.year) if each == window),
        "phase": _phase(window, today),
    }


def _phase(window: Window, today: date) -> str:
    if not window.ad_hoc and timeline.calendar_of(window.algorithm).window_of(window.starts_on) != window.span:
        return "retired"
    if window.ends_on < today:
        return "past"
    return "open" if today <= window.complete_by else "shut"


def deadlines() -> Iterator[tuple[str, str, date, str]]:
    this_year = clock.today().year
    for algorithm in Algorithm.values:
        for year in range(this_year, this_year + YEARS_SHOWN):
            for window in windows_of(algorithm, year):
                for what, day in (("complete", window.complete_by), ("decided", window.decide_by)):
                    summary = f"Requests for {window} must be {what}"
                    yield f"{summary} {window.starts_on}", summary, day, reverse("windows")

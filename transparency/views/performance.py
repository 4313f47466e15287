"""Performance charts, and incidents."""

from datetime import date

from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from accounts import clock
from core.web.charts import Chart, chart
from core.web.views import page_of
from rfc.rules.calendar import DAY, months_after
from transparency.public import performance, publications
from transparency.public.withholding import Data
from transparency.views.common import MARKETS, algorithm_of, choice_of_zone

OUTPUTS = {
    "mean_price": ("Mean price", "EUR/MWh", "The mean of the prices that the auction set."),
    "matched_volume": ("Electricity traded", "MWh", "The volume that the auction matched."),
    "surplus": (
        "Economic surplus",
        "EUR",
        "What buyers, sellers and the grid gain together. The algorithm maximises it.",
    ),
    "gain_after_first_solution": (
        "Surplus gained after the first solution",
        "EUR",
        "What the algorithm added by searching on, once it had a valid result.",
    ),
    "gain_in_extended_time": (
        "Surplus gained in extended time",
        "EUR",
        "What a run with more time would have added: the cost of the time limit.",
    ),
    "paradoxically_rejected": (
        "Paradoxically rejected orders",
        "orders",
        "All-or-nothing orders that were left out although the price would have suited them.",
    ),
}


@login_not_required
def performance_page(request: HttpRequest, market: str = "day-ahead", year: int | None = None) -> HttpResponse:
    algorithm = algorithm_of(market)
    years = performance.years(algorithm)
    if year is not None and year not in years:
        raise Http404
    since = date.min if year else months_after(clock.today(), -12) + DAY
    days, usage = performance.days(algorithm, year, since), performance.usage(algorithm, year, since)
    context: Data = {"markets": MARKETS, "market": market, "algorithm": algorithm, "years": years, "year": year}
    context |= {"usage": _usage(usage), "made_up": any(each["made_up"] for each in (*days[:1], *usage[:1]))}
    if days:
        breaches = performance.breaches(algorithm, days[0]["made_up"])
        context |= {
            "whole": performance.summed(days),
            "limit": days[-1]["limit_seconds"],
            "limit_is_default": performance.has_default_limit(algorithm, days[-1]["day"]),
            "months": performance.by_month(days)[::-1],
            "breaches": [
                each for each in breaches if each["began_on"] <= days[-1]["day"] and each["last_day"] >= days[0]["day"]
            ],
            "speed": _speed(days),
            "outputs": [
                (_daily([each for each in days if each[name] is not None], name, title, unit), explanation)
                for name, (title, unit, explanation) in OUTPUTS.items()
                if any(each[name] is not None for each in days)
            ],
        }
    return render(request, "transparency/performance.html", context)


def _daily(days: list[Data], name: str, title: str, unit: str, scale: int = 1) -> Chart:
    """A line for each of a day's auctions."""
    labels = sorted({each["day"] for each in days})
    values = {(each["auction"], each["day"]): each[name] and round(each[name] / scale, 2) for each in days}
    auctions = sorted({each["auction"] for each in days})
    series = {auction or title: [values.get((auction, day)) for day in labels] for auction in auctions}
    return chart("lines", title, unit, labels, series)


def _speed(days: list[Data]) -> Chart:
    unit, scale = performance.time_unit(days)
    found = _daily(days, "first_solution_seconds", "Time to a first solution", unit, scale)
    found["levels"]["Time limit"] = days[-1]["limit_seconds"] / scale
    return found


def _usage(rows: list[Data]) -> list[tuple[Chart, Data]]:
    """A chart for each functionality, with its latest month."""
    by_name: dict[str, list[Data]] = {}
    for row in rows:
        by_name.setdefault(row["functionality"], []).append(row)
    charts = []
    for name, own in by_name.items():
        months, means = [each["month"] for each in own], [each["mean"] for each in own]
        charts.append((chart("lines", name, "in an auction", months, {name: means}), own[-1]))
    return charts


@login_not_required
def incidents_page(request: HttpRequest) -> HttpResponse:
    chosen, context = choice_of_zone(request)
    context["page"] = page_of(request, publications.incidents(chosen))
    return render(request, "transparency/incidents.html", context)


@login_not_required
def incident_page(request: HttpRequest, pk: int) -> HttpResponse:
    (incident,) = publications.incident_lines([get_object_or_404(publications.listed_incidents(), pk=pk)])
    return render(request, "transparency/incident.html", {"incident": incident})

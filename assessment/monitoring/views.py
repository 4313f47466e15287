"""The dashboard, one functionality's usage, and a breach."""

from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from accounts import clock
from accounts.models import Algorithm, Market, User
from assessment.impact import baseline
from assessment.impact.models import Assessment
from assessment.market_data.models import DataSet, PartyUsage
from assessment.monitoring import dashboard
from assessment.monitoring.models import Breach, BreachStep
from assessment.performance import production
from assessment.studies import impact, scalability, usage_range
from assessment.studies.findings import finished
from assessment.studies.views import all_studies
from assessment.usage.history import UsageHistory, daily_totals
from core import audit
from core.web.charts import chart
from core.web.views import user_of

STUDIES = (
    ("Usage range", usage_range.USAGE_RANGE, "study-usage-range"),
    ("Impact of each product", impact.IMPACT, "study-impact"),
    ("Scalability", scalability.SCALABILITY, "study-scalability"),
)
BREACHES_SHOWN = 10
CORRECTIONS_SHOWN = 5


def chosen(request: HttpRequest) -> tuple[str, DataSet | None]:
    """From `algorithm` and `data_set` in the query. By default, the day-ahead data that counts."""
    algorithm, pk = request.GET.get("algorithm") or Algorithm.DAY_AHEAD, request.GET.get("data_set", "")
    if algorithm not in Market.values or (pk and not (pk.isdecimal() and len(pk) < 10)):
        raise Http404
    data_set = get_object_or_404(DataSet.objects.in_use(), pk=pk) if pk else DataSet.objects.counting(algorithm)
    return (data_set.algorithm if data_set else algorithm), data_set


def indicators(algorithm: str, data_set: DataSet | None) -> dict[str, Any]:
    """Real production figures are shown wherever there are any."""
    made_up = not production.on_record(algorithm, made_up=False).exists()
    return {
        "production": dashboard.production(algorithm, made_up),
        "usage": dashboard.usage(UsageHistory(data_set)) if data_set else None,
    }


def dashboard_page(request: HttpRequest) -> HttpResponse:
    algorithm, data_set = chosen(request)
    breaches = Breach.objects.filter(algorithm=algorithm)
    studies = [(title, kind, slug, finished(kind.key, data_set).first()) for title, kind, slug in STUDIES]
    context = {
        "algorithm": algorithm,
        "algorithms": Market.choices,
        "data_set": data_set,
        "data_sets": DataSet.objects.of_market(algorithm),
        "open_breaches": breaches.filter(closed_on=None).with_steps(),
        "past_breaches": breaches.exclude(closed_on=None)[:BREACHES_SHOWN],
        "struck_out": production.struck_out(algorithm)[:CORRECTIONS_SHOWN],
        "studies": [(*about, study, study and study.findings) for *about, study in studies],
        "running": all_studies().filter(data_set__algorithm=algorithm, state=Assessment.State.RUNNING),
        "engine": baseline.setup_on(algorithm, clock.today()),
    }
    return render(request, "assessment/monitoring/dashboard.html", context | indicators(algorithm, data_set))


def usage_in_detail(user: User, data_set: DataSet | None, key: str) -> dict[str, Any]:
    history = UsageHistory(data_set) if data_set else None
    line = next((each for each in history.lines() if each.key == key), None) if history else None
    if not (data_set and history and line):
        raise Http404
    reported = PartyUsage.objects.visible_to(user)
    by_party = daily_totals(reported.filter(algorithm=data_set.algorithm, made_up=data_set.made_up, functionality=key))
    days = sorted({day for series in by_party.values() for day in series})
    series = {party.name: map(counts.get, days) for party, counts in by_party.items()}
    return {
        "total": dashboard.row(line),
        "by_zone": [*map(dashboard.row, history.by_zone(key))],
        "by_party": [*map(dashboard.row, history.by_party(key, reported))],
        "charts": [
            dashboard.usage_chart(history, line),
            *([chart("lines", "As the parties report it", "In a day", days, series)] if days else []),
        ],
    }


def usage_page(request: HttpRequest, key: str) -> HttpResponse:
    _, data_set = chosen(request)
    context = usage_in_detail(user_of(request), data_set, key) | {"data_set": data_set}
    return render(request, "assessment/monitoring/usage.html", context)


def breach_page(request: HttpRequest, pk: int) -> HttpResponse:
    breach = get_object_or_404(Breach.objects.with_steps(), pk=pk)
    points = [(point, [step for step in breach.steps.all() if step.point == point]) for point in BreachStep.Point]
    context = {"breach": breach, "points": points, "events": audit.history(breach)}
    return render(request, "assessment/monitoring/breach.html", context)

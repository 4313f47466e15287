"""The roadmap, the research programmes and the corrective measures."""

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from accounts import clock
from assessment.studies.page import projections_chart
from core.web.charts import Chart, chart
from corrective.models import Stage
from transparency.public import plans
from transparency.public.withholding import Data
from transparency.views.common import algorithm_of, choice_of_zone, one_of


def _chosen(papers: list[Data], market: str, year: int) -> Data | None:
    """With no address of its own, the latest."""
    return one_of(papers, algorithm=algorithm_of(market), year=year) if market else next(iter(papers), None)


@login_not_required
def roadmap_page(request: HttpRequest, market: str = "", year: int = 0) -> HttpResponse:
    editions = plans.roadmap_headings()
    zones, context = choice_of_zone(request)
    edition = (chosen := _chosen(editions, market, year)) and plans.edition(chosen, zones)
    context |= {
        "papers": editions,
        "paper": edition,
        "workshops": [each for each in plans.workshops() if each["day"] >= clock.today()],
    }
    if edition:
        titles = edition["titles"]
        lines = [
            line | {"needs": [(reference, titles.get(reference, reference)) for reference in line["needs"]]}
            for line in sorted(edition["lines"], key=lambda line: line["go_live"])
        ]
        context |= {"lines": lines, "chart": edition["forecast"] and _forecast(edition["forecast"])}
        context["culprit"] = titles.get((edition["forecast"] or {}).get("culprit"))
    return render(request, "transparency/roadmap.html", context)


def _forecast(forecast: Data) -> Chart:
    windows, allowed = forecast["windows"], forecast["allowed_percent"]
    labels, rise_in = [each["name"] for each in windows], forecast.get("rise_in", "mean time")
    if forecast.get("projected"):
        return projections_chart(labels, windows, forecast["limit_seconds"])
    series = {"Rise": [each["increase_percent"] for each in windows]}
    levels = {} if allowed is None else {"Limit": allowed}
    return chart("bars", f"Rise in the {rise_in} from today", "%", labels, series, levels)


@login_not_required
def research_page(request: HttpRequest, market: str = "", year: int = 0) -> HttpResponse:
    programmes = plans.programme_headings()
    context = {"papers": programmes, "paper": (chosen := _chosen(programmes, market, year)) and plans.programme(chosen)}
    return render(request, "transparency/research.html", context)


@login_not_required
def measures_page(request: HttpRequest) -> HttpResponse:
    zones, context = choice_of_zone(request)
    measures = plans.measures(zones)
    context |= {
        "in_force": [each for each in measures if each["state"] == Stage.IN_FORCE],
        "announced": [each for each in measures if each["state"] == Stage.ANNOUNCED],
        "past": [each for each in measures if each["state"] not in (Stage.IN_FORCE, Stage.ANNOUNCED)],
    }
    return render(request, "transparency/measures.html", context)


@login_not_required
def measure_page(request: HttpRequest, reference: str) -> HttpResponse:
    return render(request, "transparency/measure.html", {"measure": one_of(plans.measures(), reference=reference)})

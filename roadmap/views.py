from datetime import date
from itertools import groupby

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from accounts import clock
from accounts.models import Algorithm
from assessment.impact.models import Assessment
from assessment.impact.quality.figures import PAIRS
from assessment.studies.findings import latest
from core import audit
from roadmap import duties, reading
from roadmap.models import Edition, Programme, Workshop
from roadmap.outlook import Outlook
from roadmap.services import programmes
from roadmap.studies import forecast


def roadmap_page(request: HttpRequest) -> HttpResponse:
    algorithm = request.GET.get("algorithm", "")
    algorithm = algorithm if algorithm in Algorithm.values else Algorithm.DAY_AHEAD
    outlook, study, year = Outlook(algorithm), latest(forecast.FORECAST.key, algorithm), clock.today().year
    outdated = forecast.why_outdated(study, outlook.entries) if study else ""
    findings = study.findings if study and not outdated else {}
    by_window = {window["name"]: window for window in findings.get("windows", [])}
    forecasts = Assessment.objects.filter(study=forecast.FORECAST.key, data_set__algorithm=algorithm)
    context = {
        "algorithm": algorithm,
        "algorithms": Algorithm.choices,
        "outlook": outlook,
        "headroom": [by_window.get(str(span)) for span in outlook.windows] if findings else None,
        "culprit": findings.get("culprit"),
        "clashes": [clash for entry in outlook.entries for clash in entry.clashes],
        "forecast": study,
        "outdated": outdated,
        "running": forecasts.filter(state=Assessment.State.RUNNING).first(),
        "editions": Edition.objects.filter(algorithm=algorithm).prefetch_related("ballots__motions"),
        "next_edition": duties.edition(algorithm, year + 1),
        "workshops": Workshop.objects.filter(day__year__gte=year).order_by("day"),
    }
    return render(request, "roadmap/roadmap.html", context)


def edition_page(request: HttpRequest, pk: int) -> HttpResponse:
    edition = get_object_or_404(Edition, pk=pk)
    shown = reading.of_edition(edition)
    windows = [(name, list(lines)) for name, lines in groupby(shown["lines"], lambda line: line["window"])]
    return render(request, "roadmap/edition.html", {"edition": edition, "shown": shown, "windows": windows})


def research_page(request: HttpRequest) -> HttpResponse:
    due = [duties.programme(algorithm, clock.today().year + 1) for algorithm in Algorithm.values]
    context = {
        "programmes": Programme.with_totals().prefetch_related("ballots__motions"),
        "due": [duty for duty in due if not duty.done_on],
        "waiting": programmes.unplanned().select_related("originator", "window"),
    }
    return render(request, "roadmap/research.html", context)


def programme_page(request: HttpRequest, pk: int) -> HttpResponse:
    programme = get_object_or_404(Programme.with_totals().prefetch_related("ballots__motions", "rounds"), pk=pk)
    solutions = programme.solutions.select_related("request__originator", "added_in").prefetch_related(
        "comparisons__study__data_set",
        "comparisons__study__trials",
        "comparisons__round",
        "comparisons__follow_ups__request",
    )
    PAIRS.load(each.study_id for solution in solutions for each in solution.comparisons.all())
    context = {
        "programme": programme,
        "solutions": solutions,
        "months": [date(programme.year, month, 1) for month in range(1, 13)],
        "events": audit.history(programme).order_by("-pk"),
    }
    return render(request, "roadmap/programme.html", context)

"""The list of corrective measures, and one measure with its limits."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from core import audit
from core.web.views import user_of
from corrective import causes, compliance, duties, reading
from corrective.lists import MeasureList
from corrective.models import Measure, Search
from corrective.services import checking
from corrective.steps import of_cause, remedy_step

SEARCHES_SHOWN = 5


def measures_page(request: HttpRequest) -> HttpResponse:
    context = {
        "steps": [step for cause in causes.unanswered() for step in of_cause(cause)],
        "page": MeasureList.page(request, Measure.objects.whole()),
        "searches": Search.objects.select_related("study").defer("study__baseline")[:SEARCHES_SHOWN],
    }
    return render(request, "corrective/measures.html", context)


def measure_page(request: HttpRequest, pk: int) -> HttpResponse:
    user, measure = user_of(request), get_object_or_404(Measure.objects.whole(), pk=pk)
    owed = [remedy_step(measure, user.party)] if user.party and checking.state_remedy.allows(user, measure) else []
    context = {
        "measure": measure,
        "rfc": measure.request,
        "own_steps": owed,
        "cause": reading.cause_words(measure.search),
        "duties": duties.of_measure(measure),
        "compliance": compliance.seen_by(user, measure),
        "events": audit.history(measure).order_by("-pk"),
    }
    return render(request, "corrective/measure.html", context)

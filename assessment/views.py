from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django_htmx.http import HttpResponseClientRefresh

from accounts.web import user_of
from assessment import staleness, summary
from assessment.models import Assessment
from rfc.choices import State


def assessment_page(request: HttpRequest, pk: int) -> HttpResponse:
    assessment = get_object_or_404(Assessment.objects.visible_to(user_of(request)), pk=pk)
    running = assessment.state == Assessment.State.RUNNING
    context: dict[str, object] = {
        "assessment": assessment,
        "progress": summary.progress(assessment) if running else None,
    }
    if request.headers.get("HX-Request"):
        return render(request, "assessment/_progress.html", context) if running else HttpResponseClientRefresh()
    context |= {
        "summary": summary.summarise(assessment),
        "entries": assessment.entries.select_related("request__originator"),
        "undecided": assessment.entries.filter(outcome="", request__state=State.SUBMITTED).exists(),
        "stale": staleness.why_stale(assessment),
    }
    return render(request, "assessment/assessment.html", context)

"""An assessment of requests and a study share one address, and one way to show progress."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django_htmx.http import HttpResponseClientRefresh

from assessment.impact import page as impact_page
from assessment.impact.models import Assessment
from assessment.impact.progress import progress
from assessment.studies import page as study_page
from core.web.views import user_of


def assessment_page(request: HttpRequest, pk: int) -> HttpResponse:
    assessment = get_object_or_404(Assessment.objects.visible_to(user_of(request)), pk=pk)
    running = assessment.state == Assessment.State.RUNNING
    context: dict[str, Any] = {
        "assessment": assessment,
        "progress": progress(assessment) if running else None,
        "verdicts": str(assessment.trials.exclude(verdict="").count()) if running else "",
    }
    if request.headers.get("HX-Request"):
        # Around the progress, the page shows the verdicts that there were when it was drawn.
        current = running and request.GET.get("verdicts") in (None, context["verdicts"])
        return render(request, "assessment/_progress.html", context) if current else HttpResponseClientRefresh()
    if assessment.study:
        return render(request, study_page.TEMPLATE, context | study_page.context(assessment, user_of(request)))
    return render(request, impact_page.TEMPLATE, context | impact_page.context(assessment, request.GET.get("tab", "")))

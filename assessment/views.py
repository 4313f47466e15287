from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django_htmx.http import HttpResponseClientRefresh

from assessment.impact import staleness, summary
from assessment.impact.effects import explanation
from assessment.impact.models.assessments import Assessment
from assessment.impact.study_kinds import KINDS
from assessment.studies import figures
from core.web.views import user_of
from rfc.choices import State


def assessment_page(request: HttpRequest, pk: int) -> HttpResponse:
    assessment = get_object_or_404(Assessment.objects.visible_to(user_of(request)), pk=pk)
    running = assessment.state == Assessment.State.RUNNING
    context: dict[str, Any] = {
        "assessment": assessment,
        "progress": summary.progress(assessment) if running else None,
        "verdicts": str(assessment.trials.exclude(verdict="").count()) if running else "",
    }
    if request.headers.get("HX-Request"):
        # Around the progress, the page shows the verdicts that there were when it was drawn.
        current = running and request.GET.get("verdicts") in (None, context["verdicts"])
        return render(request, "assessment/_progress.html", context) if current else HttpResponseClientRefresh()
    template, context = (_study if assessment.study else _of_requests)(assessment, context)
    return render(request, template, context)


def _study(study: Assessment, context: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    variants, effects = figures.variants(study), explanation.effects(study)
    return "assessment/study.html", context | {
        "menu_path": reverse("studies"),
        "kind": KINDS[study.study],
        "variants": variants,
        "chart": figures.variants_chart(study, variants),
        "yardstick": figures.yardstick(study),
        "method": summary.method(study),
        "engine_note": summary.engine_note(study),
        **_explained(study, {each["label"]: effects.get(each["key"]) for each in variants}),
    }


def _explained(assessment: Assessment, effects: dict[str, Any]) -> dict[str, Any]:
    known = {name: effect for name, effect in effects.items() if effect}
    return {
        "effects": known,
        "effect_charts": explanation.charts(known),
        "simulations_left": explanation.simulations_left(assessment),
    }


def _of_requests(assessment: Assessment, context: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    found = summary.summarise(assessment)
    effects = {f"{each['rank']}. {each['title']}": each["effect"] for each in found["requests"]}
    return "assessment/assessment.html", context | {
        "summary": found,
        **_explained(assessment, effects | ({"All combined": found["effect"]} if len(effects) > 1 else {})),
        "entries": assessment.entries.select_related("request__originator"),
        "undecided": assessment.entries.filter(outcome="", request__state=State.SUBMITTED).exists(),
        "stale": staleness.why_stale(assessment),
        "on_a_ballot": staleness.on_a_ballot(assessment),
        "made_up": staleness.why_made_up(assessment),
        "newer_days": staleness.newer_days(assessment),
    }

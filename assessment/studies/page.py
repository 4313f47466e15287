"""The page of a study, and the same results for the API."""

from typing import Any

from django.urls import reverse

from accounts.models import User
from assessment.impact import misfits, summary
from assessment.impact.effects import explanation
from assessment.impact.models import Assessment
from assessment.impact.page import explained
from assessment.impact.quality import figures as quality
from assessment.impact.study_kinds import KINDS
from assessment.studies import figures, wording
from core.web.charts import Chart, chart

TEMPLATE = "assessment/study.html"


def results(study: Assessment) -> dict[str, Any]:
    return {
        "method": summary.method(study),
        "engine_note": summary.engine_note(study),
        "yardstick": wording.yardstick(study),
        "rise_in": wording.rise_in(study),
        "what_is_real": wording.what_is_real(study),
        "variants": [
            figures.of_variant(each) | {"quality": quality.of_trial(each)} for each in figures.judged_trials(study)
        ],
        "quality": quality.status(study),
        "effects": explanation.effects(study),
    }


def context(study: Assessment, user: User) -> dict[str, Any]:
    found = results(study)
    effects = explanation.effects(study, in_full=True) if user.oversees else found["effects"]
    return {
        **found,
        **explained(study, effects),
        "menu_path": reverse("studies"),
        "misfits": misfits.in_words(study),
        "kind": KINDS[study.study],
        "chart": _chart(study, found["variants"], found["rise_in"]),
        "quality_tables": [(variant["label"], each) for variant in found["variants"] for each in variant["quality"]],
        "projected": any(each["projected"] for each in found["variants"]),
        "intervals": any(each["interval_percent"] for each in found["variants"]),
        "timed": not all(each["by_work"] for each in found["variants"]),
        "passes_if": wording.passes_if(study) if study.production else "",
    }


def _chart(study: Assessment, variants: list[dict[str, Any]], rise_in: str) -> Chart:
    labels, allowed = [each["label"] for each in variants], study.thresholds.increase_percent
    if allowed is None and any(each["projected"] for each in variants):
        return projections_chart(labels, variants, study.thresholds.time_limit_seconds)
    series = {rise_in.capitalize(): [each["increase_percent"] for each in variants]}
    title, *_ = [rise_in.capitalize()] if study.production else study.market_kind.indicators.values()
    return chart("bars", title, "Change (%)", labels, series, {} if allowed is None else {"Allowed": allowed})


def projections_chart(labels: list[str], variants: list[dict[str, Any]], limit_seconds: float) -> Chart:
    unit, scale = ("minutes", 60) if limit_seconds >= 120 else ("seconds", 1)
    series = {
        name: [each[key] and round(each[key] / scale, 2) for each in variants]
        for name, key in (("Mean", "production_seconds"), ("Slowest session", "slowest_seconds"))
    }
    return chart("bars", "Projected time in production", unit, labels, series, {"Time limit": limit_seconds / scale})

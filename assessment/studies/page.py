"""The page of a study."""

from typing import Any

from django.urls import reverse

from assessment.impact.models import Assessment
from assessment.impact.page import explained
from assessment.impact.study_kinds import KINDS
from assessment.studies import figures

TEMPLATE = "assessment/study.html"


def context(study: Assessment) -> dict[str, Any]:
    results = figures.results(study)
    effects = {each["label"]: results["effects"].get(each["key"]) for each in results["variants"]}
    return {
        **results,
        **explained(study, effects),
        "menu_path": reverse("studies"),
        "kind": KINDS[study.study],
        "chart": figures.variants_chart(study, results["variants"]),
    }

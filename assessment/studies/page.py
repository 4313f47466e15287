"""The page of a study."""

from typing import Any

from django.urls import reverse

from assessment.impact import summary
from assessment.impact.effects import explanation
from assessment.impact.models.assessments import Assessment
from assessment.impact.page import explained
from assessment.impact.study_kinds import KINDS
from assessment.studies import figures

TEMPLATE = "assessment/study.html"


def context(study: Assessment) -> dict[str, Any]:
    variants, effects = figures.variants(study), explanation.effects(study)
    return {
        "menu_path": reverse("studies"),
        "kind": KINDS[study.study],
        "variants": variants,
        "chart": figures.variants_chart(study, variants),
        "yardstick": figures.yardstick(study),
        "method": summary.method(study),
        "engine_note": summary.engine_note(study),
        **explained(study, {each["label"]: effects.get(each["key"]) for each in variants}),
    }

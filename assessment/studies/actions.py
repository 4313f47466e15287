from assessment.studies import impact, scalability, usage_range
from assessment.studies.forms import StudyForm
from core.action import Action

STARTED = "The study has started."


GENERAL = [
    Action(
        "study-usage-range",
        "Find the usage range",
        usage_range.study_usage_range,
        StudyForm,
        usage_range.USAGE_RANGE.explanation,
        STARTED,
    ),
    Action(
        "study-impact",
        "Measure each product's impact",
        impact.study_impact,
        StudyForm,
        impact.IMPACT.explanation,
        STARTED,
    ),
    Action(
        "study-scalability",
        "Estimate scalability",
        scalability.study_scalability,
        StudyForm,
        scalability.SCALABILITY.explanation,
        STARTED,
    ),
]

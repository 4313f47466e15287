from assessment.studies.forms import StudyForm
from assessment.studies.impact import IMPACT, study_impact
from assessment.studies.scalability import SCALABILITY, study_scalability
from assessment.studies.usage_range import USAGE_RANGE, study_usage_range
from core.action import Action

GENERAL = [
    Action(name, label, start, StudyForm, kind.explanation, "The study has started.")
    for name, label, start, kind in (
        ("study-usage-range", "Find the usage range", study_usage_range, USAGE_RANGE),
        ("study-impact", "Measure each product's impact", study_impact, IMPACT),
        ("study-scalability", "Estimate scalability", study_scalability, SCALABILITY),
    )
]

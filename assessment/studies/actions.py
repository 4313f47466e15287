from assessment.studies.forms import ImpactForm, ScalabilityForm, UsageRangeForm
from assessment.studies.impact import IMPACT, study_impact
from assessment.studies.scalability import SCALABILITY, study_scalability
from assessment.studies.usage_range import USAGE_RANGE, study_usage_range
from core.action import Action

GENERAL = [
    Action(name, label, start, form, kind.explanation, "The study has started.")
    for name, label, start, form, kind in (
        ("study-usage-range", "Find the usage range", study_usage_range, UsageRangeForm, USAGE_RANGE),
        ("study-impact", "Measure each product's impact", study_impact, ImpactForm, IMPACT),
        ("study-scalability", "Estimate scalability", study_scalability, ScalabilityForm, SCALABILITY),
    )
]

from accounts.action import Action, Place
from assessment.models import Breach, EngineVersion
from assessment.monitoring import forms
from assessment.services import breaches, engines
from assessment.studies import impact, scalability, usage_range

STARTED = "The study has started."

GENERAL = [
    Action(
        "study-usage-range",
        "Find the usage range",
        usage_range.study_usage_range,
        forms.StudyForm,
        usage_range.USAGE_RANGE.explanation,
        STARTED,
    ),
    Action(
        "study-impact",
        "Measure each product's impact",
        impact.study_impact,
        forms.StudyForm,
        impact.IMPACT.explanation,
        STARTED,
    ),
    Action(
        "study-scalability",
        "Estimate scalability",
        scalability.study_scalability,
        forms.StudyForm,
        scalability.SCALABILITY.explanation,
        STARTED,
    ),
    Action(
        "report-non-compliance",
        "Report a non-compliance",
        breaches.report_non_compliance,
        forms.NonComplianceForm,
        "This opens the steps of Art. 8(2), and tells the regulators and the decision body at once.",
        "The regulators have been told.",
    ),
    Action(
        "register-engine",
        "Register an engine version",
        engines.register_engine,
        forms.EngineForm,
        "Assessments use the version that will be in production at the go-live (Art. 18(4)).",
        "{} is registered.",
    ),
]

PLACES = [
    Place(
        "breach",
        "breaches",
        [
            Action(
                "record-step",
                "Record a step",
                breaches.record_step,
                forms.StepForm,
                done="The step is recorded.",
                explanation="A breach can be closed once all five steps of Art. 8(2) are recorded.",
            ),
            Action("close", "Close it", breaches.close_breach, done="It is closed."),
        ],
        lambda user: Breach.objects.all(),
    ),
    Place(
        "engine",
        "engines",
        [
            Action(
                "edit",
                "Change its date",
                engines.redate_engine,
                forms.EngineDateForm,
                "Assessments that would now run on another version become stale.",
                done="The date is saved.",
            )
        ],
        lambda user: EngineVersion.objects.all(),
    ),
]

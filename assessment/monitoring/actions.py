from accounts.models import Scope
from assessment.models import Breach, EngineVersion
from assessment.monitoring import forms
from assessment.services import breaches, daily_figures, engines
from assessment.studies import impact, scalability, usage_range
from core.action import Action, Place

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
        "This opens the steps of Art. 8(2), and sends a notice to the decision body and to each regulator's account.",
        "It is reported. Now see that all regulators and ACER are informed, and record step (a).",
    ),
    Action(
        "withdraw-figures",
        "Withdraw daily figures",
        daily_figures.withdraw_figures,
        forms.FiguresWithdrawalForm,
        "For figures imported under the wrong day, auction or algorithm. They stay on record, but no longer count. To "
        "correct a figure, import its day again.",
        "Withdrawn: {}.",
        then="monitoring",
        scope=Scope.IMPORT,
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
            Action(
                "withdraw",
                "Withdraw it",
                breaches.withdraw_breach,
                forms.WithdrawalForm,
                "It stays on record, but leaves the public pages and coming reports. All who were told of it are told.",
                "It is withdrawn.",
            ),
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

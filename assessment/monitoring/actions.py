from accounts.models import Scope
from assessment.impact.engines import register
from assessment.impact.engines.forms import EngineDateForm, EngineForm
from assessment.impact.models.engines import EngineVersion
from assessment.market_data import daily_figures
from assessment.market_data.uploads.forms import FiguresWithdrawalForm
from assessment.monitoring import breaches, forms
from assessment.monitoring.models import Breach
from assessment.studies import impact, scalability, usage_range
from assessment.studies.forms import StudyForm
from core.action import Action, Place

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
        FiguresWithdrawalForm,
        "For figures imported under the wrong day, auction or algorithm. They stay on record, but no longer count. To "
        "correct a figure, import its day again.",
        "Withdrawn: {}.",
        then="monitoring",
        scope=Scope.IMPORT,
    ),
    Action(
        "register-engine",
        "Register an engine version",
        register.register_engine,
        EngineForm,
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
                register.redate_engine,
                EngineDateForm,
                "Assessments that would now run on another version become stale.",
                done="The date is saved.",
            )
        ],
        lambda user: EngineVersion.objects.all(),
    ),
]

from assessment.monitoring import breaches, forms
from assessment.monitoring.models import Breach
from core.action import Action, Place

GENERAL = [
    Action(
        "report-non-compliance",
        "Report a non-compliance",
        breaches.report_non_compliance,
        forms.NonComplianceForm,
        "This opens the steps of Art. 8(2), and sends a notice to the decision body and to each regulator's account.",
        "It is reported. Now see that all regulators and ACER are informed, and record step (a).",
    ),
]

BREACH = Place(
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
        Action("close", "Close the breach", breaches.close_breach, done="It is closed."),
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
)

PLACES = [BREACH]

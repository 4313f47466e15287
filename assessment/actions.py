from accounts.action import Action, Place
from accounts.policies import set_policy
from assessment import forms
from assessment.models import Assessment, StoredSession
from assessment.services import clearing, importing, starting
from assessment.uploading.actions import UPLOAD

ON_REQUEST = [
    Action(
        "try",
        "Try it",
        starting.try_request,
        forms.TryForm,
        "Runs your change alone on a sample of stored days, for your estimate under Art. 13(4). "
        "Only your party sees the result, and it binds nobody.",
        "The trial run has started.",
    )
]

ON_WINDOW = [
    Action(
        "assess",
        "Start the assessment",
        starting.start_assessment,
        forms.StartForm,
        "Each stored session is cleared without and with the window's requests, as it was and as it is expected to be "
        "in a year. If together they fail, each is then assessed alone (Art. 17(5), (6) and 18).",
        "The assessment has started.",
    )
]

GENERAL = [
    UPLOAD,
    Action(
        "import-sessions",
        "Import market data",
        importing.import_sessions,
        forms.ImportForm,
        "If any file has a fault, none is stored. Only the secretariat and regulators can see order books.",
        "{}",
    ),
    Action(
        "set-thresholds",
        "Change the thresholds",
        set_policy,
        forms.ThresholdsForm,
        "From its start date, assessments made under other thresholds are stale. Past decisions keep theirs.",
    ),
    Action(
        "set-growth",
        "Change the anticipated growth",
        set_policy,
        forms.GrowthForm,
        "The near-future scenario is the historical one with this much more usage (Art. 7(4)).",
    ),
    Action("set-quota", "Change the quota of trial runs", set_policy, forms.QuotaForm),
    Action("set-monitoring", "Change the monitoring", set_policy, forms.MonitoringForm),
]

PLACES = [
    Place(
        "session",
        "sessions",
        [Action("clear", "Clear the session", clearing.clear_session, done="A worker will clear the session.")],
        lambda user: StoredSession.objects.all(),
    ),
    Place(
        "assessment",
        "assessments",
        [
            Action(
                "assess-set",
                "Assess another set",
                starting.assess_set,
                forms.SetForm,
                "Requests can be accepted only as a set that has been assessed together.",
                "The set is being assessed.",
            ),
            Action(
                "cancel", "Cancel the assessment", starting.cancel_assessment, explanation="It will have no verdict."
            ),
        ],
        Assessment.objects.visible_to,
    ),
]

from accounts.models import Scope
from assessment.impact import forms, reassessing, starting, steering
from assessment.impact.engines import register
from assessment.impact.engines.forms import EngineDateForm, EngineForm
from assessment.impact.models import Assessment, EngineVersion, Measurement
from assessment.impact.runs import imported_times, replaying
from core.action import Action, Place
from core.policy_form import policy_action

REPLAY = (
    "A worker builds the sessions again from the stored inputs, clears them, and compares all but the times: "
    "the count of work, the prices and the accepted orders (Art. 21(3)). The verdict does not change."
)

ON_REQUEST = [
    Action(
        "try",
        "Start a trial run",
        starting.try_request,
        forms.TryForm,
        "Runs your change alone on a sample of stored days, for your estimate under Art. 13(4). "
        "Only your party sees the result, and it binds nobody.",
        "The trial run has started.",
    ),
    Action(
        "reassess",
        "Assess it again",
        reassessing.reassess,
        forms.ReassessForm,
        "It was accepted on another version of the algorithm than the one that it goes live on (Art. 18(4)). It is "
        "assessed with those accepted together with it that are not live yet. The decision stands, and what passes "
        "can go live.",
        "The assessment has started.",
    ),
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
    policy_action(
        "set-quota",
        "Change the quota of trial runs",
        forms.QuotaForm,
        "It limits how many trial runs each party can start on its own requests.",
    ),
    policy_action(
        "set-disclosure",
        "Change the disclosure of market effects",
        forms.DisclosureForm,
        "Parties and published reports get market effects only as means over at least this many days. "
        "A higher number also hides those of earlier assessments that have fewer days. Published reports stay.",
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

ASSESSMENT = Place(
    "assessment",
    "assessments",
    [
        Action(
            "assess-set",
            "Assess another set",
            steering.assess_set,
            forms.SetForm,
            "Requests can be accepted only as a set that has been assessed together.",
            "The set is being assessed.",
        ),
        Action(
            "cancel",
            "Cancel the assessment",
            steering.cancel_assessment,
            explanation="It will have no verdict. What has been measured is kept, in case you resume it.",
            done="The assessment is cancelled.",
        ),
        Action(
            "resume",
            "Resume the assessment",
            steering.resume_assessment,
            explanation="Only the runs that did not finish are done again.",
            done="The assessment is resumed.",
        ),
        Action(
            "import-times",
            "Import run times",
            imported_times.import_times,
            forms.TimesForm,
            "Clear each run's inputs on the engine, without and with the change, and fill in the template. "
            "Changegate cannot verify such times, and reports say so.",
            "Runs with their times imported: {}.",
            template="assessment/import_times.html",
            scope=Scope.IMPORT,
        ),
        Action(
            "replay",
            "Replay every run",
            replaying.replay_assessment,
            explanation=REPLAY,
            done="Workers will replay the runs. The list of runs shows what they find.",
        ),
    ],
    Assessment.objects.visible_to,
)

RUN = Place(
    "run",
    "runs",
    [Action("replay", "Replay the run", replaying.replay_run, explanation=REPLAY, done="A worker will replay it.")],
    Measurement.objects.visible_to,
)

ENGINE = Place(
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
)

PLACES = [ASSESSMENT, RUN, ENGINE]

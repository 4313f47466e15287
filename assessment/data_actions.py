"""What can be done to stored data, and to the runs made on it."""

from accounts.models import Scope
from assessment.models import DataSet, Measurement, StoredSession
from assessment.services import clearing, data_sets, importing, replaying, streams
from assessment.uploading import forms
from assessment.uploading.actions import UPLOAD
from core.action import Action, Place

REPLAY = (
    "A worker builds the sessions again from the stored inputs, clears them, and compares all that no clock decides: "
    "the count of work, the prices and the accepted orders (Art. 21(3)). The verdict does not change."
)

KEPT = "Past runs keep their files, but an assessment that used it goes stale."

GENERAL = [
    UPLOAD,
    Action(
        "import-sessions",
        "Import market data",
        importing.import_sessions,
        forms.ImportForm,
        "If any file has a fault, none is stored. Only the secretariat and regulators can see order books.",
        "{}",
        scope=Scope.IMPORT,
    ),
    Action(
        "generate-streams",
        "Make up event streams",
        streams.store_generated,
        forms.GenerateForm,
        "Days of continuous trading on real bidding zones, with every order and capacity invented. "
        "Whatever is assessed on them says so.",
        "{}",
    ),
]

PLACES = [
    Place(
        "data-set",
        "data-sets",
        [
            Action(
                "make-it-count",
                "Make it the data set that counts",
                data_sets.name_as_counting,
                explanation="The public usage figures, monitoring and the yearly reports of its market then come "
                "from it, and forms and previews start from it. Later imports under other names do not change that.",
                done="It is now the data set that counts.",
            ),
            Action(
                "withdraw",
                "Withdraw the data set",
                data_sets.withdraw_data_set,
                forms.WithdrawForm,
                f"Nothing new will use it, and its name is free again. {KEPT}",
                "The data set is withdrawn.",
            ),
            Action(
                "publish-prices",
                "Publish the volumes and prices",
                streams.publish_prices,
                explanation="Each past day of this data set, and each that is imported later, is replayed on "
                "Changegate's own engine. Anyone can then see each contract's volumes and average prices in each zone "
                "(Art. 20(6)). Orders stay secret, though a contract with a single trade shows that trade's price.",
                done="Workers are replaying the days, and each is public once it is done.",
            ),
            Action(
                "withdraw-prices",
                "Take them off the public pages",
                streams.withdraw_prices,
                done="They are no longer public.",
            ),
        ],
        lambda user: DataSet.objects.all(),
    ),
    Place(
        "session",
        "sessions",
        [
            Action("clear", "Clear the session", clearing.clear_session, done="A worker will clear the session."),
            Action(
                "withdraw",
                "Withdraw the session",
                data_sets.withdraw_session,
                forms.WithdrawForm,
                f"To correct it, upload the right file instead. {KEPT}",
                "The session is withdrawn.",
            ),
        ],
        lambda user: StoredSession.objects.all(),
    ),
    Place(
        "run",
        "runs",
        [Action("replay", "Replay the run", replaying.replay_run, explanation=REPLAY, done="A worker will replay it.")],
        Measurement.objects.visible_to,
    ),
]

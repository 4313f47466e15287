"""What can be done to stored data."""

from accounts.models import Scope
from assessment.market_data import daily_figures, data_sets, streams
from assessment.market_data.models import DataSet, StoredSession
from assessment.market_data.uploads import actions as uploads
from assessment.market_data.uploads import forms
from assessment.market_data.viewer import clearing
from core.action import Action, Place

KEPT = "Past runs keep their files, but an assessment that used it goes stale."
RECAST = "An assessment that has used it the other way goes stale."

GENERAL = [
    uploads.UPLOAD,
    Action(
        "generate-streams",
        "Make up event streams",
        streams.store_generated,
        forms.GenerateForm,
        "Days of continuous trading on real bidding zones, with every order and capacity invented. "
        "Whatever is assessed on them says so.",
        "{}",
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
]

DATA_SET = Place(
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
            "declare-whole",
            "Declare it the whole market",
            data_sets.declare_whole,
            explanation="Assessments then take its days as they are, and add no made-up rest of Europe. Do this only "
            f"if production clears nothing more: a change weighs far more in a part of the market. {RECAST}",
            done="It counts as the whole market.",
        ),
        Action(
            "declare-partial",
            "Declare it a part of the market",
            data_sets.declare_partial,
            explanation=f"Assessments then make up the zones of Europe that its days lack. {RECAST}",
            done="It counts as a part of the market.",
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
            "the bundled engine. Anyone can then see each contract's volumes and average prices in each zone "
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
)

SESSION = Place(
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
)

PLACES = [DATA_SET, SESSION, uploads.PLACE]

"""What can be done to stored data, and to the runs made on it."""

from accounts.action import Action, Place
from assessment.models import DataSet, Measurement, StoredSession
from assessment.services import clearing, replaying, streams

REPLAY = (
    "A worker builds the sessions again from the stored inputs, clears them, and compares all that no clock decides: "
    "the count of work, the prices and the accepted orders (Art. 21(3)). The verdict does not change."
)

PLACES = [
    Place(
        "data-set",
        "data-sets",
        [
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
        [Action("clear", "Clear the session", clearing.clear_session, done="A worker will clear the session.")],
        lambda user: StoredSession.objects.all(),
    ),
    Place(
        "run",
        "runs",
        [Action("replay", "Replay the run", replaying.replay_run, explanation=REPLAY, done="A worker will replay it.")],
        Measurement.objects.visible_to,
    ),
]

"""The demo's meetings: a past one with approved minutes, and one today for a visitor to run."""

from collections.abc import Mapping
from datetime import time, timedelta

from accounts import clock
from accounts.models import User
from transparency.services.decisions import publish
from voting.meetings.services import agenda, attendance, calling, minuting
from voting.models import Ballot, Meeting
from voting.rules.tally import FOR
from voting.services import ballots, recording, votes

# They are enough to carry a motion, so no contest could change the result, and it is final on the day.
VOTE_THEMSELVES = ("nemo-voter", "tso-voter", "tso-voter-2")


def _call(secretariat: User) -> Meeting:
    title, place = "Monthly meeting", "Online (a made-up example)"
    return calling.call_meeting(
        secretariat, title=title, day=clock.today(), starts=time(10), ends=time(13), place=place
    )


def decide(secretariat: User, people: Mapping[str, User], ballot: Ballot) -> None:
    """Three parties cast their own votes. The secretariat records those of the other two, one of them by proxy."""
    meeting = _call(secretariat)
    agenda.add_due(secretariat, meeting, topics=[], written=[ballot])
    parties = {name: person.party_id for name, person in people.items() if person.is_voter and person.party_id}
    voices = {party: party for party in parties.values()} | {parties["tso-voter-3"]: parties["tso-voter-2"]}
    attendance.take_attendance(secretariat, meeting, voices=voices, people="The secretariat took the chair.")
    choices = {motion.reference: FOR for motion in ballot.motions.all()}
    for voter in (people[name] for name in VOTE_THEMSELVES):
        assert voter.party
        votes.cast_votes(voter, ballot, choices={voter.party: choices})
    recording.record_votes(secretariat, ballot, calls=dict.fromkeys(choices, recording.RollCall({}, FOR)))
    ballots.close_ballot(secretariat, ballot)
    publish(secretariat, ballot)
    _minute(secretariat, meeting, people["tso-staff"])


def _minute(secretariat: User, meeting: Meeting, owner: User) -> None:
    said = {meeting.items.get(ballot__isnull=False).pk: "The secretariat presented the assessment and its proposals."}
    minuting.edit_minutes(secretariat, meeting, discussions=said, remarks="", version=0)
    due = meeting.day + timedelta(days=18)
    action = minuting.set_action(secretariat, meeting, text="Send the plan for the tests", owner=owner.party, due=due)
    minuting.circulate(secretariat, meeting)
    with clock.pretend(clock.end_of(due) - timedelta(hours=14)):
        minuting.finish_action(owner, action, note="Sent to all parties.")
        minuting.approve(secretariat, meeting, how="In writing, with no correction asked for.")


def call_todays(secretariat: User) -> None:
    text = "The secretariat reports on production's times since the last meeting."
    agenda.add_item(secretariat, _call(secretariat), title="Performance of the algorithm", text=text)

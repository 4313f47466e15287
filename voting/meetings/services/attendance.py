"""Who is in the room, who holds whose proxy, and whether that makes a quorum."""

from collections import defaultdict
from collections.abc import Mapping

from django.db.models import Q, QuerySet

from accounts import clock
from accounts.models import Algorithm, Party, User
from core.errors import RefusedError
from core.service import secretariat, service
from core.wording import in_words, listed
from voting import readiness
from voting.electorate import VOTING_RULE, present_seats
from voting.meetings import events
from voting.meetings.services.agenda import not_frozen
from voting.models import MOTIONS, Attendance, Ballot, Meeting, VoteShare
from voting.rules.tally import quorum_in_words


def parties_of(meeting: Meeting) -> QuerySet[Party]:
    """The parties that have a vote today, have a seat on one of the meeting's ballots, or are in its attendance."""
    seated = {party for ballot in meeting.ballots.all() for party in ballot.parties}
    seated |= set(meeting.attendance.values_list("party", flat=True))
    return Party.objects.filter(Q(pk__in=VoteShare.objects.values("party")) | Q(pk__in=seated))


def _has_come(actor: User, meeting: Meeting) -> None:
    if clock.today() < meeting.day:
        raise RefusedError(f"Attendance is taken on the day of the meeting, {in_words(meeting.day)}.")


@service(secretariat, not_frozen, _has_come)
def take_attendance(actor: User, meeting: Meeting, *, voices: Mapping[int, int], people: str = "") -> str:
    """For each party that attends, the one that speaks for it: itself, or the holder of its proxy.

    Such a proxy lets the secretariat record a vote, which the party can contest. It lets nobody cast one.
    """
    names = {party.pk: party.name for party in parties_of(meeting)}
    if not voices or (voices.keys() | set(voices.values())) - names.keys():
        raise RefusedError("Mark at least one party of the decision body as present.")
    holders = {party: holder for party, holder in voices.items() if holder != party}
    for party, holder in holders.items():
        if voices.get(holder) != holder:
            message = f"A proxy's holder must be present itself, and {names[holder]} is not marked so."
            raise RefusedError(message, field=f"party-{party}")
    meeting.attendance.all().delete()
    rows = Attendance.objects.bulk_create(
        Attendance(
            meeting=meeting,
            party_id=party,
            name=name,
            present=voices.get(party) == party,
            holder_id=holders.get(party),
            holder_name=names[holders[party]] if party in holders else "",
        )
        for party, name in names.items()
    )
    alike: dict[str, list[str]] = defaultdict(list)
    for algorithm, label in Algorithm.choices:
        if present_seats(algorithm):
            alike[_quorum(meeting, algorithm, voices)].append(label)
    meeting.quorum = [[listed(labels).capitalize(), text] for text, labels in alike.items()]
    meeting.people = people
    if meeting.stage == Meeting.Stage.CALLED:
        meeting.stage = Meeting.Stage.HELD
    meeting.save()
    summary = " ".join(f"{label}: {text}." for label, text in in_groups(rows))
    events.ATTENDANCE_TAKEN.record(actor, meeting, summary=summary)
    return " ".join(f"{label}: {text[0].lower()}{text[1:]}" for label, text in meeting.quorum)


def _quorum(meeting: Meeting, algorithm: str, voices: Mapping[int, int]) -> str:
    seats = present_seats(algorithm)
    electorate = {seat.party for seat in seats}
    attending = [party for party, holder in voices.items() if holder in electorate]
    return quorum_in_words(VOTING_RULE.on(algorithm, meeting.day).values, seats, attending)


def quorum_on(ballot: Ballot) -> str:
    """The quorum in words, counting the parties that attend and those that have voted without attending."""
    voted = {party for motion in MOTIONS.of(ballot) for party in motion.choices()}
    return quorum_in_words(ballot.rule, ballot.seats, readiness.attending(ballot).keys() | voted)


def in_groups(rows: list[Attendance]) -> list[list[str]]:
    groups = {
        "Present": [row.name for row in rows if row.present],
        "By proxy": [f"{row.name} (held by {row.holder_name})" for row in rows if row.holder_id],
        "Absent": [row.name for row in rows if not row.attends],
    }
    return [[f"{label} ({len(names)})", ", ".join(names)] for label, names in groups.items() if names]

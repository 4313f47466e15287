"""How a ballot is decided: in writing, perhaps under “silence is consent”, or in a meeting."""

from dataclasses import asdict, dataclass
from datetime import date

from django.db.models import Q

from accounts.models import User
from core import notices
from core.errors import RefusedError
from core.service import secretariat, service
from core.wording import in_words, listed
from rfc.models import Request, Window
from rfc.services import common
from voting import events, readiness
from voting.electorate import VOTING_RULE, present_seats
from voting.models import MOTIONS, AgendaItem, Ballot, Meeting


@dataclass(frozen=True)
class Terms:
    closes_on: date  # a meeting's day takes its place
    meeting: Meeting | None = None
    silence_is_consent: bool = False


def open_ballot(
    actor: User, ballot: Ballot, algorithm: str, terms: Terms, about: Window | Request | None = None
) -> None:
    """Freezes the rule and the electorate of a new ballot, saves it and tells the voters."""
    rule = VOTING_RULE.in_force(algorithm)
    ballot.rule_values, ballot.rule_version = asdict(rule.values), rule.label
    ballot.electorate = [asdict(seat) for seat in present_seats(algorithm)]
    if terms.silence_is_consent and not rule.values.silence_allowed:
        raise RefusedError("The voting rule does not allow this. It is set under Settings.", field="silence_is_consent")
    if terms.silence_is_consent and (untold := readiness.without_a_voter(algorithm)):
        message = f"Nobody would be told for {listed(untold)}, so its silence means nothing. Invite a voting member."
        raise RefusedError(message, field="silence_is_consent")
    _set(ballot, terms, about)
    opened = events.OPENED_UNDER_SILENCE if ballot.silence_is_consent else events.OPENED
    opened.record(actor, ballot, closes_on=ballot.closes_on)
    notices.notify(
        notices.voters_of(ballot.parties), f"A ballot on {ballot} is {_in_words(ballot)}", ballot.get_absolute_url()
    )


def _set(ballot: Ballot, terms: Terms, about: Window | Request | None) -> None:
    meeting = terms.meeting and Meeting.objects.get(pk=terms.meeting.pk)
    if meeting and terms.silence_is_consent:
        raise RefusedError("Silence is consent only in a written procedure.", field="silence_is_consent")
    if meeting and not meeting.takes_motions:
        raise RefusedError(f"The meeting “{meeting}” takes no more motions.", field="meeting")
    ballot.meeting, ballot.silence_is_consent = meeting, terms.silence_is_consent
    ballot.closes_on = meeting.day if meeting else terms.closes_on
    common.require_future(ballot.closes_on, "closes_on")
    ballot.save()
    if meeting and not meeting.items.filter(ballot=ballot).exists():
        _put_on_the_agenda(meeting, ballot, about)


def _put_on_the_agenda(meeting: Meeting, ballot: Ballot, about: Window | Request | None) -> None:
    """Under the item that was waiting for it, if there is one."""
    subject = {"window" if isinstance(about, Window) else "request": about} if about else {}
    waiting = meeting.items.filter(Q(ballot=None) | Q(ballot__state=Ballot.State.CANCELLED), **subject)
    item = waiting.filter(topic__startswith="decision").first() if about else None
    item = item or AgendaItem(meeting=meeting, position=meeting.items.count() + 1, title=ballot.title, **subject)
    item.ballot = ballot
    item.save()


def _in_words(ballot: Ballot) -> str:
    if ballot.meeting:
        return f"to be decided in the meeting “{ballot.meeting}”. Votes can be given there, or cast beforehand."
    silence = " Silence is consent: a party that has not voted by then counts as for every motion."
    return f"open until the end of {in_words(ballot.closes_on)}." + silence * ballot.silence_is_consent


def can_be_rescheduled(actor: User, ballot: Ballot) -> None:
    """After its last day, a ballot can be moved only if it was for a meeting and most parties gave no vote.

    Otherwise, moving it would be a way to escape its result.
    """
    motions = MOTIONS.of(ballot)
    if ballot.state != Ballot.State.OPEN or any(motion.reopened_on for motion in motions):
        raise RefusedError(f"The voting on {ballot} has been ended.")
    if ballot.takes_votes:
        return
    if not ballot.meeting_id or any(2 * len(motion.choices()) >= len(ballot.parties) for motion in motions):
        raise RefusedError(f"The voting on {ballot} has ended, so its result stands. Close the ballot instead.")


def subject_of(ballot: Ballot) -> Window | Request | None:
    return (ballot.assessment.window if ballot.assessment else None) or next(iter(ballot.requests), None)


def reschedule(actor: User, ballot: Ballot, terms: Terms) -> None:
    """The votes that were given stand."""
    can_be_rescheduled(actor, ballot)
    if ballot.silence_is_consent:
        raise RefusedError(f"The ballot on {ballot} runs under “silence is consent”, and stays in writing.")
    _set(ballot, terms, subject_of(ballot))
    events.RESCHEDULED.record(actor, ballot, terms=f"It is {_in_words(ballot)}")
    text = f"The ballot on {ballot} is now {_in_words(ballot)}"
    notices.notify(notices.voters_of(ballot.parties), text, ballot.get_absolute_url())


def _of_a_meeting(actor: User, ballot: Ballot) -> None:
    if not ballot.meeting_id:
        raise RefusedError("This ballot is a written procedure already.")


@service(secretariat, _of_a_meeting, can_be_rescheduled)
def continue_in_writing(actor: User, ballot: Ballot, *, closes_on: date) -> None:
    reschedule(actor, ballot, Terms(closes_on))

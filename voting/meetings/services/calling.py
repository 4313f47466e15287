"""Calling a meeting, changing it and cancelling it."""

from datetime import date, time, timedelta

from accounts import clock
from accounts.models import User
from core.errors import RefusedError
from core.service import require_text, secretariat, service
from rfc.services import common
from voting.meetings import due, events, invitations
from voting.meetings.services import agenda
from voting.models import Ballot, Meeting
from voting.services import opening

IN_WRITING_FOR = timedelta(days=14)


def _require_sound(meeting: Meeting) -> None:
    common.require_future(meeting.day, "day")
    if meeting.ends <= meeting.starts:
        raise RefusedError("It must end after it starts.", field="ends")


@service(secretariat)
def call_meeting(actor: User, *, title: str, day: date, starts: time, ends: time, place: str) -> Meeting:
    meeting = Meeting(title=title, day=day, starts=starts, ends=ends, place=place)
    _require_sound(meeting)
    meeting.save()
    events.CALLED.record(actor, meeting, when=meeting.when, place=place)
    for item in due.items(meeting):
        agenda.append(actor, meeting, item)
    invitations.invite(meeting)
    return meeting


def _not_yet_held(actor: User, meeting: Meeting) -> None:
    if meeting.stage != Meeting.Stage.CALLED:
        cancelled = meeting.stage == Meeting.Stage.CANCELLED
        raise RefusedError("The meeting is cancelled." if cancelled else "The meeting has been held.")


@service(secretariat, _not_yet_held)
def change_meeting(
    actor: User, meeting: Meeting, *, title: str, day: date, starts: time, ends: time, place: str
) -> None:
    """Its ballots move with it."""
    details = {"title": title, "day": day, "starts": starts, "ends": ends, "place": place}
    changed = {name for name, value in details.items() if getattr(meeting, name) != value}
    if not changed:
        raise RefusedError("Nothing was changed.")
    vars(meeting).update(details, sequence=meeting.sequence + 1)
    _require_sound(meeting)
    meeting.save()
    events.CHANGED.record(actor, meeting, title=title, when=meeting.when, place=place)
    for ballot in meeting.ballots.filter(state=Ballot.State.OPEN) if "day" in changed else ():
        opening.reschedule(actor, ballot, opening.Terms(day, meeting))
    invitations.send(meeting, f"Changed: {title} is now on {meeting.when}. Place: {place}")


@service(secretariat, _not_yet_held)
def cancel_meeting(actor: User, meeting: Meeting, *, reason: str) -> None:
    """Its open ballots go on in writing."""
    require_text(reason, "reason", "Give a reason. Those invited will read it.")
    meeting.stage, meeting.sequence = Meeting.Stage.CANCELLED, meeting.sequence + 1
    meeting.save()
    events.CANCELLED.record(actor, meeting, reason=reason)
    for ballot in meeting.ballots.filter(state=Ballot.State.OPEN):
        closes_on = meeting.day if meeting.day > clock.today() else clock.today() + IN_WRITING_FOR
        opening.reschedule(actor, ballot, opening.Terms(closes_on))
    invitations.send(meeting, f"Cancelled: {meeting}. {reason}")

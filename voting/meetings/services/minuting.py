"""Editing, circulating and approving the minutes, and the actions that they give."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from datetime import date

from django.urls import reverse

from accounts import clock
from accounts.models import Party, User
from core import notices
from core.audit import latest_hash
from core.errors import ForbiddenError, RefusedError
from core.service import require_text, secretariat, service
from core.wording import in_words, listed
from voting.meetings import events, minutes
from voting.meetings.services.agenda import not_frozen
from voting.models import MOTIONS, UNDER_WAY, ActionItem, Ballot, Meeting
from voting.report import Block, Section, seal
from voting.rules import contesting


def _held(actor: User, meeting: Meeting) -> None:
    not_frozen(actor, meeting)
    if meeting.stage == Meeting.Stage.CALLED:
        raise RefusedError("The minutes begin with the attendance. Take that first.")


@service(secretariat, _held)
def edit_minutes(actor: User, meeting: Meeting, *, discussions: Mapping[int, str], remarks: str, version: int) -> None:
    """Save the text of each item's discussion. Votes and attendance come from the record, and are corrected there."""
    if version != meeting.minutes_version:
        raise RefusedError("A colleague has edited the minutes since you opened them. Copy your text, and start again.")
    for item in meeting.items.filter(pk__in=discussions):
        item.discussion = discussions[item.pk]
        item.save()
    meeting.remarks, meeting.minutes_version = remarks, version + 1
    meeting.save()
    events.MINUTES_EDITED.record(actor, meeting)


@service(secretariat, _held)
def circulate(actor: User, meeting: Meeting) -> None:
    draft = minutes.draft(meeting)
    if minutes.is_circulated(meeting, draft):
        raise RefusedError("Nothing has changed since the last draft was circulated.")
    edition = meeting.editions.create(number=meeting.editions.count() + 1, document=asdict(draft))
    meeting.stage = Meeting.Stage.CIRCULATED
    meeting.save()
    events.CIRCULATED.record(actor, meeting, number=edition.number)
    text = f"{edition} of {meeting} is ready. Ask for any correction before it is approved."
    notices.notify(notices.VOTERS, text, reverse("minutes", args=[meeting.pk]))


def _voter(actor: User, meeting: Meeting) -> None:
    if not actor.is_voter:
        raise ForbiddenError("Only a voting member can do this.")


def _circulated(actor: User, meeting: Meeting) -> None:
    not_frozen(actor, meeting)
    if meeting.stage != Meeting.Stage.CIRCULATED:
        raise RefusedError("No draft of the minutes has been circulated.")


@service(_voter, _circulated)
def ask_for_correction(actor: User, meeting: Meeting, *, text: str) -> None:
    require_text(text, "text", "Say what should be corrected.")
    events.CORRECTION_ASKED.record(actor, meeting, number=meeting.editions.count(), text=text)
    told = f"{actor.party} asks for a correction to the minutes of {meeting}: {text}"
    notices.notify(notices.SECRETARIAT, told, reverse("minutes", args=[meeting.pk]))


def _record_is_final(actor: User, meeting: Meeting) -> None:
    if under_way := list(meeting.ballots.filter(state__in=UNDER_WAY)):
        raise RefusedError(f"Close the ballot on {listed(under_way)} first: the minutes give its results.")
    motions = MOTIONS.load(meeting.ballots.filter(state=Ballot.State.CLOSED))
    entries = [contesting.open_entries(motion.standing(), clock.today()) for motion in motions]
    if last := max((day for each in entries for day in each.values()), default=None):
        raise RefusedError(f"Recorded votes can be contested until the end of {in_words(last)}. Wait until then.")


@service(secretariat, _circulated, _record_is_final)
def approve(actor: User, meeting: Meeting, *, how: str) -> None:
    """Only what the members were sent can be approved."""
    require_text(how, "how", "Say when and how the decision body approved them.")
    draft, number = minutes.draft(meeting), meeting.editions.count()
    if not minutes.is_circulated(meeting, draft):
        raise RefusedError(f"The minutes or the record have changed since draft {number}. Circulate them again first.")
    events.APPROVED.record(actor, meeting, number=number, how=how)
    facts = [["Approved", how], ["Recorded by", f"{actor}, on {in_words(clock.today())}"]]
    final = replace(draft, sections=[*draft.sections, Section("Approval", [Block(facts=facts)]), seal(latest_hash())])
    meeting.editions.create(number=number + 1, document=asdict(final), approved=True)
    meeting.stage = Meeting.Stage.APPROVED
    meeting.save()
    notices.notify(notices.VOTERS, f"The minutes of {meeting} are approved.", reverse("minutes", args=[meeting.pk]))


def _can_be_set(actor: User, subject: Meeting | ActionItem) -> None:
    _held(actor, subject if isinstance(subject, Meeting) else subject.meeting)


def _not_done(actor: User, subject: Meeting | ActionItem) -> None:
    if isinstance(subject, ActionItem) and subject.done_on:
        raise RefusedError("This action is done.")


@service(secretariat, _can_be_set, _not_done)
def set_action(actor: User, subject: Meeting | ActionItem, *, text: str, owner: Party | None, due: date) -> ActionItem:
    action = ActionItem(meeting=subject) if isinstance(subject, Meeting) else subject
    if due < action.meeting.day:
        raise RefusedError("It cannot be due before the meeting.", field="due")
    action.text, action.owner, action.due = text, owner, due
    action.save()
    events.ACTION_SET.record(actor, action.meeting, owner=action.owner_name, text=text, due=due)
    told = f"An action for you from {action.meeting}, due by {in_words(due)}: {text}"
    notices.notify(
        notices.staff_of([owner]) if owner else notices.SECRETARIAT, told, action.get_absolute_url(), but=actor
    )
    return action


@service(secretariat, _can_be_set, _not_done)
def remove_action(actor: User, action: ActionItem) -> None:
    ActionItem.objects.filter(pk=action.pk).delete()
    events.ACTION_REMOVED.record(actor, action.meeting, text=action.text)


def _owner(actor: User, action: ActionItem) -> None:
    if not (actor.is_secretariat or (action.owner_id and action.owner_id == actor.party_id)):
        raise ForbiddenError("Only the action's owner or the secretariat can do this.")


@service(_owner, _not_done)
def finish_action(actor: User, action: ActionItem, *, note: str = "") -> None:
    action.done_on, action.outcome = clock.today(), note
    action.save()
    events.ACTION_DONE.record(actor, action.meeting, text=action.text, outcome=note)
    told = f"{actor.body} marked the action “{action}” as done. {note}".strip()
    notices.notify(notices.SECRETARIAT, told, action.get_absolute_url(), but=actor)

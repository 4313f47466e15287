"""A meeting's agenda and its papers."""

from collections.abc import Collection, Sequence

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.utils.crypto import get_random_string

from accounts.models import User
from core import notices
from core.errors import RefusedError
from core.service import require_text, secretariat, service
from voting.meetings import due, events, invitations
from voting.models import AgendaItem, Ballot, Meeting, Paper
from voting.services import ballots, opening

PAPER_BYTES, PACK_BYTES = 20 * 2**20, 60 * 2**20
MOST_ITEMS = 100


def not_frozen(actor: User, subject: Meeting | AgendaItem | Paper) -> None:
    stage = (subject if isinstance(subject, Meeting) else subject.meeting).stage
    if stage == Meeting.Stage.CANCELLED:
        raise RefusedError("The meeting is cancelled.")
    if stage == Meeting.Stage.APPROVED:
        raise RefusedError("The minutes are approved, so the record of this meeting is frozen.")


def _takes_motions(actor: User, meeting: Meeting) -> None:
    if not meeting.takes_motions:
        raise RefusedError("The meeting takes no more motions.")


def append(actor: User, meeting: Meeting, item: AgendaItem) -> AgendaItem:
    item.meeting, item.position = meeting, meeting.items.count() + 1
    item.save()
    events.ITEM_ADDED.record(actor, meeting, title=item.title)
    return item


@service(secretariat, _takes_motions)
def add_due(actor: User, meeting: Meeting, *, topics: Collection[str], written: Sequence[Ballot] = ()) -> None:
    """The `written` ballots are then decided in the meeting."""
    chosen = [item for item in due.items(meeting) if item.topic in topics]
    if not chosen and not written:
        raise RefusedError("Choose something that is due and not yet on the agenda.")
    for item in chosen:
        append(actor, meeting, item)
    for ballot in written:
        ballot.refresh_from_db()
        if ballot.meeting_id:
            raise RefusedError(f"The ballot on {ballot} is on a meeting's agenda already.", field="written")
        opening.reschedule(actor, ballot, opening.Terms(meeting.day, meeting))
        events.ITEM_ADDED.record(actor, meeting, title=ballot.title)


@service(secretariat, not_frozen)
def add_item(actor: User, meeting: Meeting, *, title: str, text: str = "") -> AgendaItem:
    if meeting.items.count() >= MOST_ITEMS:
        raise RefusedError(f"An agenda takes no free item beyond the {MOST_ITEMS}th.")
    return append(actor, meeting, AgendaItem(title=title, text=text))


@service(secretariat, _takes_motions)
def add_motion(actor: User, meeting: Meeting, *, title: str, reasons: str, algorithm: str) -> AgendaItem:
    """Add a motion that is not about a request. Its result is minuted, and changes nothing else."""
    path = meeting.get_absolute_url()
    ballot = ballots.open_paper_ballot(
        actor, algorithm, title=title, path=path, reasons=reasons, closes_on=meeting.day, meeting=meeting
    )
    events.ITEM_ADDED.record(actor, meeting, title=title)
    return meeting.items.get(ballot=ballot)


@service(secretariat, not_frozen)
def edit_item(actor: User, item: AgendaItem, *, title: str, text: str, position: int) -> None:
    item.title, item.text = title, text
    item.save()
    others = list(item.meeting.items.exclude(pk=item.pk))
    _renumber([*others[: position - 1], item, *others[position - 1 :]])
    events.ITEM_EDITED.record(actor, item.meeting, title=title, position=item.position)


def _has_no_vote(actor: User, item: AgendaItem) -> None:
    ballot = item.ballot
    if ballot and ballot.meeting_id == item.meeting_id and ballot.state != Ballot.State.CANCELLED:
        raise RefusedError("It has a ballot in this meeting. Continue that in writing, or cancel it, first.")


@service(secretariat, not_frozen, _has_no_vote)
def remove_item(actor: User, item: AgendaItem) -> None:
    """Its papers stay with the meeting."""
    AgendaItem.objects.filter(pk=item.pk).delete()
    _renumber(list(item.meeting.items.all()))
    events.ITEM_REMOVED.record(actor, item.meeting, title=item.title)


def _renumber(items: Sequence[AgendaItem]) -> None:
    for position, item in enumerate(items, 1):
        item.position = position
    AgendaItem.objects.bulk_update(items, ["position"])


@service(secretariat, not_frozen)
def add_paper(
    actor: User, meeting: Meeting, *, file: UploadedFile, pages: int, item: AgendaItem | None = None
) -> Paper:
    """`pages` is what `voting.meetings.pack.pages_of` found, before the lock was taken."""
    name, size = file.name or "paper", file.size or 0
    if size + sum(meeting.papers.values_list("size", flat=True)) > PACK_BYTES:
        raise RefusedError(f"A meeting's papers can take up {PACK_BYTES // 2**20} MB in all.", field="file")
    if item and not meeting.items.filter(pk=item.pk).exists():
        raise RefusedError("That item is no longer on the agenda.", field="item")
    paper = meeting.papers.create(name=name, size=size, pages=pages, item=item)
    events.PAPER_ADDED.record(actor, meeting, name=name)
    paper.file.save(get_random_string(32), file)  # last, so that a refusal leaves no file behind
    return paper


@service(secretariat)
def remove_paper(actor: User, paper: Paper, *, reason: str) -> None:
    """At any time, as it may be confidential. Its name stays in the history."""
    require_text(reason, "reason", "Give a reason. It goes into the meeting's history.")
    Paper.objects.filter(pk=paper.pk).delete()
    events.PAPER_REMOVED.record(actor, paper.meeting, name=paper.name, reason=reason)
    transaction.on_commit(lambda: paper.file.delete(save=False), robust=True)


@service(secretariat, _takes_motions)
def send_papers(actor: User, meeting: Meeting, *, note: str = "") -> None:
    """Send only a link, since mail is not private. Members who have joined since the call are invited too."""
    invitations.invite(meeting)
    events.PAPERS_SENT.record(actor, meeting)
    text = f"The agenda and the papers are ready for {meeting}. {note}".strip()
    notices.notify(notices.VOTERS, text, meeting.get_absolute_url())

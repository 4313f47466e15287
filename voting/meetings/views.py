from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from io import BytesIO

from django.core.exceptions import PermissionDenied
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render

from accounts import clock
from core import audit
from core.web import downloads
from core.web.views import user_of
from rfc.models import Request, Window
from voting import readiness
from voting.dashboard import main_action
from voting.lists import MeetingList
from voting.meetings import due, events, invitations, minutes, pack, steps
from voting.meetings.actions import PAPER
from voting.meetings.services import attendance, minuting
from voting.models import MOTIONS, ActionItem, AgendaItem, Ballot, Meeting, Motion, Vote, coming_meetings, reads_papers
from voting.report import as_pdf
from voting.rules.tally import shares_in_favour
from voting.services import opening


def meetings_page(request: HttpRequest) -> HttpResponse:
    coming = list(coming_meetings())
    context = {
        "coming": coming,
        "page": MeetingList.page(request, Meeting.objects.exclude(pk__in=[each.pk for each in coming])),
        "open_actions": ActionItem.objects.filter(done_on=None).select_related("owner"),
    }
    return render(request, "meetings/meetings.html", context)


def meeting_page(request: HttpRequest, pk: int) -> HttpResponse:
    meeting, reads = get_object_or_404(Meeting, pk=pk), reads_papers(user_of(request))
    items = list(meeting.items.select_related("window", "request", "ballot__assessment"))
    readiness.load_ballots([item.ballot for item in items if item.ballot])
    written = {opening.subject_of(ballot): ballot for ballot in due.written_ballots()} if meeting.takes_motions else {}
    context = {
        "meeting": meeting,
        "items": [_item(meeting, item, written) for item in items],
        "main": steps.main_action(meeting),
        "reads_papers": reads,
        "papers": meeting.papers.select_related("item") if reads else [],
        "attendance": attendance.in_groups(list(meeting.attendance.all())),
        "edition": meeting.editions.defer("document").last() if reads else None,
        "action_items": meeting.action_items.select_related("owner"),
        "events": audit.history(meeting) if reads else [],
    }
    return render(request, "meetings/meeting.html", context)


def _item(meeting: Meeting, item: AgendaItem, written: Mapping[Window | Request | None, Ballot]) -> dict[str, object]:
    ballot = item.ballot
    waits = item.topic.startswith("decision") and (not ballot or ballot.state == Ballot.State.CANCELLED)
    blockers = None
    if waits and meeting.takes_motions:
        if item.window:
            blockers = readiness.window_blockers(item.window)
        elif item.request:
            blockers = readiness.request_blockers(item.request)
    return {
        "item": item,
        "motions": MOTIONS.of(ballot) if ballot else [],
        "main": main_action(ballot) if ballot else "",
        "provisional_until": readiness.provisional_until(ballot) if ballot else None,
        "written": written.get(item.window or item.request) if blockers else None,
        "blockers": blockers,
        "ready": blockers == [],
    }


def calendar_file(request: HttpRequest, pk: int) -> HttpResponse:
    return downloads.calendar("Changegate", [], [invitations.event(get_object_or_404(Meeting, pk=pk))])


def _for_readers(request: HttpRequest, pk: int) -> Meeting:
    if not reads_papers(user_of(request)):
        raise PermissionDenied("A meeting's papers are for the voting members, the secretariat and the regulators.")
    return get_object_or_404(Meeting, pk=pk)


def pack_file(request: HttpRequest, pk: int) -> HttpResponseBase:
    meeting = _for_readers(request, pk)
    return FileResponse(BytesIO(pack.build(meeting)), filename=f"papers-{meeting.day}.pdf")


def paper_file(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Always a download, so that an uploaded page can never run as ours."""
    (paper,) = PAPER.find_subject(user_of(request), pk)
    return FileResponse(paper.file, as_attachment=True, filename=paper.name, content_type="application/octet-stream")


def minutes_page(request: HttpRequest, pk: int, number: int = 0, pdf: bool = False) -> HttpResponseBase:
    """The latest edition, or a numbered one. Only the secretariat sees what it has not circulated."""
    meeting, user = _for_readers(request, pk), user_of(request)
    edition = get_object_or_404(meeting.editions, number=number) if number else meeting.editions.last()
    draft = minutes.draft(meeting) if not number and minuting.edit_minutes.allows(user, meeting) else None
    if draft and not minutes.is_circulated(meeting, draft):
        document = replace(draft, mark="Working draft, not circulated. Not public")
    elif edition:
        document = minutes.of_edition(edition)
    else:
        raise Http404("No minutes have been circulated.")
    if pdf:
        return FileResponse(BytesIO(as_pdf(document)), filename=f"minutes-{meeting.day}.pdf")
    context = {
        "meeting": meeting,
        "document": document,
        "main": steps.main_action(meeting),
        "editions": meeting.editions.defer("document"),
        "events": audit.history(meeting).filter(code=events.CORRECTION_ASKED.code),
    }
    return render(request, "meetings/minutes.html", context)


def projector(request: HttpRequest, pk: int) -> HttpResponse:
    """All of a ballot's motions, or the one that `motion` names with each party's vote."""
    ballot = get_object_or_404(Ballot, pk=pk)
    motions = MOTIONS.of(ballot)
    readiness.load_ballots([ballot])
    chosen = [motion for motion in motions if motion.reference == request.GET.get("motion")] or motions
    context = {
        "ballot": ballot,
        "motions": motions,
        "tallies": [_projected(motion) for motion in chosen],
        "quorum": attendance.quorum_on(ballot),
        "now": clock.now(),
    }
    return render(request, "meetings/projector.html", context)


def _projected(motion: Motion) -> dict[str, object]:
    ballot, choices = motion.ballot, motion.choices()
    return {
        "motion": motion,
        "carries": motion.tally().result == "carried",
        "heads": {choice: Counter(choices.values())[choice] for choice, _ in Vote.CHOICES},
        "missing": len(ballot.parties) - len(choices),
        "shares": shares_in_favour(ballot.rule, ballot.seats, choices),
        "seats": [(name, choices.get(party, "")) for party, name in ballot.parties.items()],
    }

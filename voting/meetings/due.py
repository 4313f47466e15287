"""What is due for a meeting's agenda."""

from collections.abc import Iterator
from datetime import date, timedelta

from assessment.impact import staleness
from assessment.impact.models import Assessment
from core.memo import remembering
from core.wording import in_words
from rfc import timeline
from rfc.choices import State
from rfc.models import Request, Window
from voting import readiness
from voting.models import MOTIONS, ActionItem, AgendaItem, Ballot, Escalation, Meeting, coming_meetings

USUAL_GAP = timedelta(days=35)  # to the next meeting, where none is called yet


@remembering()
def items(meeting: Meeting) -> list[AgendaItem]:
    """The items that are due and not yet on this meeting's agenda. They are unsaved, and in the order of an agenda."""
    taken = set(meeting.items.values_list("topic", flat=True))
    following = coming_meetings().filter(day__gt=meeting.day).first()
    horizon = following.day if following else meeting.day + USUAL_GAP
    found = [*_from_earlier_meetings(meeting), *_decisions(horizon), *_escalations()]
    return [item for item in found if item.topic not in taken]


def written_ballots() -> list[Ballot]:
    """The open written ballots that a meeting could take over."""
    written = Ballot.objects.filter(state=Ballot.State.OPEN, meeting=None, silence_is_consent=False)
    found = list(written.with_assessment().defer("electorate"))
    MOTIONS.load(found)
    return [ballot for ballot in found if ballot.takes_votes and not readiness.reopened(ballot)]


def _from_earlier_meetings(meeting: Meeting) -> Iterator[AgendaItem]:
    unapproved = Meeting.objects.filter(day__lt=meeting.day, stage__in=[Meeting.Stage.HELD, Meeting.Stage.CIRCULATED])
    for earlier in unapproved.reverse():
        yield AgendaItem(topic=f"minutes-{earlier.pk}", title=f"Approval of the minutes: {earlier}")
    if actions := ActionItem.objects.filter(done_on=None, meeting__day__lt=meeting.day).select_related("owner"):
        text = "\n".join(f"{each.owner_name}, by {in_words(each.due)}: {each}" for each in actions)
        yield AgendaItem(topic="actions", title="Actions from earlier meetings", text=text)


def _decisions(horizon: date) -> list[AgendaItem]:
    """What is ready for a ballot, and what must be decided before the meeting after this one."""
    waiting = Request.objects.filter(state__in=[State.SUBMITTED, State.NEEDS_DEVELOPMENT]).in_brief().order_by("pk")
    deadlines: dict[Window | Request, list[date]] = {}
    for rfc in filter(readiness.is_free, waiting):
        if subject := rfc if readiness.matter_of(rfc) else rfc.window:
            deadline = timeline.decide_by(rfc)
            deadlines.setdefault(subject, []).extend([deadline.day] if deadline else [])
    found = []
    for subject, days in sorted(deadlines.items(), key=lambda each: min(each[1], default=date.max)):
        if min(days, default=date.max) <= horizon or _is_ready(subject):
            kind = "window" if isinstance(subject, Window) else "request"
            text = f"To be decided by {in_words(min(days))}." if days else ""
            topic = f"decision-{kind}-{subject.pk}"
            found.append(AgendaItem(topic=topic, title=str(subject), text=text, **{kind: subject}))
    return found


def _is_ready(subject: Window | Request) -> bool:
    if isinstance(subject, Request):
        return not readiness.request_blockers(subject)
    latest = staleness.latest(subject.pk)
    return bool(latest and latest.state == Assessment.State.DONE and readiness.votable_requests(latest))


def _escalations() -> Iterator[AgendaItem]:
    for each in Escalation.objects.filter(stage=Escalation.Stage.GOOD_FAITH).select_related("request"):
        text = f"{each.get_cause_display()}. The talks last until {in_words(each.good_faith_until)}."
        title = f"Talks in good faith on {each.request}"
        yield AgendaItem(topic=f"escalation-{each.pk}", title=title, text=text, request=each.request)

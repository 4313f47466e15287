"""What meetings put in the work queue. Their ballots' steps are those of any ballot."""

from collections.abc import Iterator

from accounts import clock
from core.steps import SECRETARIAT, Step, secretariat_step, staff_of
from core.wording import in_words
from voting.meetings.actions import ACTION_ITEM, MEETING
from voting.models import ActionItem, Ballot, Meeting

GROUNDS = "Art. 19(9)"  # leaves the decision body's own procedure to contracts
NEXT = {
    Meeting.Stage.CALLED.value: ("Take the attendance", "take-attendance"),
    Meeting.Stage.HELD.value: ("Circulate the minutes", "circulate-minutes"),
    Meeting.Stage.CIRCULATED.value: ("Record the approval of the minutes", "approve-minutes"),
}


def main_action(meeting: Meeting) -> str:
    """The secretariat's next step. While a ballot is being voted on in the room, that comes first."""
    if meeting.day > clock.today():
        return "send-papers"
    if meeting.stage == Meeting.Stage.HELD and meeting.ballots.filter(state=Ballot.State.OPEN).exists():
        return ""
    return NEXT[meeting.stage][1] if meeting.stage in NEXT else ""


def open_steps() -> Iterator[Step]:
    for meeting in Meeting.objects.filter(stage__in=NEXT, day__lte=clock.today()):
        what, slug = NEXT[meeting.stage]
        due = meeting.day if meeting.stage == Meeting.Stage.CALLED else None
        yield secretariat_step(MEETING, meeting, what, slug, GROUNDS, due)
    for action in ActionItem.objects.filter(done_on=None).select_related("owner", "meeting"):
        owner = staff_of(action.owner) if action.owner else SECRETARIAT
        what = f"Action from the meeting of {in_words(action.meeting.day)}"
        yield Step(action, owner, what, ACTION_ITEM.path("done", action), GROUNDS, action.due, label="Mark as done")

from accounts.models import Scope
from core.action import Action, Place
from rfc.forms.steps import OptionalNoteForm, ReasonForm
from voting.meetings import forms, room_forms
from voting.meetings.services import agenda, attendance, calling, minuting
from voting.models import ActionItem, AgendaItem, Meeting, Paper, reads_papers
from voting.services import opening, recording

GENERAL = [
    Action(
        "call-meeting",
        "Call a meeting",
        calling.call_meeting,
        forms.MeetingForm,
        "The voting members get a calendar invitation by mail. The agenda starts with what is due.",
        "The meeting is called, and the voting members are invited.",
    )
]

ON_BALLOT = [
    Action(
        "record-votes",
        "Record the votes",
        recording.record_votes,
        room_forms.RollCallForm,
        "Set the first row to what most parties said, and mark only those that differ. Each party is told, and may "
        "contest its entries. A vote that a party cast itself cannot be changed here.",
        "{}",
        template="meetings/roll_call.html",
        scope=Scope.ALL,
    ),
    Action(
        "confirm-votes",
        "Confirm the recorded votes",
        recording.confirm_votes,
        room_forms.ConfirmForm,
        "They become your party's own, and can no longer be contested. The results may then be final sooner.",
        "The votes are confirmed.",
        scope=Scope.ALL,
    ),
    Action(
        "contest-votes",
        "Contest a recorded vote",
        recording.contest_votes,
        room_forms.ContestForm,
        "Say what your party's vote was. It replaces the entry, and if that changes the result, the motion is reopened "
        "for all parties.",
        "{}",
        scope=Scope.ALL,
    ),
    Action(
        "continue-in-writing",
        "Continue in writing",
        opening.continue_in_writing,
        room_forms.InWritingForm,
        "For a ballot that its meeting cannot decide, as when there is no quorum. The votes given so far stand.",
        "The ballot goes on in writing, and the voting members have been told.",
    ),
]

ON_MEETING = [
    Action(
        "edit",
        "Change the date or place",
        calling.change_meeting,
        forms.MeetingForm,
        "The invitation is updated in everyone's calendar. Open ballots move with the meeting.",
        "The meeting is changed, and those invited have been told.",
    ),
    Action(
        "cancel",
        "Cancel the meeting",
        calling.cancel_meeting,
        ReasonForm,
        "It is cancelled in everyone's calendar. Its open ballots go on in writing until its day or, if that has come, "
        "for 14 days.",
        "The meeting is cancelled.",
    ),
    Action("add-due", "Add what is due", agenda.add_due, forms.DueForm, done="It is on the agenda."),
    Action("add-item", "Add an item", agenda.add_item, forms.ItemForm, done="It is on the agenda."),
    Action(
        "add-motion",
        "Add a motion",
        agenda.add_motion,
        forms.MotionForm,
        "For a matter that is no request for change. Its ballot opens now, and its result is minuted.",
        "The motion is on the agenda, and the voting members have been told.",
    ),
    Action(
        "add-paper",
        "Add a paper",
        agenda.add_paper,
        forms.PaperForm,
        "The voting members of all parties, the secretariat and the regulators can read it. Nobody else can.",
        "The paper is in the pack.",
    ),
    Action(
        "send-papers",
        "Send the papers",
        agenda.send_papers,
        OptionalNoteForm,
        "The voting members get a link to the agenda and the pack. The papers themselves are never mailed.",
        "The voting members have been told.",
    ),
    Action(
        "take-attendance",
        "Take the attendance",
        attendance.take_attendance,
        room_forms.AttendanceForm,
        "Mark only the exceptions. Take it again when a party arrives.",
        "The attendance is saved. {}",
        template="meetings/attendance.html",
        scope=Scope.ALL,
    ),
    Action(
        "edit-minutes",
        "Edit the minutes",
        minuting.edit_minutes,
        forms.MinutesForm,
        "Write what was said. Attendance, motions, votes and actions come from the record.",
        "The minutes are saved.",
    ),
    Action(
        "circulate-minutes",
        "Circulate the minutes",
        minuting.circulate,
        explanation="The voting members can then read this draft, and ask for corrections.",
        done="The draft is circulated.",
    ),
    Action(
        "ask-for-correction",
        "Ask for a correction",
        minuting.ask_for_correction,
        forms.CorrectionForm,
        done="The secretariat has been told.",
    ),
    Action(
        "approve-minutes",
        "Record the approval",
        minuting.approve,
        forms.ApprovalForm,
        "The minutes are then frozen as they were last circulated, with the agenda and the attendance.",
        "The minutes are approved and frozen.",
    ),
    Action(
        "add-action",
        "Add an action",
        minuting.set_action,
        forms.ActionItemForm,
        "It stands in its owner's To do until it is done.",
        "The action is set, and its owner has been told.",
    ),
]

ON_ITEM = [
    Action("edit", "Edit or move the item", agenda.edit_item, forms.EditItemForm, done="The item is saved."),
    Action("remove", "Remove the item", agenda.remove_item, done="It is off the agenda."),
]
ON_PAPER = [Action("remove", "Remove the paper", agenda.remove_paper, ReasonForm, done="The paper is deleted.")]
ON_ACTION_ITEM = [
    Action("done", "Mark as done", minuting.finish_action, OptionalNoteForm, done="The action is done."),
    Action("edit", "Edit the action", minuting.set_action, forms.ActionItemForm, done="The action is saved."),
    Action("remove", "Remove the action", minuting.remove_action, done="The action is removed."),
]

MEETING = Place("meeting", "meetings", ON_MEETING, lambda user: Meeting.objects.all())
ACTION_ITEM = Place("action-item", "meeting-actions", ON_ACTION_ITEM, lambda user: ActionItem.objects.all())
PAPER = Place(
    "paper",
    "meeting-papers",
    ON_PAPER,
    lambda user: Paper.objects.all() if reads_papers(user) else Paper.objects.none(),
)
PLACES = [MEETING, Place("item", "agenda-items", ON_ITEM, lambda user: AgendaItem.objects.all()), PAPER, ACTION_ITEM]

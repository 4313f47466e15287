"""The forms around a meeting. Those used in the room are in `room_forms`."""

from datetime import time
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile

from accounts.models import Algorithm, Party
from core.action import ActionForm, EditForm
from core.errors import RefusedError
from core.web.fields import DayField, LongTextField, ManyRowsField
from core.wording import in_words
from voting.meetings import due, pack
from voting.meetings.services.agenda import PAPER_BYTES
from voting.models import ActionItem, AgendaItem, Ballot, Meeting


class ClockField(forms.TimeField):
    widget = forms.TimeInput(attrs={"type": "time"}, format="%H:%M")
    input_formats = ["%H:%M", "%H:%M:00"]
    default_error_messages = {"invalid": "Enter a time such as 09:30."}


class MeetingForm(EditForm):
    title = forms.CharField(max_length=150, initial="Meeting of the decision body")
    day = DayField(label="Date")
    starts = ClockField(label="Starts at", initial=time(10), help_text="Brussels time.")
    ends = ClockField(label="Ends at", initial=time(13))
    place = forms.CharField(max_length=500, help_text="An address, or the link of the call. It is in the invitation.")


class DueForm(ActionForm):
    topics = forms.MultipleChoiceField(label="Due", required=False, widget=forms.CheckboxSelectMultiple)
    written = ManyRowsField(
        Ballot.objects.none(),
        label="Written procedures to decide in the meeting instead",
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="Their voting then ends on the meeting's day. The votes cast so far stand.",
    )

    def prepare(self) -> None:
        choices = [(item.topic, item.title) for item in due.items(self.subject)]
        self.fields["topics"].choices = choices  # type: ignore[attr-defined]
        asked_for = self.initial.get("written", "").split()
        self.initial = {"topics": [] if asked_for else [topic for topic, _ in choices], "written": asked_for}
        self.offer("written", Ballot.objects.filter(pk__in=[each.pk for each in due.written_ballots()]))
        self.heading = "Nothing else is due." * (not choices)


class ItemForm(ActionForm):
    title = forms.CharField(max_length=300)
    text = LongTextField(label="What it is about", required=False)


class EditItemForm(ItemForm, EditForm):
    position = forms.IntegerField(label="Number on the agenda", min_value=1, max_value=1000)


class MotionForm(ActionForm):
    title = forms.CharField(label="Motion", max_length=250, help_text="What the decision body is asked to agree.")
    reasons = LongTextField()
    algorithm = forms.ChoiceField(
        label="Electorate", choices=Algorithm.choices, initial=Algorithm.DAY_AHEAD, widget=forms.RadioSelect
    )


class PaperForm(ActionForm):
    upload_bytes = PAPER_BYTES

    file = forms.FileField(
        max_length=255,
        help_text=f"Up to {PAPER_BYTES // 2**20} MB. A PDF is bound into the pack, and another file is attached.",
    )
    item = forms.ModelChoiceField(
        AgendaItem.objects.none(), label="For the item", empty_label="The meeting as a whole", required=False
    )

    def prepare(self) -> None:
        self.initial.setdefault("item", None)
        self.offer("item", self.subject.items.all())

    def clean_file(self) -> UploadedFile:
        file = self.cleaned_data["file"]
        if file.size > PAPER_BYTES:
            raise forms.ValidationError(f"{file.name} is larger than the limit of {PAPER_BYTES // 2**20} MB.")
        try:
            self.cleaned_data["pages"] = pack.pages_of(file)
        except RefusedError as error:
            raise forms.ValidationError(str(error)) from None
        return file


class MinutesForm(ActionForm):
    """One field for each item of the agenda, named `item-<its id>`."""

    remarks = LongTextField(label="Other remarks", required=False)
    version = forms.IntegerField(widget=forms.HiddenInput, help_text="Of the minutes that were shown. Leave it out.")

    def prepare(self) -> None:
        self.items = {f"item-{item.pk}": item for item in self.subject.items.all()}
        self.fields = {
            name: LongTextField(label=str(item), required=False) for name, item in self.items.items()
        } | self.fields
        self.initial = {name: item.discussion for name, item in self.items.items()}
        self.initial |= {"remarks": self.subject.remarks, "version": self.subject.minutes_version}

    def arguments(self) -> dict[str, Any]:
        given = self.cleaned_data
        discussions = {item.pk: given[name] for name, item in self.items.items()}
        return {"discussions": discussions, "remarks": given["remarks"], "version": given["version"]}


class CorrectionForm(ActionForm):
    text = LongTextField(label="What should be corrected", help_text="The other members can read it too.")


class ApprovalForm(ActionForm):
    how = LongTextField(label="When and how they were approved", help_text="Such as “In the meeting of 9 June 2027”.")

    def prepare(self) -> None:
        later = Meeting.objects.filter(items__topic=f"minutes-{self.subject.pk}")
        if held := later.exclude(stage__in=[Meeting.Stage.CALLED, Meeting.Stage.CANCELLED]).first():
            self.initial["how"] = f"In the meeting of {in_words(held.day)}."


class ActionItemForm(ActionForm):
    text = forms.CharField(label="What is to be done", max_length=150)
    owner = forms.ModelChoiceField(Party.objects.all(), empty_label="The secretariat", required=False)
    due = DayField(label="Due by")

    def prepare(self) -> None:
        if isinstance(self.subject, ActionItem):
            self.start_from_subject()

"""Meetings of the decision body: agenda, papers, attendance, minutes and actions."""

from datetime import datetime

from django.db import models
from django.urls import reverse

from accounts import clock
from accounts.models import AppendOnly, Party, User
from core.memo import Related
from core.wording import in_words
from coupling.session import MARKET_TIME
from rfc.models import Request, Window


class Meeting(models.Model):
    class Stage(models.TextChoices):
        CALLED = "called", "Called"
        HELD = "held", "Held"  # from when attendance is taken
        CIRCULATED = "circulated", "Minutes circulated"
        APPROVED = "approved", "Minutes approved"
        CANCELLED = "cancelled", "Cancelled"

    title = models.CharField(max_length=150)
    day = models.DateField(db_index=True)
    starts = models.TimeField(help_text="Brussels time.")
    ends = models.TimeField(help_text="Brussels time.")
    place = models.CharField(max_length=500)
    stage = models.CharField(max_length=20, choices=Stage, default=Stage.CALLED, db_index=True)
    sequence = models.PositiveIntegerField(default=0, help_text="Of its calendar invitation, as in RFC 5545.")
    people = models.TextField(blank=True, help_text="The chair, the delegates and any guests.")
    quorum = models.JSONField(default=list, help_text="In words, for each algorithm, as attendance was last taken.")
    remarks = models.TextField(blank=True, help_text="What the minutes say beside the agenda's items.")
    minutes_version = models.PositiveIntegerField(default=0, help_text="So that no edit undoes another unseen.")

    class Meta:
        ordering = ["-day", "-starts", "-pk"]

    def __str__(self) -> str:
        return f"{self.title}, {in_words(self.day)}"

    def get_absolute_url(self) -> str:
        return reverse("meeting", args=[self.pk])

    @property
    def starts_at(self) -> datetime:
        return datetime.combine(self.day, self.starts, MARKET_TIME)

    @property
    def ends_at(self) -> datetime:
        return datetime.combine(self.day, self.ends, MARKET_TIME)

    @property
    def when(self) -> str:
        return f"{in_words(self.day)}, {self.starts:%H:%M} to {self.ends:%H:%M}, Brussels time"

    @property
    def takes_motions(self) -> bool:
        return self.stage in SITTING and clock.today() <= self.day


SITTING = (Meeting.Stage.CALLED, Meeting.Stage.HELD)


def coming_meetings() -> "models.QuerySet[Meeting]":
    """The meetings that can still take motions, the next one first."""
    return Meeting.objects.filter(stage__in=SITTING, day__gte=clock.today()).order_by("day", "starts", "pk")


def reads_papers(user: User) -> bool:
    """The papers and the minutes are for those who sit in the decision body, serve it or oversee it."""
    return user.is_voter or user.oversees


class OfAMeeting(models.Model):
    """A row that is shown on its meeting's page."""

    meeting_id: int

    class Meta:
        abstract = True

    def get_absolute_url(self) -> str:
        return reverse("meeting", args=[self.meeting_id])


class AgendaItem(OfAMeeting):
    """About a window, a request or a ballot, or else free."""

    meeting = models.ForeignKey(Meeting, models.PROTECT, related_name="items")
    position = models.PositiveIntegerField()
    title = models.CharField(max_length=300)
    text = models.TextField(blank=True)
    topic = models.CharField(max_length=40, blank=True, help_text="What was due, so that it is drawn only once.")
    window = models.ForeignKey(Window, models.SET_NULL, null=True, related_name="+")
    request = models.ForeignKey(Request, models.PROTECT, null=True, related_name="+")
    ballot = models.ForeignKey("voting.Ballot", models.PROTECT, null=True, related_name="+")
    discussion = models.TextField(blank=True, help_text="For the minutes.")

    class Meta:
        ordering = ["position", "pk"]

    def __str__(self) -> str:
        return f"{self.position}. {self.title}"


class Paper(OfAMeeting):
    meeting = models.ForeignKey(Meeting, models.PROTECT, related_name="papers")
    item = models.ForeignKey(AgendaItem, models.SET_NULL, null=True, related_name="+")
    name = models.CharField(max_length=255)
    file = models.FileField(upload_to="papers")
    size = models.PositiveIntegerField()
    pages = models.PositiveIntegerField(help_text="0 unless it is a PDF.")

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name


class Attendance(models.Model):
    """Every party has a row, present or not. The row keeps the names as they were on the day."""

    meeting = models.ForeignKey(Meeting, models.PROTECT, related_name="attendance")
    party = models.ForeignKey(Party, models.PROTECT, related_name="+")
    name = models.CharField(max_length=100)
    present = models.BooleanField()
    holder = models.ForeignKey(Party, models.PROTECT, null=True, related_name="+", help_text="Of its proxy.")
    holder_name = models.CharField(max_length=100, blank=True)

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(name="attends_once", fields=["meeting", "party"])]

    def __str__(self) -> str:
        return "Present" if self.present else f"Represented by {self.holder_name}" if self.holder_id else "Absent"

    @property
    def attends(self) -> bool:
        return self.present or self.holder_id is not None


ATTENDANCE = Related("meeting", Attendance.objects.all)


class MinutesEdition(AppendOnly):
    """The minutes as they were circulated, or as they were approved."""

    meeting = models.ForeignKey(Meeting, models.PROTECT, related_name="editions")
    number = models.PositiveIntegerField()
    document = models.JSONField()
    approved = models.BooleanField(default=False)

    class Meta(AppendOnly.Meta):
        constraints = [models.UniqueConstraint(name="minutes_in_sequence", fields=["meeting", "number"])]

    def __str__(self) -> str:
        return "Approved minutes" if self.approved else f"Draft {self.number} of the minutes"


class ActionItem(OfAMeeting):
    meeting = models.ForeignKey(Meeting, models.PROTECT, related_name="action_items")
    text = models.CharField(max_length=150)
    owner = models.ForeignKey(Party, models.PROTECT, null=True, related_name="+", help_text="Else the secretariat.")
    due = models.DateField()
    done_on = models.DateField(null=True, db_index=True)
    outcome = models.TextField(blank=True)

    class Meta:
        ordering = ["due", "pk"]

    def __str__(self) -> str:
        return self.text

    @property
    def owner_name(self) -> str:
        return self.owner.name if self.owner else "Secretariat"

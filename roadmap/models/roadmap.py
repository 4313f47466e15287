"""The roadmap as it stands, its frozen editions, and its workshop (Art. 10)."""

from datetime import date

from django.db import models
from django.urls import reverse

from accounts import clock
from accounts.models import AppendOnly
from assessment.impact.models import Assessment
from core.wording import in_words
from rfc import timeline
from rfc.choices import UNDECIDED, CheckItem, State, Type
from rfc.models import Request, Revision
from roadmap.choices import Topic
from roadmap.models.papers import Paper
from roadmap.rules import dates, plan
from roadmap.rules.plan import Move

TO_COME = (*UNDECIDED, State.ACCEPTED)
TYPES = (Type.FAST_TRACK, Type.STANDARD)


class EntryQuerySet(models.QuerySet["Entry"]):
    def planned(self, algorithm: str | None = None) -> "EntryQuerySet":
        """Those still to go live. The roadmap is public, so a request leaves it on becoming type I."""
        found = self.filter(removed=False, request__state__in=TO_COME, request__type__in=TYPES)
        found = found.filter(request__algorithm=algorithm) if algorithm else found
        return found.select_related("request__originator", "request__window")


class Entry(models.Model):
    """A request's place on the roadmap. Its content and its go-live date are the request's own."""

    request = models.OneToOneField(Request, models.PROTECT, related_name="roadmap_entry")
    topic = models.CharField(max_length=20, choices=Topic)
    entered_on = models.DateField(default=clock.today)
    entered_for = models.DateField(default=clock.today, help_text="Its go-live date at the time.")
    removed = models.BooleanField(default=False)
    needs = models.ManyToManyField("self", symmetrical=False, related_name="needed_by")
    studies = models.ManyToManyField(Assessment, related_name="+", help_text="Its preliminary runs.")

    objects = EntryQuerySet.as_manager()

    class Meta:
        ordering = ["request__go_live", "pk"]
        verbose_name_plural = "entries"

    def __str__(self) -> str:
        return str(self.request)

    def get_absolute_url(self) -> str:
        return self.request.get_absolute_url()

    @property
    def go_live(self) -> date:
        day = self.request.implemented_on or self.request.go_live
        assert day
        return day

    @property
    def is_planned(self) -> bool:
        return not self.removed and self.request.state in TO_COME and self.request.type in TYPES

    @property
    def priority_words(self) -> str:
        """Art. 10(5)."""
        rfc = self.request
        if rfc.type != Type.STANDARD or rfc.window is None:
            return "The roadmap's priority concerns only type III."
        if not rfc.on_roadmap:
            return "It has no roadmap priority: it was not both entered and complete by its window's deadline."
        if rfc.missed_completion:
            return (
                f"It was not complete by {in_words(rfc.window.complete_by)}, and so has lost its roadmap priority. "
                "Once complete, it moves to the next window that it can reach."
            )
        if rfc.state == State.INCOMPLETE:
            return f"It has roadmap priority if it is complete by {in_words(rfc.window.complete_by)}."
        return "It was complete in time, and has roadmap priority."

    @property
    def priority(self) -> tuple[str, str]:
        """A badge's value and label."""
        rfc = self.request
        if rfc.type != Type.STANDARD:
            return "urgent", f"Type {rfc.type}"
        if not rfc.on_roadmap or rfc.missed_completion:
            return "draft", "No roadmap priority"
        if rfc.state == State.INCOMPLETE:
            return "incomplete", "Priority once complete"
        return "positive", "Roadmap priority"

    @property
    def prerequisites(self) -> list["Entry"]:
        """The entries still to go live that it needs, directly or through others, in their order."""
        planned = in_order(Entry.objects.planned(self.request.algorithm))
        wanted = plan.all_needed({entry: entry.needs.all() for entry in planned}, self)
        return [entry for entry in planned if entry in wanted]

    @property
    def clashes(self) -> list[str]:
        """Art. 10(2): what makes its place in the calendar infeasible."""
        found = []
        for needed in self.needs.all():
            lead = f"{self.request.reference} needs {needed.request.reference}, which"
            if needed.request.has_ended:
                found.append(f"{lead} was {needed.request.get_state_display().lower()}.")
            elif needed.request.state != State.IMPLEMENTED and needed.go_live > self.go_live:
                found.append(f"{lead} goes live later, on {in_words(needed.go_live)}.")
        return found

    @property
    def preliminary(self) -> "Preliminary | None":
        return max(self.preliminaries.all(), key=lambda each: each.pk, default=None)

    @property
    def preliminary_by(self) -> date:
        return dates.preliminary_by(timeline.calendar_of(self.request.algorithm), self.entered_on)

    @property
    def latest_run(self) -> Assessment | None:
        """Of the change as it now reads, unless that was stopped."""
        runs = (run for run in self.studies.all() if run.state in (Assessment.State.RUNNING, Assessment.State.DONE))
        return next((run for run in runs if run.brief["operations"] == self.request.operations), None)


def in_order(entries: EntryQuerySet) -> list[Entry]:
    """As they go live."""
    found = list(entries.prefetch_related("needs__request", "preliminaries__revision"))
    return plan.in_order({entry: entry.go_live for entry in found}, {entry: entry.needs.all() for entry in found})


class Preliminary(AppendOnly):
    """Art. 10(4): the points of Art. 17(3), as far as the reduced content allows."""

    entry = models.ForeignKey(Entry, models.PROTECT, related_name="preliminaries")
    revision = models.ForeignKey(Revision, models.PROTECT, related_name="+")
    study = models.ForeignKey(Assessment, models.PROTECT, null=True, related_name="+")
    confirmed = models.JSONField()
    needs_development = models.BooleanField(default=False)
    positive = models.BooleanField()
    note = models.TextField(blank=True)

    class Meta(AppendOnly.Meta):
        verbose_name_plural = "preliminaries"

    def __str__(self) -> str:
        return self.verdict

    @property
    def verdict(self) -> str:
        return "positive" if self.positive else "negative"

    @property
    def unconfirmed(self) -> list[str]:
        return [str(label) for value, label in CheckItem.choices if value not in self.confirmed]

    @property
    def late(self) -> bool:
        """Only an entry's first is bound to the deadline."""
        first = min(each.created_at for each in self.entry.preliminaries.all())
        return clock.day_of(first) > self.entry.preliminary_by

    @property
    def outdated(self) -> bool:
        return self.revision.content["operations"] != self.entry.request.operations


class Edition(Paper, AppendOnly):
    """The roadmap as it was put to a ballot. It is the year's edition if that ballot carried."""

    ends_on = models.DateField()
    introduction = models.TextField()
    forecast = models.ForeignKey(Assessment, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["-year", "-pk"]

    def __str__(self) -> str:
        return f"{self.get_algorithm_display()} roadmap {self.year}"

    def get_absolute_url(self) -> str:
        return reverse("roadmap-edition", args=[self.pk])

    def still_to_come(self) -> dict[int, "Line"]:
        """Its lines by their request's id, but for those that only say what has left."""
        lines = self.lines.exclude(move__in=[Move.LIVE, Move.DROPPED]).select_related("request")
        return {line.request_id: line for line in lines}


class Line(AppendOnly):
    """An entry as an edition froze it, or one that has left the roadmap since the edition before."""

    edition = models.ForeignKey(Edition, models.PROTECT, related_name="lines")
    request = models.ForeignKey(Request, models.PROTECT, related_name="roadmap_lines")
    title = models.CharField(max_length=200)
    originator = models.CharField(max_length=100)
    topic = models.CharField(max_length=20, choices=Topic)
    go_live = models.DateField(null=True, help_text="Empty if it was dropped.")
    window = models.CharField(max_length=100, blank=True)
    was = models.DateField(null=True, help_text="Its go-live date in the edition before.")
    move = models.CharField(max_length=10, choices=[(move.value, move.name.capitalize()) for move in Move])
    windows_moved = models.PositiveSmallIntegerField(default=0)
    needs = models.JSONField(default=list, help_text="References.")

    class Meta(AppendOnly.Meta):
        constraints = [models.UniqueConstraint(name="one_line_a_request", fields=["edition", "request"])]

    def __str__(self) -> str:
        return self.title


class Workshop(models.Model):
    """The yearly workshop on the roadmap, Art. 20(5). Its date is public from the day that it is announced."""

    day = models.DateField()
    venue = models.CharField(max_length=200)
    details = models.TextField(blank=True)
    announced_on = models.DateField(default=clock.today)

    class Meta:
        ordering = ["-day"]

    def __str__(self) -> str:
        return f"Roadmap workshop {self.day.year}"

    def get_absolute_url(self) -> str:
        return reverse("roadmap")

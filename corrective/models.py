"""A search for a measure, the measure itself, and what it leaves on record."""

from datetime import date
from typing import Any

from django.db import models
from django.urls import reverse

from accounts import clock
from accounts.models import AppendOnly, Party
from assessment.impact.models import Assessment, bulk
from assessment.market_data.reported_usage import REPORTED
from assessment.monitoring.models import Breach
from corrective.rules import dates
from corrective.rules.kinds import Kind, kinds_of
from rfc.choices import UNDECIDED, State
from rfc.models import Request


class Search(models.Model):
    """The runs that show which measures would restore performance, for one of the two causes of Art. 12(1)."""

    study = models.OneToOneField(Assessment, models.PROTECT, related_name="search")
    breach = models.ForeignKey(Breach, models.PROTECT, null=True, related_name="searches")
    failed = models.ForeignKey(
        Assessment, models.PROTECT, null=True, related_name="searches", help_text="Where a legal requirement failed."
    )

    class Meta:
        ordering = ["-pk"]
        verbose_name_plural = "searches"
        constraints = [
            models.CheckConstraint(
                name="one_cause_a_search",
                condition=models.Q(breach=None, failed__isnull=False) | models.Q(failed=None, breach__isnull=False),
            )
        ]

    def __str__(self) -> str:
        return self.study.title

    def get_absolute_url(self) -> str:
        return self.study.get_absolute_url()

    @property
    def cause(self) -> Breach | Assessment:
        cause = self.breach or self.failed
        assert cause
        return cause

    @property
    def algorithm(self) -> str:
        return self.study.data_set.algorithm

    @property
    def made_up(self) -> bool:
        return self.study.data_set.made_up


class Stage(models.TextChoices):
    PROPOSED = "proposed", "Proposed"
    DROPPED = "dropped", "Not pursued"
    ACCEPTED = "accepted", "Accepted, to be announced"
    ANNOUNCED = "announced", "Announced"
    IN_FORCE = "in_force", "In force"
    ENDED = "ended", "Ended"


class MeasureQuerySet(models.QuerySet["Measure"]):
    def whole(self) -> "MeasureQuerySet":
        related = ("request__originator", "search__study__data_set", "search__breach", "search__failed__window")
        return (
            self.select_related(*related)
            .defer(*bulk("search__study__"), *bulk("search__failed__"))
            .prefetch_related("announcements", "reports")
        )

    def announced(self) -> "MeasureQuerySet":
        return self.filter(request__applies_from__isnull=False)


class Measure(models.Model):
    """A type II request with its evidence. Its first and last days are on the request, where baselines read them."""

    request = models.OneToOneField(Request, models.PROTECT, related_name="measure")
    search = models.ForeignKey(Search, models.PROTECT, related_name="measures")
    counts_from = models.DateField(null=True, help_text="When its eight months began: earlier, if it follows another.")
    end_announced = models.BooleanField(default=False)
    amendment_submitted_on = models.DateField(null=True, help_text="The proposal of Art. 12(5).")

    objects = MeasureQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.request.title

    def get_absolute_url(self) -> str:
        return reverse("measure", args=[self.pk])

    @property
    def starts_on(self) -> date | None:
        return self.request.applies_from

    @property
    def last_day(self) -> date | None:
        """None before it is announced, and while it is extended."""
        return self.request.applies_until

    @property
    def end_by(self) -> date | None:
        return dates.end_by(self.counts_from) if self.counts_from and not self.amendment_submitted_on else None

    @property
    def kinds(self) -> list[Kind]:
        return kinds_of(self.request.operations)

    @property
    def evidence(self) -> dict[str, Any] | None:
        """What its search found about the operations that the request now has."""
        tried = self.search.study.findings.get("measures", [])
        return next((each for each in tried if each["operations"] == self.request.operations), None)

    @property
    def objection(self) -> str:
        return self.evidence["objection"] if self.evidence else ""

    @property
    def is_unfounded(self) -> bool:
        return bool(self.search.breach and self.search.breach.withdrawn_on)

    @property
    def stage(self) -> Stage:
        if self.starts_on:
            if clock.today() < self.starts_on:
                return Stage.ANNOUNCED
            return Stage.IN_FORCE if self.applies_on(clock.today()) else Stage.ENDED
        if self.request.is_corrective and self.request.state == State.ACCEPTED:
            return Stage.ACCEPTED
        return Stage.PROPOSED if self.request.is_corrective and self.request.state in UNDECIDED else Stage.DROPPED

    def applies_on(self, day: date) -> bool:
        return self.starts_on is not None and self.starts_on <= day <= (self.last_day or day)

    @property
    def report(self) -> "Report | None":
        return next((each for each in self.reports.all() if not each.is_update), None)

    @property
    def update(self) -> "Report | None":
        return next((each for each in self.reports.all() if each.is_update), None)


class Announcement(AppendOnly):
    """A public notice, Art. 12(12)."""

    class Of(models.TextChoices):
        START = "start", "Start"
        CALLING_OFF = "calling_off", "Called off"
        EXTENSION = "extension", "Extension"
        END = "end", "End"

    measure = models.ForeignKey(Measure, models.PROTECT, related_name="announcements")
    of = models.CharField(max_length=20, choices=Of)
    day = models.DateField(help_text="The day that it is about.")
    text = models.TextField()

    def __str__(self) -> str:
        return self.text

    @property
    def announced_on(self) -> date:
        return clock.day_of(self.created_at)


class Report(AppendOnly):
    """That the report of Art. 12(13), or its update, was published."""

    measure = models.ForeignKey(Measure, models.PROTECT, related_name="reports")
    is_update = models.BooleanField()
    text = models.TextField(help_text="The reasons for the measure or, in the update, the future measures planned.")
    path = models.CharField(max_length=200, blank=True, help_text="Of the document, where there is one.")

    class Meta(AppendOnly.Meta):
        constraints = [models.UniqueConstraint(name="one_report_and_one_update", fields=["measure", "is_update"])]

    def __str__(self) -> str:
        return "Update of the report" if self.is_update else "Report"

    @property
    def published_on(self) -> date:
        return clock.day_of(self.created_at)


class Limit(models.Model):
    """One party's part of an overall limit, Art. 12(9). NEMOs compete, so each sees only its own."""

    measure = models.ForeignKey(Measure, models.PROTECT, related_name="limits")
    party = models.ForeignKey(Party, models.PROTECT, related_name="+")
    functionality = models.CharField(max_length=40)
    usage = models.FloatField(help_text="Its effective usage when the measure was announced.")
    most = models.PositiveIntegerField()

    class Meta:
        ordering = ["functionality", "party__name"]
        constraints = [models.UniqueConstraint(name="each_limit_once", fields=["measure", "party", "functionality"])]

    def __str__(self) -> str:
        return f"{self.most:,} {self.name}"

    @property
    def name(self) -> str:
        return REPORTED[self.functionality]


class Excess(models.Model):
    """A day on which a party breached its limit, Art. 12(10)."""

    limit = models.ForeignKey(Limit, models.PROTECT, related_name="excesses")
    day = models.DateField()
    usage = models.PositiveBigIntegerField(help_text="As last imported. A correction may bring it within the limit.")
    remedy = models.TextField(blank=True, help_text="What the party says that it has done about it.")

    class Meta:
        ordering = ["-day", "pk"]
        verbose_name_plural = "excesses"
        constraints = [models.UniqueConstraint(name="each_excess_once", fields=["limit", "day"])]

    def __str__(self) -> str:
        return f"{self.limit.party}, {self.day}"

    @property
    def stands(self) -> bool:
        return self.usage > self.limit.most

"""The work of the engine, one row for each session."""

from dataclasses import fields

import msgspec
from django.db import models
from django.urls import reverse

from accounts import clock
from accounts.models import User
from assessment.impact.models.assessments import Assessment
from assessment.impact.models.bases import Basis
from assessment.impact.models.trials import Trial
from assessment.jobs.models import Job
from assessment.market_data.models import StoredSession
from coupling.release import this_release
from harness.measuring import SCENARIOS
from harness.pairing import Measured
from harness.recipe import Recipe
from harness.replay import Comparison


class MeasurementQuerySet(models.QuerySet["Measurement"]):
    def visible_to(self, user: User) -> "MeasurementQuerySet":
        return self.filter(trial__assessment__in=Assessment.objects.visible_to(user))


class Measurement(Job):
    """One session to clear, before and after a trial's changes."""

    PRIORITY = 6
    STUDY_PRIORITY = 9  # a study can take a night, and no vote waits for it

    trial = models.ForeignKey(Trial, models.PROTECT, related_name="measurements")
    scenario = models.CharField(max_length=20)
    session = models.ForeignKey(StoredSession, models.PROTECT, related_name="+")
    draw = models.PositiveSmallIntegerField(default=0, help_text="Of the made-up orders.")
    before_hash = models.CharField(max_length=64, blank=True)
    after_hash = models.CharField(max_length=64, blank=True)
    before_seconds = models.FloatField(null=True)
    after_seconds = models.FloatField(null=True)
    before_times = models.JSONField(default=list)
    after_times = models.JSONField(default=list)
    before_effort = models.BigIntegerField(null=True)
    after_effort = models.BigIntegerField(null=True)
    unchanged_effort = models.BigIntegerField(null=True)
    before_result = models.CharField(max_length=64, blank=True)
    after_result = models.CharField(max_length=64, blank=True)
    before_indicators = models.JSONField(default=dict)
    after_indicators = models.JSONField(default=dict)
    after_usage = models.JSONField(default=dict)
    note = models.TextField(blank=True)
    passed_over = models.JSONField(default=list, help_text="The baseline's operations that do not fit the session.")
    engine_seconds = models.FloatField(default=0)
    worker_seconds = models.FloatField(default=0)
    release = models.CharField(max_length=20, default=this_release, help_text="The one that measured it.")
    failure = models.TextField(blank=True)

    objects = MeasurementQuerySet.as_manager()

    class Meta(Job.Meta):
        constraints = [models.UniqueConstraint(name="each_draw_once", fields=["trial", "scenario", "session", "draw"])]
        indexes = [models.Index(name="runs_that_passed_over", fields=["trial"], condition=~models.Q(passed_over=[]))]

    def __str__(self) -> str:
        return f"{self.session}, {SCENARIOS[self.scenario].lower()}" + f", draw {self.draw + 1}" * bool(self.draw)

    def get_absolute_url(self) -> str:
        return reverse("run", args=[self.pk])

    @property
    def priority(self) -> int:
        assessment = self.trial.assessment
        return self.STUDY_PRIORITY if assessment.study and not assessment.brief.get("urgent") else self.PRIORITY

    @property
    def measured(self) -> Measured:
        return Measured(**{field.name: getattr(self, field.name) for field in fields(Measured)})

    @property
    def basis(self) -> Basis:
        return next(each for each in self.trial.assessment.bases if each.data_set_id == self.session.data_set_id)

    @property
    def recipe(self) -> Recipe:
        basis, trial = self.basis, self.trial
        changes, after = trial.all_changes(basis.market), trial.setup_in(basis)
        return basis.recipe(self.scenario, self.session, changes, after, self.draw)


class WorkCount(models.Model):
    """A scenario's count of work. Every trial of every assessment and study that needs it shares this row."""

    key = models.CharField(max_length=64, unique=True, help_text="Of a `harness.counting.Scenario`.")
    values = models.JSONField(help_text="A `harness.counting.Count`.")

    def __str__(self) -> str:
        return self.key


class Replay(Job):
    """A run to do again, at a regulator's request (Art. 21(3))."""

    PRIORITY = 6

    run = models.ForeignKey(Measurement, models.PROTECT, related_name="replays")
    ordered_at = models.DateTimeField(default=clock.now)
    findings = models.JSONField(default=list)
    needs_release = models.CharField(max_length=40, blank=True, help_text="Where only an earlier release could tell.")
    failure = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"Replay of {self.run}"

    @property
    def comparisons(self) -> list[Comparison]:
        return msgspec.convert(self.findings, list[Comparison])

    @property
    def same(self) -> bool | None:
        return all(each.same for each in self.comparisons) if self.findings else None

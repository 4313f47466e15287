"""The work of the engine, one row for each session."""

from django.db import models

from assessment.models.assessments import Trial
from assessment.models.jobs import Job
from assessment.models.market_data import StoredSession


class Measurement(Job):
    """One session to clear, before and after a trial's changes."""

    TASK = "assessment.tasks.run_measurement"

    trial = models.ForeignKey(Trial, models.PROTECT, related_name="measurements")
    scenario = models.CharField(max_length=20)
    session = models.ForeignKey(StoredSession, models.PROTECT, related_name="+")
    before_hash = models.CharField(max_length=64, blank=True)
    after_hash = models.CharField(max_length=64, blank=True)
    before_seconds = models.FloatField(null=True)
    after_seconds = models.FloatField(null=True)

    class Meta(Job.Meta):
        constraints = [models.UniqueConstraint(name="measured_once", fields=["trial", "scenario", "session"])]

    def __str__(self) -> str:
        return f"{self.session}, {self.scenario}"


class Clearing(Job):
    """One stored session to clear as it is, and keep the result of."""

    TASK = "assessment.tasks.run_clearing"

    session = models.ForeignKey(StoredSession, models.PROTECT, related_name="clearings")
    engine_version = models.CharField(max_length=40)
    file_name = models.CharField(max_length=200, blank=True)
    failure = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"{self.session} on {self.engine_version}"

"""Work that a page has asked for, and that is too large for the web server. It is kept for a while, as a cache is."""

from django.db import models

from assessment.jobs.models import Job
from assessment.market_data.models import StoredSession


class OnDemand(Job):
    key = models.CharField(max_length=64, unique=True, help_text="The hash of the session and of what is given.")
    given = models.JSONField()
    failure = models.TextField(blank=True)

    class Meta(Job.Meta):
        abstract = True

    def __str__(self) -> str:
        return str(self._meta.verbose_name)


class OfSession(OnDemand):
    session = models.ForeignKey(StoredSession, models.PROTECT, related_name="+")

    class Meta(Job.Meta):
        abstract = True

    def __str__(self) -> str:
        return f"{self._meta.verbose_name} of {self.session}"


class InputsArchive(OfSession):
    """A run's inputs, Art. 21. It is given a `harness.replay.Record`."""

    file_name = models.CharField(max_length=200, blank=True)


class AllInputsArchive(OnDemand):
    """The inputs of all the runs that an assessment waits for. It is given their ids."""

    file_name = models.CharField(max_length=200, blank=True)


class LargePreview(OfSession):
    """It is given an `assessment.impact.preview.computing.Inputs`."""

    answer = models.JSONField(null=True)

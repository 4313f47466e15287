"""The result of clearing a stored session as it is."""

from django.db import models

from assessment.jobs.models import Job
from assessment.market_data.models.sessions import StoredSession


class Clearing(Job):
    """One stored session to clear as it is, and keep the result of."""

    session = models.ForeignKey(StoredSession, models.PROTECT, related_name="clearings")
    engine_version = models.CharField(max_length=40)
    file_name = models.CharField(max_length=200, blank=True)
    contracts = models.JSONField(default=list, help_text="Of a stream: the volumes and prices of Art. 20(6).")
    unmatched = models.JSONField(null=True, help_text="Of a stream: the feasible trades left unmatched.")
    failure = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"{self.session} on {self.engine_version}"

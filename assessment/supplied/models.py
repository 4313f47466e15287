from django.db import models

from assessment.jobs.models import Job
from rfc.models import SuppliedTable


class TableCheck(Job):
    """The reading of a supplied table, and the packed form that it gave."""

    PRIORITY = 0  # someone is waiting at a form

    table = models.OneToOneField(SuppliedTable, models.CASCADE, related_name="reading")
    packed = models.FileField(blank=True)
    failure = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"Check of {self.table}"

"""Stored sessions, in named sets."""

from django.core.files.storage import default_storage
from django.db import models
from django.urls import reverse

from accounts.models import Market
from assessment.rules.usage import Usage
from coupling.changes.specification import PRODUCT_NAMES
from coupling.files.session_reader import parse_session
from coupling.session import Session


class DataSet(models.Model):
    name = models.CharField(max_length=100, unique=True)
    algorithm = models.CharField(max_length=20, choices=Market)
    source = models.CharField(max_length=300, blank=True)
    made_up = models.BooleanField(default=False)
    published = models.BooleanField(default=False, help_text="The volumes and prices of its streams, Art. 20(6).")

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name + (" (made-up data)" if self.made_up else "")

    def get_absolute_url(self) -> str:
        return reverse("data-set", args=[self.pk])

    @property
    def continuous(self) -> bool:
        return self.algorithm == Market.CONTINUOUS

    @property
    def timed_as(self) -> str:
        """What a study's or a search's times are."""
        return "95th percentile" if self.continuous else "mean time"

    @property
    def zones(self) -> list[str]:
        return sorted({zone for zones in self.sessions.values_list("zones", flat=True) for zone in zones})


class StoredSession(models.Model):
    """The totals of an auction, or of a day's event stream. Its orders are in an immutable file, named by its hash."""

    data_set = models.ForeignKey(DataSet, models.PROTECT, related_name="sessions")
    sha256 = models.CharField(max_length=64)
    delivery_day = models.DateField()
    mtu_minutes = models.PositiveSmallIntegerField()
    zones = models.JSONField()
    totals = models.JSONField(help_text="An `assessment.rules.usage.Usage`.")

    class Meta:
        ordering = ["delivery_day", "pk"]
        constraints = [models.UniqueConstraint(name="each_session_once", fields=["data_set", "sha256"])]

    def __str__(self) -> str:
        return str(self.delivery_day)

    def get_absolute_url(self) -> str:
        return reverse("session", args=[self.pk])

    @property
    def usage(self) -> Usage:
        return Usage(**self.totals)

    @property
    def counts(self) -> dict[str, int]:
        return {product: self.usage.count(product) for product in (*PRODUCT_NAMES, *self.totals["by_product"])}

    @property
    def file_name(self) -> str:
        return f"sessions/{self.sha256}.json.gz"

    def load(self) -> Session:
        with default_storage.open(self.file_name) as file:
            return parse_session(file.read(), self.file_name)

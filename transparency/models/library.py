"""The documents that Art. 20(2) and (7) want published and kept up to date."""

from datetime import date

from django.db import models
from django.urls import reverse

from accounts import clock
from accounts.models import Algorithm
from assessment.impact.models import EngineVersion
from voting.models import Consultation


class Document(models.Model):
    class Kind(models.TextChoices):
        DAY_AHEAD = "day_ahead", "Description of the day-ahead algorithm"
        CONTINUOUS = "continuous", "Description of the continuous trading algorithm"
        INTRADAY_AUCTION = "intraday_auction", "Description of the intraday auction algorithm"
        CONTRACT = "contract", "Operational contracts"
        OPERATIONAL = "operational", "Operational procedures"
        CHANGE_CONTROL = "change_control", "Change control procedures"
        MONITORING = "monitoring", "Monitoring procedures"
        FALLBACK = "fallback", "Fallback procedures"
        BACKUP = "backup", "Back-up procedures"
        OTHER = "other", "Other documents"

    DESCRIBES: dict[str, str] = {
        Kind.DAY_AHEAD: Algorithm.DAY_AHEAD,
        Kind.CONTINUOUS: Algorithm.INTRADAY,
        Kind.INTRADAY_AUCTION: Algorithm.INTRADAY,
    }

    title = models.CharField(max_length=200, unique=True)
    kind = models.CharField(max_length=20, choices=Kind)
    summary = models.TextField()

    class Meta:
        ordering = ["title"]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("document", args=[self.pk])


class DocumentVersion(models.Model):
    """Public from its upload. Its file never changes, though one published by mistake can be withdrawn."""

    document = models.ForeignKey(Document, models.PROTECT, related_name="versions")
    number = models.PositiveIntegerField()
    file = models.FileField(upload_to="library")
    suffix = models.CharField(max_length=10)
    size = models.PositiveIntegerField()
    sha256 = models.CharField(max_length=64)
    changes = models.TextField(blank=True)
    applies_from = models.DateField(null=True, help_text="Empty for a draft.")
    describes = models.ForeignKey(EngineVersion, models.PROTECT, null=True, related_name="+")
    consultation = models.OneToOneField(Consultation, models.PROTECT, null=True, related_name="version")
    created_at = models.DateTimeField(default=clock.now)
    withdrawn_because = models.TextField(blank=True)

    class Meta:
        ordering = ["-number"]
        constraints = [models.UniqueConstraint(name="versions_in_sequence", fields=["document", "number"])]

    def __str__(self) -> str:
        return f"{self.document}, version {self.number}"

    def get_absolute_url(self) -> str:
        return self.document.get_absolute_url()

    @property
    def published_on(self) -> date:
        return clock.day_of(self.created_at)

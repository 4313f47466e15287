"""A workbook that waits for its import to be confirmed, and the operator."""

from datetime import date, timedelta

from django.db import models
from django.urls import reverse

from accounts import clock
from accounts.models import AppendOnly, User
from coupling.files.tabular.conventions import Conventions

KEPT_FOR = timedelta(days=7)


class Import(models.Model):
    class Stage(models.TextChoices):
        OPEN = "open"
        STORED = "stored"
        DISCARDED = "discarded"

    kind = models.CharField(max_length=20)
    name = models.CharField(max_length=255)
    content = models.BinaryField(help_text="The file, while the import is open.")
    settings = models.JSONField(default=dict, help_text="How it is to be read.")
    stage = models.CharField(max_length=20, choices=Stage, default=Stage.OPEN)
    findings = models.JSONField(default=dict, help_text="The preview that was confirmed.")
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(default=clock.now)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Import of {self.name}"

    def get_absolute_url(self) -> str:
        return reverse(f"{self.kind}-import", args=[self.pk])

    @property
    def conventions(self) -> Conventions:
        return Conventions(**{name: self.settings.get(name) or "" for name in vars(Conventions())})

    @property
    def kept_until(self) -> date:
        return clock.day_of(self.created_at + KEPT_FOR)


class Operator(AppendOnly):
    """Who runs this installation, from the moment of this row. `core.operator` reads it."""

    name = models.CharField(max_length=100)
    contact = models.CharField(max_length=300, blank=True)
    logo = models.BinaryField(default=b"", help_text="A PNG that `core.logos` drew, and never the uploaded file.")
    logo_digest = models.CharField(max_length=16, blank=True)

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("policies")

"""Files on their way in: checked by a worker, and stored only once someone has confirmed the preview."""

import hashlib
from datetime import datetime, timedelta

import msgspec
from django.db import models
from django.urls import reverse

from accounts import clock
from accounts.models import Market, User
from assessment.jobs.models import Job
from assessment.market_data.uploads.preview import Preview
from coupling.files.tabular.conventions import Conventions

KEPT_FOR = timedelta(days=7)


class UploadQuerySet(models.QuerySet["Upload"]):
    def visible_to(self, user: User) -> "UploadQuerySet":
        """A preview may quote a cell of an order book, or a party's usage."""
        return self.defer("figures") if user.oversees else self.none()

    def open(self) -> "UploadQuerySet":
        return self.filter(stage__in=Upload.OPEN)


class Upload(Job):
    class Stage(models.TextChoices):
        CHECKING = "checking", "Being checked"
        READY = "ready", "Waits for confirmation"
        FAULTY = "faulty", "Has faults"
        STORED = "stored", "Stored"
        DISCARDED = "discarded", "Discarded"

    OPEN = (Stage.CHECKING, Stage.READY, Stage.FAULTY)

    title = models.CharField(max_length=400)
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")  # null at the command line
    created_at = models.DateTimeField(default=clock.now)

    name = models.CharField(max_length=100, blank=True, help_text="Of the data set that its sessions join.")
    algorithm = models.CharField(max_length=20, choices=Market, default=Market.DAY_AHEAD)
    source = models.CharField(max_length=300, blank=True)
    made_up = models.BooleanField(default=False)
    date_order = models.CharField(max_length=10, blank=True)
    decimal_mark = models.CharField(max_length=10, blank=True)
    code_page = models.CharField(max_length=20, blank=True)

    stage = models.CharField(max_length=10, choices=Stage, default=Stage.CHECKING, db_index=True)
    round = models.PositiveIntegerField(default=1, help_text="Rises each time that it is checked again.")
    step = models.CharField(max_length=40, blank=True)
    done = models.PositiveIntegerField(default=0)
    total = models.PositiveIntegerField(default=0)
    findings = models.JSONField(default=dict, help_text="An `assessment.market_data.uploads.preview.Preview`.")
    figures = models.JSONField(default=dict, help_text="The daily figures that wait to be stored, by kind.")

    objects = UploadQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Import of {self.title}"

    def get_absolute_url(self) -> str:
        return reverse("upload", args=[self.pk])

    @property
    def conventions(self) -> Conventions:
        return Conventions(self.date_order, self.decimal_mark, self.code_page)

    @property
    def preview(self) -> Preview:
        return msgspec.convert(self.findings, Preview)

    @property
    def preview_code(self) -> str:
        """A hash of all that confirming would do, so that people confirm only the preview that they saw."""
        preview = self.preview
        what = [self.algorithm, self.made_up, self.source, preview.data_set]
        what += [[each.sha256 for each in preview.sessions], [each.fingerprint for each in preview.figures]]
        what += [[each.replaces for each in preview.sessions]]
        return hashlib.sha256(msgspec.json.encode(what)).hexdigest()[:12]

    @property
    def expires_at(self) -> datetime:
        return self.touched_at + KEPT_FOR


class HeldFile(models.Model):
    """A file in storage that an open upload needs: one that was sent, or a session that was made of them."""

    upload = models.ForeignKey(Upload, models.PROTECT, related_name="held")
    path = models.CharField(max_length=200, db_index=True)
    sent_as = models.CharField(max_length=300, blank=True)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(name="each_file_held_once", fields=["upload", "path"])]

    def __str__(self) -> str:
        return self.sent_as or self.path

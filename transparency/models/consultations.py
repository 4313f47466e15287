"""Consultations on drafts, and the responses to these and to those on requests (`voting.models.Consultation`)."""

from datetime import date

from django.db import models
from django.urls import reverse

from accounts import clock
from transparency.models.library import DocumentVersion
from transparency.models.publications import ReportEdition
from voting.models import Consultation


def _one_of(first: str, second: str) -> models.Q:
    return models.Q(**{f"{first}__isnull": True}) ^ models.Q(**{f"{second}__isnull": True})


class DraftConsultation(models.Model):
    """On a report or a document of the library, Art. 11(8) and 20(1) and (2)."""

    key = models.SlugField(max_length=80, unique=True)
    edition = models.OneToOneField(ReportEdition, models.PROTECT, null=True, related_name="consultation")
    version = models.OneToOneField(DocumentVersion, models.PROTECT, null=True, related_name="consultation")
    question = models.TextField()
    opened_on = models.DateField(default=clock.today)
    respond_by = models.DateField()
    concluded_on = models.DateField(null=True)
    outcome = models.TextField(blank=True)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.CheckConstraint(name="on_a_report_or_a_document", condition=_one_of("edition", "version"))
        ]

    def __str__(self) -> str:
        return f"Consultation on {self.edition.publication if self.edition else self.version}"

    def get_absolute_url(self) -> str:
        return reverse("consultation", args=[self.key])


class Response(models.Model):
    """Anyone may send one. It is public only with its sender's consent, and once the secretariat has read it."""

    on_request = models.ForeignKey(Consultation, models.PROTECT, null=True, related_name="responses")
    on_draft = models.ForeignKey(DraftConsultation, models.PROTECT, null=True, related_name="responses")
    key = models.SlugField(max_length=80, help_text="Its consultation's.")
    receipt = models.CharField(max_length=12, unique=True)
    organisation = models.CharField(max_length=200, blank=True)
    email = models.EmailField(blank=True)
    text = models.TextField()
    may_be_published = models.BooleanField(help_text="Until its sender withdraws the consent.")
    public_text = models.TextField(blank=True, help_text="Empty unless it is published.")
    public_organisation = models.CharField(max_length=200, blank=True)
    sender = models.CharField(
        max_length=64, db_index=True, help_text="A keyed hash of the network address and the day."
    )
    created_at = models.DateTimeField(default=clock.now)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.CheckConstraint(name="on_a_request_or_a_draft", condition=_one_of("on_request", "on_draft"))
        ]

    def __str__(self) -> str:
        return f"Response {self.receipt}"

    def get_absolute_url(self) -> str:
        return reverse("consultation", args=[self.key])

    @property
    def received_on(self) -> date:
        return clock.day_of(self.created_at)

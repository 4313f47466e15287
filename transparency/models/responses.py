from datetime import date

from django.db import models

from accounts import clock
from voting.models import Consultation


class Response(models.Model):
    """Anyone may send one. It is public only with its sender's consent, and once the secretariat has read it."""

    consultation = models.ForeignKey(Consultation, models.PROTECT, related_name="responses")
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

    def __str__(self) -> str:
        return f"Response {self.receipt}"

    def get_absolute_url(self) -> str:
        return self.consultation.get_absolute_url()

    @property
    def received_on(self) -> date:
        return clock.day_of(self.created_at)

"""Consultations of stakeholders."""

from django.db import models
from django.urls import reverse

from accounts import clock
from rfc.models import Request


class Consultation(models.Model):
    """On a request's preliminary decision (Art. 19(7)), or on a draft (Art. 11(8) and 20(1) and (2)).

    A draft is a report's `edition` or a document's `version`, which `transparency` links to it.
    """

    # The audit trail, which is never rewritten, knows consultations by this name.
    AUDIT_LABEL = "transparency.draftconsultation"

    key = models.SlugField(max_length=80, unique=True)
    request = models.ForeignKey(Request, models.PROTECT, null=True, related_name="consultations")
    question = models.TextField(help_text="For a request, the preliminary decision.")
    opened_on = models.DateField(default=clock.today)
    respond_by = models.DateField()
    concluded_on = models.DateField(null=True)
    outcome = models.TextField(blank=True)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                name="one_open_consultation", fields=["request"], condition=models.Q(concluded_on=None)
            )
        ]

    def __str__(self) -> str:
        subject = self.request or (self.edition.publication if hasattr(self, "edition") else self.version)
        return f"Consultation on {subject}"

    def get_absolute_url(self) -> str:
        return reverse("consultation", args=[self.key])

    @property
    def takes_responses(self) -> bool:
        return not self.concluded_on and clock.today() <= self.respond_by

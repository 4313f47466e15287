from django.db import models
from django.urls import reverse

from accounts.models import Algorithm
from core.wording import in_words


class IncidentQuerySet(models.QuerySet["Incident"]):
    def standing(self) -> "IncidentQuerySet":
        return self.filter(struck_out_because="")

    def unexplained(self) -> "IncidentQuerySet":
        return self.standing().filter(models.Q(cause="") | models.Q(remedy=""))


class Incident(models.Model):
    """Something that went wrong in operation, Art. 4(19) and 5(17)."""

    class Procedure(models.TextChoices):
        NONE = "none", "No special procedure"
        BACKUP = "backup", "Back-up procedure"
        PARTIAL_FALLBACK = "partial_fallback", "Fallback: partial decoupling"
        FULL_FALLBACK = "full_fallback", "Fallback: full decoupling"

    algorithm = models.CharField(max_length=20, choices=Algorithm)
    day = models.DateField(help_text="The delivery day that it affected.")
    title = models.CharField(max_length=200)
    description = models.TextField()
    procedure = models.CharField(max_length=20, choices=Procedure)
    areas = models.CharField(max_length=300, blank=True)
    minutes = models.PositiveIntegerField(null=True, help_text="Of delay or outage.")
    cause = models.TextField(blank=True)
    remedy = models.TextField(blank=True)
    remedy_applied = models.BooleanField(default=False, help_text="If not, it is anticipated.")
    listed_on = models.DateField(null=True, help_text="Since when it is on the public site.")
    struck_out_because = models.TextField(blank=True)
    version = models.PositiveIntegerField(default=0, help_text="Counts its saves.")

    objects = IncidentQuerySet.as_manager()

    class Meta:
        ordering = ["-day", "-pk"]

    def __str__(self) -> str:
        return f"{in_words(self.day)}: {self.title}"

    def get_absolute_url(self) -> str:
        return reverse("incident", args=[self.pk])

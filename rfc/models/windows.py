"""Go-live windows, and the bidding zones that a request may name."""

from django.db import models
from django.urls import reverse

from accounts.models import Algorithm
from rfc.rules.calendar import Span


class BiddingZone(models.Model):
    algorithm = models.CharField(max_length=20, choices=Algorithm)
    code = models.CharField(max_length=200)

    class Meta:
        constraints = [models.UniqueConstraint(name="one_zone_a_code", fields=["algorithm", "code"])]

    def __str__(self) -> str:
        return self.code


class Window(models.Model):
    algorithm = models.CharField(max_length=20, choices=Algorithm)
    name = models.CharField(max_length=100)
    ad_hoc = models.BooleanField(default=False)
    starts_on = models.DateField()
    ends_on = models.DateField()
    complete_by = models.DateField()
    decide_by = models.DateField()

    class Meta:
        ordering = ["starts_on", "algorithm", "pk"]
        constraints = [
            models.UniqueConstraint(
                name="one_regular_window",
                fields=["algorithm", "starts_on", "ends_on"],
                condition=models.Q(ad_hoc=False),
            ),
            models.CheckConstraint(name="window_runs_forward", condition=models.Q(starts_on__lte=models.F("ends_on"))),
        ]

    def __str__(self) -> str:
        return f"{self.name} ({self.get_algorithm_display().lower()})"

    def get_absolute_url(self) -> str:
        return reverse("window", args=[self.pk])

    @property
    def span(self) -> Span:
        return Span(self.starts_on, self.ends_on)

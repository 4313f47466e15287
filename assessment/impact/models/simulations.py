"""What a scenario does to the market."""

from django.db import models

from assessment.impact.models.assessments import Assessment
from assessment.jobs.models import Job
from assessment.market_data.models import StoredSession


class Simulated(Job):
    """Work on one scenario that follows a verdict. All assessments that need it share its row."""

    PRIORITY = 8  # it explains a verdict, and must not delay one

    key = models.CharField(max_length=64, unique=True, help_text="The hash of the session and the recipe.")
    session = models.ForeignKey(StoredSession, models.PROTECT, related_name="+")
    recipe = models.JSONField()
    outcome = models.JSONField(null=True)
    failure = models.TextField(blank=True)

    class Meta(Job.Meta):
        abstract = True


class Simulation(Simulated):
    """What a scenario does to the market, which is the same on every run. An auction's outcome is a `MarketResult`."""

    figures = models.JSONField(null=True, help_text="The `DayFigures` of each draw. Up to release 0.2.0, none.")

    def __str__(self) -> str:
        return f"Simulation of {self.session}"


class Effect(models.Model):
    """Which simulation shows one variant of an assessment on one session."""

    assessment = models.ForeignKey(Assessment, models.PROTECT, related_name="effects")
    variant = models.CharField(max_length=100)
    simulation = models.ForeignKey(Simulation, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(name="each_effect_once", fields=["assessment", "variant", "simulation"])]

    def __str__(self) -> str:
        return self.variant


class EffectSummary(models.Model):
    """What lists need of one variant's market effects, kept when its last simulation ends."""

    assessment = models.ForeignKey(Assessment, models.PROTECT, related_name="+")
    variant = models.CharField(max_length=100)
    values = models.JSONField(help_text="A `Brief`.")

    class Meta:
        constraints = [models.UniqueConstraint(name="one_summary_a_variant", fields=["assessment", "variant"])]

    def __str__(self) -> str:
        return self.variant

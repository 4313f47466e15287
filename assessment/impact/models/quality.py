"""How well a scenario is cleared, beside how fast."""

from django.db import models

from assessment.impact.models.simulations import Simulated
from assessment.impact.models.trials import Trial
from assessment.market_data.models import StoredSession


class QualityCheck(Simulated):
    """A scenario's `Quality`, measured by a worker or imported. Assessments share those that were measured."""

    seconds = models.FloatField(default=0, help_text="The time limit, for an outside engine.")

    def __str__(self) -> str:
        return f"Quality check of {self.session}"


class QualityPair(models.Model):
    """Which checks show one trial on one session, without and with its changes."""

    trial = models.ForeignKey(Trial, models.PROTECT, related_name="+")
    scenario = models.CharField(max_length=20)
    session = models.ForeignKey(StoredSession, models.PROTECT, related_name="+")
    before = models.ForeignKey(QualityCheck, models.PROTECT, related_name="+")
    after = models.ForeignKey(QualityCheck, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(name="each_quality_pair_once", fields=["trial", "scenario", "session"])]

    def __str__(self) -> str:
        return f"{self.trial} on {self.session}"

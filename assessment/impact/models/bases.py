"""The data, baseline, engine and settings that an assessment froze when it began, for each of its markets."""

from django.db import models

from assessment.market_data.models import DataSet, StoredSession
from core.memo import Related
from harness.kinds import AnyKind, kind_of
from harness.recipe import Setup
from harness.rules.growth import Growing
from harness.rules.latency import AnyThresholds


class Basis(models.Model):
    """The inputs and settings of the runs on one market."""

    data_set = models.ForeignKey(DataSet, models.PROTECT, related_name="+")
    sessions = models.ManyToManyField(StoredSession, related_name="+")
    history = models.CharField(max_length=200, help_text="How the sessions were chosen.")
    newest_day = models.DateField(null=True, help_text="That the data set had then. Release 0.1.0 did not keep it.")
    baseline = models.JSONField(help_text="The operations of each accepted change, and the day that it went live.")
    seed = models.PositiveIntegerField()
    engine = models.CharField(max_length=40)
    engine_version = models.CharField(max_length=40)
    setup_values = models.JSONField(default=dict, help_text="The worker pool and the parameters, without the change.")
    threshold_values = models.JSONField()
    threshold_version = models.CharField(max_length=100)
    growth_values = models.JSONField()
    growth_version = models.CharField(max_length=100)

    class Meta:
        abstract = True

    @property
    def market(self) -> str:
        return self.data_set.algorithm

    @property
    def market_kind(self) -> AnyKind:
        return kind_of(self.engine)

    @property
    def thresholds(self) -> AnyThresholds:
        return self.market_kind.thresholds(**self.threshold_values)

    @property
    def growth(self) -> Growing:
        return self.market_kind.growth(**self.growth_values)

    @property
    def setup(self) -> Setup:
        return Setup(self.engine, self.engine_version, **self.setup_values)

    @setup.setter
    def setup(self, setup: Setup) -> None:
        self.engine, self.engine_version = setup.engine, setup.version
        self.setup_values = {"pool": setup.pool, "parameters": setup.parameters}


class Part(Basis):
    """A further market that an assessment's requests touch."""

    assessment = models.ForeignKey("Assessment", models.PROTECT, related_name="parts")

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return str(self.data_set)


PARTS = Related("assessment", lambda: Part.objects.select_related("data_set").defer("baseline"))


def result_key(basis: Basis, scenario: str) -> str:
    return f"{basis.market} {scenario}" if isinstance(basis, Part) else scenario

"""The data, baseline, engine and settings that an assessment froze when it began, for each of its markets."""

from collections.abc import Sequence
from dataclasses import dataclass

import msgspec
from django.db import models

from assessment.market_data.models import DataSet, StoredSession
from core.memo import Related
from coupling.changes.trial_runs import needs_guard
from coupling.effects.method import seed_of_draw
from harness.kinds import AnyKind, kind_of
from harness.recipe import VERSIONS, Recipe, Setup, counts_compare
from harness.rules.baseline import DatedChange, operations_on, operations_within_europe
from harness.rules.growth import Growing
from harness.rules.latency import AnyThresholds
from harness.rules.projection import Production


@dataclass(frozen=True)
class Coverage:
    """How much of the market the stored days hold."""

    zones: list[str]
    share_of_europe: float
    partial: bool  # some day lacks a zone of Europe
    declared_whole: bool

    @property
    def completed(self) -> bool:
        return self.partial and not self.declared_whole


def bulk(through: str = "") -> list[str]:
    """A basis's long fields, for `defer`. A baseline holds every change ever accepted, and only runs need it."""
    return [f"{through}baseline", f"{through}frozen_values"]


class Basis(models.Model):
    """The inputs and settings of the runs on one market."""

    data_set = models.ForeignKey(DataSet, models.PROTECT, related_name="+")
    sessions = models.ManyToManyField(StoredSession, related_name="+")
    history = models.CharField(max_length=200, help_text="How the sessions were chosen.")
    newest_day = models.DateField(null=True, help_text="That the data set had then. Release 0.1.0 did not keep it.")
    baseline = models.JSONField(help_text="The operations of each accepted change, and the day that it went live.")
    frozen_values = models.JSONField(default=dict, help_text="Its days, and the part of the baseline that they lack.")
    seed = models.PositiveIntegerField()
    engine = models.CharField(max_length=40)
    engine_version = models.CharField(max_length=40)
    setup_values = models.JSONField(default=dict, help_text="The worker pool and the parameters, without the change.")
    threshold_values = models.JSONField()
    threshold_version = models.CharField(max_length=100)
    growth_values = models.JSONField()
    growth_version = models.CharField(max_length=100)
    drawn_from = models.PositiveIntegerField(default=0, help_text="How many sessions a sample stands for.")
    # Both are null where the limits apply to the engine's own times, as they always did up to release 0.2.0.
    production_values = models.JSONField(null=True, help_text="The times from which others are projected.")
    coverage_values = models.JSONField(null=True)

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

    @property
    def production(self) -> Production | None:
        return None if self.production_values is None else Production(**self.production_values)

    @property
    def coverage(self) -> Coverage | None:
        return None if self.coverage_values is None else Coverage(**self.coverage_values)

    @property
    def owner(self) -> str:
        """The party whose trial run this is, if it is one."""
        raise NotImplementedError

    def by_work(self, after: Setup) -> bool:
        """Whether a change that is cleared in this way is judged by the count of work."""
        return self.production_values is not None and counts_compare(self.setup, after)

    def recipe(
        self, scenario: str, session: StoredSession, changes: Sequence[DatedChange], after: Setup, draw: int = 0
    ) -> Recipe:
        before, day = self.setup, session.delivery_day
        if before.engine == after.engine and before.engine in VERSIONS:  # a set may have been added after an upgrade
            before = msgspec.structs.replace(before, version=after.version)
        if completed := self.coverage and self.coverage.completed:
            accepted, zones = operations_within_europe(day, self.baseline, session.zones)
            change, _ = operations_within_europe(day, changes, zones)
        else:
            accepted, change = operations_on(day, self.baseline), operations_on(day, changes)
        recipe = Recipe(
            baseline=(*accepted, *self.growth.operations(scenario)),
            change=change,
            seed=seed_of_draw(self.seed, draw),
            before=before,
            after=after,
            time_limit=self.thresholds.longest_seconds,
            peak_load_percent=self.threshold_values.get("peak_load_percent"),
            guarded=bool(self.owner) and needs_guard(change),
        )
        return recipe.within_europe() if completed else recipe


class Part(Basis):
    """A further market that an assessment's requests touch."""

    assessment = models.ForeignKey("Assessment", models.PROTECT, related_name="parts")

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return str(self.data_set)

    @property
    def owner(self) -> str:
        return self.assessment.owner


PARTS = Related("assessment", lambda: Part.objects.select_related("data_set").defer(*bulk()))


def result_key(basis: Basis, scenario: str) -> str:
    return f"{basis.market} {scenario}" if isinstance(basis, Part) else scenario

"""One before-and-after test in an assessment, and its results."""

from functools import cached_property
from typing import TYPE_CHECKING

import msgspec
from django.db import models

from accounts.models import Market
from assessment.impact.models.bases import Basis, Part
from core.memo import Related
from core.wording import listed
from harness.measuring import SCENARIOS
from harness.recipe import Setup
from harness.rules.baseline import DatedChange, undated
from harness.rules.selection import Members
from harness.rules.verdict import ScenarioResult, in_doubt

if TYPE_CHECKING:
    from assessment.impact.models.assessments import AssessedRequest


class Trial(models.Model):
    """A set of an assessment's requests tested together, or one variant of a study."""

    assessment = models.ForeignKey("Assessment", models.PROTECT, related_name="trials")
    ranks = models.JSONField()
    key = models.CharField(max_length=100, blank=True, help_text="A variant's.")
    label = models.CharField(max_length=300, blank=True)
    changes = models.JSONField(default=list, help_text="A variant's operations, in the form of a baseline.")
    setup_values = models.JSONField(null=True, help_text="How the side with the change is cleared.")
    part_setups = models.JSONField(default=dict, help_text="The same in each further market.")
    repeats = models.PositiveSmallIntegerField(default=0)
    verdict = models.CharField(max_length=10, blank=True)
    results = models.JSONField(default=dict)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(name="each_trial_once", fields=["assessment", "ranks", "key"])]

    def __str__(self) -> str:
        return self.label or listed(each.request.reference for each in self.assessed)

    @property
    def members(self) -> Members:
        return frozenset(self.ranks)

    @property
    def assessed(self) -> "models.QuerySet[AssessedRequest]":
        return self.assessment.assessed.filter(rank__in=self.ranks)

    @property
    def setup(self) -> Setup:
        return Setup(**self.setup_values) if self.setup_values else self.assessment.setup

    @property
    def marginal(self) -> bool:
        return bool(in_doubt(self.scenarios))

    @property
    def partial(self) -> bool:
        """It stopped before its last day."""
        return any(result.sessions_left for result in self.scenarios.values())

    def setup_in(self, basis: Basis) -> Setup:
        return Setup(**self.part_setups[basis.market]) if isinstance(basis, Part) else self.setup

    @cached_property
    def bases(self) -> list[Basis]:
        """Those of the markets that its requests touch."""
        touched = {market for each in self.assessed.select_related("revision") for market in each.touched}
        return [basis for basis in self.assessment.bases if not touched or basis.market in touched]

    def all_changes(self, market: str) -> list[DatedChange]:
        assessed = self.assessed.select_related("revision")
        return [*self.changes, *(undated(each.operations_in(market), measure=each.is_corrective) for each in assessed)]

    def by_work(self, basis: Basis) -> bool:
        return basis.by_work(self.setup_in(basis))

    @cached_property
    def scenarios(self) -> dict[str, ScenarioResult]:
        """Of all its markets, under the keys that `result_key` gives."""
        results = msgspec.convert(self.results, dict[str, ScenarioResult])
        prefixes = ["", *(f"{market} " for market in Market.values)]
        return {key: results[key] for prefix in prefixes for name in SCENARIOS if (key := prefix + name) in results}


def first_trials() -> models.QuerySet[Trial]:
    earlier = Trial.objects.filter(assessment=models.OuterRef("assessment"), pk__lt=models.OuterRef("pk"))
    return Trial.objects.filter(~models.Exists(earlier))


TRIALS = Related("assessment", Trial.objects.all)
COMBINED_TRIAL = Related("assessment", first_trials)

"""An assessment, its requests, and the sets of them that it tests."""

from datetime import date
from functools import cached_property

import msgspec
from django.db import models
from django.urls import reverse

from accounts import clock
from accounts.models import Market, Party, User
from assessment.market_data.models.sessions import DataSet, StoredSession
from core.memo import Related
from core.wording import listed
from coupling.release import this_release
from harness.measuring import SCENARIOS
from harness.recipe import CONTINUOUS, VERSIONS, Recipe, Setup
from harness.rules.baseline import DatedChange, operations_on, undated
from harness.rules.growth import Growing, Growth, OrderGrowth
from harness.rules.latency import AnyThresholds, LatencyThresholds
from harness.rules.selection import Members
from harness.rules.verdict import Criterion, ScenarioResult, Thresholds, in_doubt
from rfc.models import Request, Revision, Window, operations_in, prose, touched_by


class AssessmentQuerySet(models.QuerySet["Assessment"]):
    def visible_to(self, user: User) -> "AssessmentQuerySet":
        """A trial run is its party's own: it may show what was in a draft."""
        return self.filter(models.Q(party=None) | models.Q(party=user.party_id or 0))

    def in_brief(self) -> "AssessmentQuerySet":
        """A baseline holds every change ever accepted, and only runs need it."""
        return self.select_related("window", "data_set").defer("baseline")


class Basis(models.Model):
    """All that the runs on one market are made under."""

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
    def thresholds(self) -> AnyThresholds:
        return (LatencyThresholds if self.engine == CONTINUOUS else Thresholds)(**self.threshold_values)

    @property
    def growth(self) -> Growing:
        return (OrderGrowth if self.engine == CONTINUOUS else Growth)(**self.growth_values)

    @property
    def setup(self) -> Setup:
        return Setup(self.engine, self.engine_version, **self.setup_values)

    @setup.setter
    def setup(self, setup: Setup) -> None:
        self.engine, self.engine_version = setup.engine, setup.version
        self.setup_values = {"pool": setup.pool, "parameters": setup.parameters}


class Assessment(Basis):
    """A window's impact assessment, a reassessment before a go-live, a party's trial run, or a study.

    It is itself the basis of its first market.
    """

    class State(models.TextChoices):
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"
        CANCELLED = "cancelled"

    window = models.ForeignKey(Window, models.PROTECT, null=True, related_name="assessments")
    window_starts_on = models.DateField(null=True, help_text="As it was then: an ad-hoc window can be moved.")
    window_ends_on = models.DateField(null=True)
    reassesses = models.ForeignKey("self", models.PROTECT, null=True, related_name="reassessments")
    party = models.ForeignKey(Party, models.PROTECT, null=True, related_name="+")
    study = models.CharField(max_length=20, blank=True, help_text="A key of `assessment.studies.kinds.KINDS`.")
    title = models.CharField(max_length=200, blank=True, help_text="A study's.")
    brief = models.JSONField(default=dict, help_text="What a study was asked, as its kind words it.")
    findings = models.JSONField(default=dict, help_text="What it found.")

    state = models.CharField(max_length=20, choices=State, default=State.RUNNING)
    failure = models.TextField(blank=True)
    corrective_measure_needed = models.BooleanField(default=False)
    nothing_approvable = models.BooleanField(default=False)
    started_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    started_at = models.DateTimeField(default=clock.now)
    finished_at = models.DateTimeField(null=True)
    stale_since = models.DateTimeField(null=True, help_text="Kept only while its requests are on a ballot.")
    release = models.CharField(max_length=20, default=this_release)

    objects = AssessmentQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.CheckConstraint(
                name="of_one_kind",
                condition=models.Q(study="", window=None, reassesses=None, party__isnull=False)
                | models.Q(study="", party=None, reassesses=None, window__isnull=False)
                | models.Q(study="", party=None, window=None, reassesses__isnull=False)
                | (~models.Q(study="") & models.Q(window=None, party=None, reassesses=None)),
            ),
            models.UniqueConstraint(name="one_running", fields=["window"], condition=models.Q(state="running")),
        ]

    def __str__(self) -> str:
        return f"Assessment of {self.window}" if self.window else self.title or self.kind

    def get_absolute_url(self) -> str:
        return reverse("assessment", args=[self.pk])

    @cached_property
    def bases(self) -> list[Basis]:
        """One for each market that it is made on."""
        return [self, *PARTS.of(self)]

    @property
    def kind(self) -> str:
        return "Trial run" if self.party_id else "Reassessment" if self.reassesses_id else "Combined assessment"

    @property
    def of_an_earlier_revision(self) -> bool:
        return any(entry.amended_since for entry in ASSESSED.of(self))

    @property
    def scenario_names(self) -> list[str]:
        """A study's variants state their own growth, unless it repeats an assessment's scenarios."""
        return self.brief.get("scenarios", ["historical"]) if self.study else list(SCENARIOS)

    @property
    def combined(self) -> "Trial":
        if trial := COMBINED_TRIAL.first(self):
            return trial
        raise Trial.DoesNotExist

    def passes(self) -> dict[Members, bool]:
        return {trial.members: trial.verdict == "positive" for trial in self.trials.exclude(verdict="")}

    def cannot_wait(self) -> list[int]:
        return list(self.entries.filter(cannot_wait=True).values_list("rank", flat=True))


class Part(Basis):
    """A further market that an assessment's requests touch."""

    assessment = models.ForeignKey(Assessment, models.PROTECT, related_name="parts")

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return str(self.data_set)


class AssessedRequest(models.Model):
    """A request, as it stood when the assessment began."""

    assessment = models.ForeignKey(Assessment, models.PROTECT, related_name="entries")
    request = models.ForeignKey(Request, models.PROTECT, related_name="entries")
    revision = models.ForeignKey(Revision, models.PROTECT, related_name="+")
    rank = models.PositiveIntegerField()
    rank_explanation = models.TextField()
    cannot_wait = models.BooleanField()
    untested = models.TextField(blank=True, help_text="Which of its operations the data gives nothing to act on.")
    proposal = models.CharField(max_length=20, blank=True)
    proposal_reason = models.TextField(blank=True)
    outcome = models.CharField(max_length=20, blank=True, help_text="Written by the voting app.")

    class Meta:
        ordering = ["rank"]
        constraints = [models.UniqueConstraint(name="one_entry_a_rank", fields=["assessment", "rank"])]

    def __str__(self) -> str:
        return str(self.request)

    @property
    def operations(self) -> list[dict[str, object]]:
        return self.revision.content["operations"]

    @property
    def touched(self) -> list[str]:
        return touched_by(self.revision.content)

    @property
    def go_live(self) -> date | None:
        return date.fromisoformat(day) if (day := self.revision.content["go_live"]) else None

    @property
    def amended_since(self) -> bool:
        return (self.operations, self.touched) != (self.request.operations, self.request.touched)

    def operations_in(self, market: str) -> list[dict[str, object]]:
        return operations_in(market, self.revision.content)


class Trial(models.Model):
    """A set of an assessment's requests tested together, or one variant of a study."""

    assessment = models.ForeignKey(Assessment, models.PROTECT, related_name="trials")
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
        return self.label or listed(entry.request.reference for entry in self.entries)

    @property
    def members(self) -> Members:
        return frozenset(self.ranks)

    @property
    def entries(self) -> models.QuerySet[AssessedRequest]:
        return self.assessment.entries.filter(rank__in=self.ranks)

    @property
    def setup(self) -> Setup:
        return Setup(**self.setup_values) if self.setup_values else self.assessment.setup

    @property
    def marginal(self) -> bool:
        return bool(in_doubt(self.scenarios))

    def setup_in(self, basis: Basis) -> Setup:
        return Setup(**self.part_setups[basis.market]) if isinstance(basis, Part) else self.setup

    @cached_property
    def bases(self) -> list[Basis]:
        """Those of the markets that its requests touch."""
        touched = {market for entry in self.entries.select_related("revision") for market in entry.touched}
        return [basis for basis in self.assessment.bases if not touched or basis.market in touched]

    def all_changes(self, market: str | None = None) -> list[DatedChange]:
        market, entries = market or self.assessment.market, self.entries.select_related("revision")
        return [*self.changes, *(undated(entry.operations_in(market)) for entry in entries)]

    def recipe(self, scenario: str, day: date, basis: Basis | None = None) -> Recipe:
        basis = basis or self.assessment
        before, after = basis.setup, self.setup_in(basis)
        if before.engine == after.engine and before.engine in VERSIONS:  # a set may have been added after an upgrade
            before = msgspec.structs.replace(before, version=after.version)
        return Recipe(
            baseline=(*operations_on(day, basis.baseline), *basis.growth.operations(scenario)),
            change=operations_on(day, self.all_changes(basis.market)),
            seed=basis.seed,
            before=before,
            after=after,
            time_limit=basis.thresholds.longest_seconds,
            peak_load_percent=basis.threshold_values.get("peak_load_percent"),
        )

    @cached_property
    def scenarios(self) -> dict[str, ScenarioResult]:
        """Of all its markets, under the keys that `result_key` gives."""
        results = msgspec.convert(self.results, dict[str, ScenarioResult])
        prefixes = ["", *(f"{market} " for market in Market.values)]
        return {key: results[key] for prefix in prefixes for name in SCENARIOS if (key := prefix + name) in results}

    @property
    def rises(self) -> list[tuple[str, Criterion]]:
        """In a line: each scenario's leading criterion, and its name."""
        bases = self.assessment.bases
        return [
            (f"{Market(basis.market).label}, {name}".lower() if len(bases) > 1 else name.lower(), result.criteria[-1])
            for basis in bases
            for key, name in SCENARIOS.items()
            if (result := self.scenarios.get(result_key(basis, key)))
        ]


def first_trials() -> models.QuerySet[Trial]:
    earlier = Trial.objects.filter(assessment=models.OuterRef("assessment"), pk__lt=models.OuterRef("pk"))
    return Trial.objects.filter(~models.Exists(earlier))


PARTS = Related("assessment", lambda: Part.objects.select_related("data_set").defer("baseline"))
TRIALS = Related("assessment", Trial.objects.all)
COMBINED_TRIAL = Related("assessment", first_trials)
ASSESSED = Related(
    "assessment",
    lambda: AssessedRequest.objects.select_related("request__originator", "request__window", "revision").defer(
        *prose("request__")
    ),
)


def result_key(basis: Basis, scenario: str) -> str:
    return f"{basis.market} {scenario}" if isinstance(basis, Part) else scenario

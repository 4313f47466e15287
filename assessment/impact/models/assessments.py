"""An assessment, and its requests as they stood when it began."""

from datetime import date
from functools import cached_property

from django.db import models
from django.urls import reverse

from accounts import clock
from accounts.models import Party, User
from assessment.impact.models.bases import PARTS, Basis, bulk
from assessment.impact.models.trials import COMBINED_TRIAL, Trial
from core.memo import Related
from coupling.release import this_release
from harness.measuring import SCENARIOS
from harness.rules.selection import Members
from rfc.choices import Purpose
from rfc.models import Request, Revision, Window, operations_in, prose, touched_by


class AssessmentQuerySet(models.QuerySet["Assessment"]):
    def visible_to(self, user: User) -> "AssessmentQuerySet":
        """A trial run is its party's own: it may show what was in a draft."""
        return self.filter(models.Q(party=None) | models.Q(party=user.party_id or 0))

    def in_brief(self) -> "AssessmentQuerySet":
        return self.select_related("window", "data_set").defer(*bulk())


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
    study = models.CharField(max_length=20, blank=True, help_text="A key of `assessment.impact.study_kinds.KINDS`.")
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
    def owner(self) -> str:
        """Whose alone the counts of its changes are."""
        return str(self.party_id or "")

    @property
    def of_an_earlier_revision(self) -> bool:
        return any(each.amended_since for each in ASSESSED.of(self))

    @property
    def scenario_names(self) -> list[str]:
        """A study's variants state their own growth, unless it repeats an assessment's scenarios."""
        return self.brief.get("scenarios", ["historical"]) if self.study else list(SCENARIOS)

    @property
    def combined(self) -> Trial:
        if trial := COMBINED_TRIAL.first(self):
            return trial
        raise Trial.DoesNotExist

    def passes(self) -> dict[Members, bool]:
        return {trial.members: trial.verdict == "positive" for trial in self.trials.exclude(verdict="")}

    def cannot_wait(self) -> list[int]:
        return list(self.assessed.filter(cannot_wait=True).values_list("rank", flat=True))


class AssessedRequest(models.Model):
    """A request, as it stood when the assessment began."""

    assessment = models.ForeignKey(Assessment, models.PROTECT, related_name="assessed")
    request = models.ForeignKey(Request, models.PROTECT, related_name="assessed")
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
    def is_corrective(self) -> bool:
        return Purpose.CORRECTIVE_MEASURE in self.revision.content["purposes"]

    @property
    def amended_since(self) -> bool:
        return (self.operations, self.touched) != (self.request.operations, self.request.touched)

    def operations_in(self, market: str) -> list[dict[str, object]]:
        return operations_in(market, self.revision.content)


ASSESSED = Related(
    "assessment",
    lambda: AssessedRequest.objects.select_related("request__originator", "request__window", "revision").defer(
        *prose("request__")
    ),
)

"""Decisions, and their escalation (Art. 19)."""

from datetime import date

from django.db import models
from django.urls import reverse

from accounts import clock
from accounts.models import AppendOnly, Party
from rfc.models import Request
from voting.models.ballots import Matter, Motion
from voting.rules import tribunal


class Outcome(models.TextChoices):
    """Art. 19(2)."""

    ACCEPTED = "accepted", "Accepted"
    REJECTED = "rejected", "Rejected"
    POSTPONED = "postponed", "Postponed"
    AMENDED = "amended", "To be amended"


class Decision(AppendOnly):
    class Body(models.TextChoices):
        DECISION_BODY = "decision_body", "The decision body"
        TRIBUNAL = "tribunal", "The arbitral tribunal"
        REGULATORS = "regulators", "ACER and the regulatory authorities"

    request = models.ForeignKey(Request, models.PROTECT, related_name="decisions")
    matter = models.CharField(max_length=20, choices=Matter)
    outcome = models.CharField(max_length=20, choices=Outcome)
    reasons = models.TextField()
    go_live = models.DateField(null=True)
    decided_by = models.CharField(max_length=20, choices=Body)
    motion = models.ForeignKey(Motion, models.PROTECT, related_name="decisions")
    report = models.JSONField(help_text="The assessment report of Art. 17(12), frozen. See `voting.snapshot`.")

    class Meta(AppendOnly.Meta):
        constraints = [
            models.CheckConstraint(name="a_decision_has_reasons", condition=~models.Q(reasons="")),
            models.UniqueConstraint(name="one_decision_a_motion_and_body", fields=["motion", "decided_by"]),
        ]
        indexes = [
            models.Index(name="decisions_in_order", fields=["created_at", "id", "request"]),
            models.Index(name="decisions_of_a_request", fields=["request", "id"]),
        ]

    def __str__(self) -> str:
        matter = "" if self.matter == Matter.GO_LIVE else f"{self.get_matter_display()}: "
        return matter + self.get_outcome_display()

    def get_absolute_url(self) -> str:
        return reverse("decision-report", args=[self.pk])

    @property
    def decided_on(self) -> date:
        return clock.day_of(self.created_at)

    @property
    def caveat(self) -> str:
        """What a reader must know that happened after the decision."""
        challenge = getattr(self, "challenge", None)
        if challenge and challenge.set_aside:
            return "This decision was challenged and set aside."
        if challenge and challenge.stage != Escalation.Stage.ENDED:
            return "This decision is being challenged."
        return ""


def caveats_of(decisions: "models.QuerySet[Decision]") -> list[str]:
    """The caveat of each decision that has one, after its request's reference."""
    challenged = decisions.exclude(challenge=None).select_related("challenge", "request").defer("report")
    return [f"{each.request.reference}: {each.caveat}" for each in challenged if each.caveat]


class CriteriaUpdate(models.Model):
    """The revised proposal that Art. 19(5)(iii) calls for."""

    request = models.ForeignKey(Request, models.PROTECT, related_name="criteria_updates")
    due_by = models.DateField()
    issued_on = models.DateField(null=True)

    def __str__(self) -> str:
        return f"Update of the criteria, after {self.request}"


class Arbitrator(models.Model):
    name = models.CharField(max_length=100)
    seat = models.CharField(max_length=20, choices=tribunal.SEATS)
    expertise = models.JSONField()
    term_ends_on = models.DateField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.name} ({self.get_seat_display().lower()}; {', '.join(self.expertise)})"

    def get_absolute_url(self) -> str:
        return reverse("parties")

    @property
    def as_member(self) -> tribunal.Member:
        return tribunal.Member(self.seat, self.expertise)


class Escalation(models.Model):
    class Cause(models.TextChoices):
        FAILED = "failed", "The decision body could not decide"
        REFERRED = "referred", "The decision body chose to escalate"
        CHALLENGED = "challenged", "A party challenged the decision"

    class Stage(models.TextChoices):
        GOOD_FAITH = "good_faith", "Good-faith talks"
        TRIBUNAL = "tribunal", "Before the arbitral tribunal"
        REGULATORS = "regulators", "Referred to the regulators"
        ENDED = "ended", "Ended"

    request = models.ForeignKey(Request, models.PROTECT, related_name="escalations")
    motion = models.ForeignKey(Motion, models.PROTECT, related_name="+")
    cause = models.CharField(max_length=20, choices=Cause)
    challenged = models.OneToOneField(Decision, models.PROTECT, null=True, related_name="challenge")
    raised_by = models.ForeignKey(Party, models.PROTECT, null=True, related_name="+")
    grounds = models.TextField()
    opened_on = models.DateField(default=clock.today)
    stage = models.CharField(max_length=20, choices=Stage, default=Stage.GOOD_FAITH)
    panel = models.JSONField(default=list)
    ruling_by = models.DateField(null=True)
    ending = models.TextField(blank=True)
    set_aside = models.BooleanField(default=False, help_text="The challenged decision no longer stands.")

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(name="one_open_escalation", fields=["request"], condition=~models.Q(stage="ended"))
        ]

    def __str__(self) -> str:
        return f"Escalation of {self.request}"

    @property
    def good_faith_until(self) -> date:
        return tribunal.good_faith_until(self.opened_on)

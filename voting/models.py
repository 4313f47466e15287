from datetime import date
from functools import cached_property

import msgspec
from django.db import models
from django.urls import reverse

from accounts import clock
from accounts.models import Algorithm, AppendOnly, MemberState, Party, User
from assessment.impact.models.assessments import AssessedRequest, Assessment
from core.memo import Related
from rfc.models import Request, Revision, prose
from voting.rules import tribunal
from voting.rules.casting import Cast
from voting.rules.tally import ABSTAIN, AGAINST, FOR, Seat, Tally, VotingRule, tally


class VoteShare(models.Model):
    """A party's part of one State's vote, within its college."""

    algorithm = models.CharField(max_length=20, choices=Algorithm)
    party = models.ForeignKey(Party, models.PROTECT, related_name="vote_shares")
    state = models.ForeignKey(MemberState, models.PROTECT, related_name="+")
    share = models.CharField(max_length=40)

    class Meta:
        ordering = ["state__name", "party__name"]
        constraints = [models.UniqueConstraint(name="one_share", fields=["algorithm", "party", "state"])]

    def __str__(self) -> str:
        return f"{self.state}: {self.share}"


class Matter(models.TextChoices):
    GO_LIVE = "go_live", "Go-live"
    DEVELOPMENT = "development", "Start of development"
    RESEARCH = "research", "Admission to research"
    PAPER = "paper", "Agreement on a paper"


class Outcome(models.TextChoices):
    """Art. 19(2)."""

    ACCEPTED = "accepted", "Accepted"
    REJECTED = "rejected", "Rejected"
    POSTPONED = "postponed", "Postponed"
    AMENDED = "amended", "To be amended"


class Proposal(models.TextChoices):
    """The four decisions, and the two other ways out of Art. 19(5)."""

    ACCEPTED = "accepted", "Accept"
    REJECTED = "rejected", "Reject"
    POSTPONED = "postponed", "Postpone"
    AMENDED = "amended", "Ask for an amendment"
    CRITERIA = "criteria", "Propose an update of the criteria"
    ESCALATE = "escalate", "Escalate"


class BallotQuerySet(models.QuerySet["Ballot"]):
    def with_assessment(self) -> "BallotQuerySet":
        return self.select_related("assessment__window", "assessment__data_set").defer("assessment__baseline")


class Ballot(models.Model):
    """One vote of the decision body, on one or more motions. Its rule and electorate are frozen when it opens."""

    class State(models.TextChoices):
        OPEN = "open", "Open"
        COUNTED = "counted", "Counted"  # what it would accept is being assessed as a set
        CLOSED = "closed", "Closed"
        CANCELLED = "cancelled", "Cancelled"

    title = models.CharField(max_length=250)
    matter = models.CharField(max_length=20, choices=Matter)
    assessment = models.ForeignKey(Assessment, models.PROTECT, null=True, related_name="ballots")
    paper_path = models.CharField(max_length=200, blank=True, help_text="The page of the paper that it would agree.")
    rule_values = models.JSONField()
    rule_version = models.CharField(max_length=100)
    electorate = models.JSONField()
    state = models.CharField(max_length=20, choices=State, default=State.OPEN, db_index=True)
    opened_at = models.DateTimeField(default=clock.now)
    closes_on = models.DateField()
    closed_at = models.DateTimeField(null=True)

    objects = BallotQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("ballot", args=[self.pk])

    @property
    def rule(self) -> VotingRule:
        return VotingRule(**self.rule_values)

    @cached_property
    def seats(self) -> list[Seat]:
        return msgspec.convert(self.electorate, list[Seat])

    @cached_property
    def parties(self) -> dict[int, str]:
        return {seat.party: seat.party_name for seat in sorted(self.seats, key=lambda seat: seat.party_name)}

    @property
    def takes_votes(self) -> bool:
        return self.state == self.State.OPEN and clock.now() < clock.end_of(self.closes_on)

    @property
    def requests(self) -> list[Request]:
        return [motion.request for motion in MOTIONS.of(self) if motion.request]


UNDER_WAY = (Ballot.State.OPEN, Ballot.State.COUNTED)


class Motion(models.Model):
    """On a request or, where it has none, on its ballot's paper."""

    class Result(models.TextChoices):
        CARRIED = "carried", "Carried"
        FAILED = "failed", "Not carried"
        NO_QUORUM = "no_quorum", "No quorum"
        LAPSED = "lapsed", "Carried, but without effect: the requests carried fail their assessment together"
        UNTESTED = "untested", "Carried, but without effect: the requests carried could not be assessed together"

    ballot = models.ForeignKey(Ballot, models.PROTECT, related_name="motions")
    request = models.ForeignKey(Request, models.PROTECT, null=True, related_name="motions")
    revision = models.ForeignKey(Revision, models.PROTECT, null=True, related_name="+")
    entry = models.ForeignKey(AssessedRequest, models.PROTECT, null=True, related_name="motions")
    proposal = models.CharField(max_length=20, choices=Proposal)
    reasons = models.TextField()
    go_live = models.DateField(null=True, help_text="The new date of a postponement.")
    result = models.CharField(max_length=20, choices=Result, blank=True)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(name="one_motion_a_request", fields=["ballot", "request"])]

    def __str__(self) -> str:
        return f"{self.get_proposal_display()}: {self.request or self.ballot}"

    @property
    def reference(self) -> str:
        return self.request.reference if self.request else "paper"

    def standing(self) -> dict[int, Cast]:
        """Each party's latest vote."""
        return {vote.party_id: Cast(vote.choice, vote.proxy) for vote in VOTES.of(self)}

    def choices(self) -> dict[int, str]:
        return {party: vote.choice for party, vote in self.standing().items()}

    def tally(self) -> Tally:
        """One that failed before its day was over lacked support, whoever had yet to vote."""
        count = tally(self.ballot.rule, self.ballot.seats, self.choices())
        return count.cut_short() if self.result == self.Result.FAILED else count


class Vote(AppendOnly):
    CHOICES = ((FOR, "For"), (AGAINST, "Against"), (ABSTAIN, "Abstain"))

    motion = models.ForeignKey(Motion, models.PROTECT, related_name="votes")
    party = models.ForeignKey(Party, models.PROTECT, related_name="+")
    sequence = models.PositiveIntegerField()
    choice = models.CharField(max_length=10, choices=CHOICES)
    cast_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    proxy = models.CharField(max_length=100, blank=True, help_text="The party that cast it, if not its own.")

    class Meta(AppendOnly.Meta):
        constraints = [models.UniqueConstraint(name="votes_in_sequence", fields=["motion", "party", "sequence"])]

    def __str__(self) -> str:
        return str(Cast(self.choice, self.proxy))


class Proxy(models.Model):
    ballot = models.ForeignKey(Ballot, models.PROTECT, related_name="proxies")
    giver = models.ForeignKey(Party, models.PROTECT, related_name="+")
    holder = models.ForeignKey(Party, models.PROTECT, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(name="one_proxy_a_party", fields=["ballot", "giver"])]

    def __str__(self) -> str:
        names = self.ballot.parties
        return f"{names[self.holder_id]} may vote for {names[self.giver_id]}"


MOTIONS = Related(
    "ballot",
    lambda: Motion.objects.select_related("request__originator", "request__window", "entry").defer(*prose("request__")),
)
# A party's latest comes last.
VOTES = Related(
    "motion",
    lambda: Vote.objects.order_by("sequence").values_list("motion_id", "party_id", "choice", "proxy", named=True),
)
PROXIES = Related("ballot", lambda: Proxy.objects.order_by("pk"))


class Minute(AppendOnly):
    ballot = models.ForeignKey(Ballot, models.PROTECT, related_name="minutes")
    text = models.TextField()

    def __str__(self) -> str:
        return self.text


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


class Consultation(models.Model):
    """On a request's preliminary decision (Art. 19(7)), or on a draft (Art. 11(8) and 20(1) and (2)).

    A draft is a report's `edition` or a document's `version`, which `transparency` links to it.
    """

    # The audit trail, which is never rewritten, knows consultations by this name.
    AUDIT_LABEL = "transparency.draftconsultation"

    key = models.SlugField(max_length=80, unique=True)
    request = models.ForeignKey(Request, models.PROTECT, null=True, related_name="consultations")
    question = models.TextField(help_text="For a request, the preliminary decision.")
    opened_on = models.DateField(default=clock.today)
    respond_by = models.DateField()
    concluded_on = models.DateField(null=True)
    outcome = models.TextField(blank=True)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                name="one_open_consultation", fields=["request"], condition=models.Q(concluded_on=None)
            )
        ]

    def __str__(self) -> str:
        subject = self.request or (self.edition.publication if hasattr(self, "edition") else self.version)
        return f"Consultation on {subject}"

    def get_absolute_url(self) -> str:
        return reverse("consultation", args=[self.key])

    @property
    def takes_responses(self) -> bool:
        return not self.concluded_on and clock.today() <= self.respond_by

    @property
    def preliminary_decision(self) -> str:
        return self.question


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

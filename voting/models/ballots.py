"""Ballots with their motions and votes, and the parties' shares of the votes."""

from datetime import date
from functools import cached_property

import msgspec
from django.db import models
from django.urls import reverse

from accounts import clock
from accounts.models import AppendOnly, Party, User
from assessment.impact.models import AssessedRequest, Assessment, bulk
from core.memo import Related
from rfc.models import Request, Revision, prose
from voting.models.meetings import Meeting
from voting.rules import contesting
from voting.rules.casting import NO_VOTE, Cast, choices_of, with_silence
from voting.rules.tally import ABSTAIN, AGAINST, FOR, Seat, Tally, VotingRule, tally


class Matter(models.TextChoices):
    GO_LIVE = "go_live", "Go-live"
    DEVELOPMENT = "development", "Start of development"
    RESEARCH = "research", "Admission to research"
    PAPER = "paper", "Agreement on a paper"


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
        return self.select_related("assessment__window", "assessment__data_set").defer(*bulk("assessment__"))


class Ballot(models.Model):
    """One vote of the decision body, on one or more motions. Its rule and electorate are frozen when it opens."""

    class State(models.TextChoices):
        OPEN = "open", "Open"
        COUNTED = "counted", "Counted"  # a result is provisional, or what it would accept is being assessed as a set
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
    meeting = models.ForeignKey(Meeting, models.PROTECT, null=True, related_name="ballots")
    silence_is_consent = models.BooleanField(default=False, db_default=False)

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
    def silence_counts(self) -> bool:
        """Silence counts as consent only once the whole voting period has passed."""
        ran_out = (self.closed_at or clock.now()) >= clock.end_of(self.closes_on)
        return self.silence_is_consent and ran_out and self.state != self.State.CANCELLED

    @property
    def procedure(self) -> str:
        if self.meeting_id:
            return "In a meeting"
        return "In writing" + ", under “silence is consent”" * self.silence_is_consent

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
    assessed = models.ForeignKey(AssessedRequest, models.PROTECT, null=True, related_name="motions")
    proposal = models.CharField(max_length=20, choices=Proposal)
    reasons = models.TextField()
    go_live = models.DateField(null=True, help_text="The new date of a postponement.")
    result = models.CharField(max_length=20, choices=Result, blank=True)
    reopened_on = models.DateField(null=True, help_text="After a contest that changed its result.")

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(name="one_motion_a_request", fields=["ballot", "request"])]

    def __str__(self) -> str:
        return f"{self.get_proposal_display()}: {self.request or self.ballot}"

    @property
    def reference(self) -> str:
        return self.request.reference if self.request else "paper"

    @property
    def takes_votes(self) -> bool:
        """If a ballot has been opened again, only its reopened motions take votes."""
        return self.ballot.takes_votes and not self.result

    def standing(self) -> dict[int, Cast]:
        """Each party's latest vote."""
        votes = {vote.party_id: Cast(vote.choice, vote.proxy, vote.contest_by) for vote in VOTES.load([self])}
        return with_silence(votes, self.ballot.parties) if self.ballot.silence_counts else votes

    def provisional_until(self) -> date | None:
        ballot = self.ballot
        if self.takes_votes or ballot.state not in UNDER_WAY:
            return None
        return contesting.provisional_until(ballot.rule, ballot.seats, self.standing(), clock.today())

    def choices(self) -> dict[int, str]:
        return choices_of(self.standing())

    def tally(self) -> Tally:
        """A motion that failed before the closing date lacked support, not a quorum."""
        count = tally(self.ballot.rule, self.ballot.seats, self.choices())
        return count.cut_short() if self.result == self.Result.FAILED else count


class Vote(AppendOnly):
    CHOICES = ((FOR, "For"), (AGAINST, "Against"), (ABSTAIN, "Abstain"))
    ENTRIES = (*CHOICES, (NO_VOTE, "No vote"))

    motion = models.ForeignKey(Motion, models.PROTECT, related_name="votes")
    party = models.ForeignKey(Party, models.PROTECT, related_name="+")
    sequence = models.PositiveIntegerField()
    choice = models.CharField(max_length=10, choices=ENTRIES)
    cast_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    proxy = models.CharField(max_length=100, blank=True, help_text="The party that cast it, if not its own.")
    contest_by = models.DateField(null=True, help_text="Of one that the secretariat recorded.")
    grounds = models.TextField(blank=True, db_default="", default="", help_text="Of one that contests a recorded one.")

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
    lambda: Motion.objects.select_related("request__originator", "request__window", "assessed").defer(
        *prose("request__")
    ),
)
# A party's latest comes last.
VOTES = Related(
    "motion",
    lambda: Vote.objects.order_by("sequence").values_list(
        "motion_id", "party_id", "choice", "proxy", "contest_by", named=True
    ),
)
PROXIES = Related("ballot", lambda: Proxy.objects.order_by("pk"))


class Minute(AppendOnly):
    ballot = models.ForeignKey(Ballot, models.PROTECT, related_name="minutes")
    text = models.TextField()

    def __str__(self) -> str:
        return self.text

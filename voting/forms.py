from collections import defaultdict
from dataclasses import dataclass
from datetime import timedelta
from itertools import product
from typing import Any

from django import forms

from accounts import clock
from accounts.models import Party
from assessment.impact import staleness
from assessment.impact.models import Assessment
from core.action import ActionForm
from core.policy_form import PolicyForm
from core.web.fields import DayField, LongTextField
from core.wording import listed
from rfc import timeline
from rfc.models import Request, Window
from rfc.rules.calendar import months_after
from voting import readiness
from voting.electorate import VOTING_RULE
from voting.models import MOTIONS, AgendaItem, Ballot, Matter, Meeting, Motion, Proposal, Vote, coming_meetings
from voting.rules.casting import Cast, why_not_taken
from voting.rules.tally import FOR, METHODS
from voting.services import votes
from voting.services.ballots import Moved

USUAL_BALLOT = timedelta(days=14)


class BallotForm(ActionForm):
    meeting = forms.ModelChoiceField(
        Meeting.objects.none(), label="Decide it in", empty_label="A written procedure", required=False
    )
    closes_on = DayField(
        label="Voting ends on",
        help_text="At midnight, Brussels time, at the end of this day. In a meeting it ends on the meeting's day.",
    )
    silence_is_consent = forms.BooleanField(
        label="Silence is consent",
        required=False,
        help_text="A party that has not voted by then counts as for every motion. Only for a written procedure, "
        "and only if the voting rule allows it.",
    )

    def prepare(self) -> None:
        """Preselect the meeting that has the subject on its agenda."""
        about = {"window" if isinstance(self.subject, Window) else "request": self.subject}
        planned = coming_meetings().filter(pk__in=AgendaItem.objects.filter(**about).values("meeting"))
        self.initial.setdefault("meeting", planned.first())
        self.offer("meeting", coming_meetings())

    def close_in_time_for(self, requests: list[Request]) -> None:
        deadlines = [deadline.day for rfc in requests if (deadline := timeline.decide_by(rfc)) and not deadline.overdue]
        # A day early, because the result is recorded after the close.
        day = min([clock.today() + USUAL_BALLOT, *(each - timedelta(days=1) for each in deadlines)])
        self.initial["closes_on"] = max(day, clock.today())


class RequestBallotForm(BallotForm):
    proposal = forms.ChoiceField(
        label="Proposed decision",
        choices=[choice for choice in Proposal.choices if choice[0] != Proposal.CRITERIA],
        initial=Proposal.ACCEPTED,
        widget=forms.RadioSelect,
    )
    reasons = LongTextField(help_text="They are published with the decision, unless the request is type I.")
    go_live = DayField(label="New go-live date", required=False, help_text="Only for a postponement.")

    field_order = ["proposal", "reasons", "go_live"]

    def prepare(self) -> None:
        super().prepare()
        self.close_in_time_for([self.subject])
        matter = readiness.matter_of(self.subject)
        notes = readiness.warnings(self.subject) if matter == Matter.GO_LIVE else []
        notes += readiness.opening_notes(self.subject.algorithm)
        self.heading = " ".join([f"The matter: {matter.label.lower()}.", *notes]) if matter else ""


class WindowBallotForm(BallotForm):
    """Each request has three fields, named `<reference>-proposal`, `-reasons` and `-go_live`."""

    def prepare(self) -> None:
        super().prepare()
        self.assessment = staleness.latest(self.subject.pk)
        self.votable = readiness.votable_requests(self.assessment) if self.assessment else []
        self.heading = " ".join(readiness.opening_notes(self.subject.algorithm, self.subject))
        self.close_in_time_for([assessed.request for assessed in self.votable])
        for assessed in self.votable:
            name = assessed.request.reference
            self.fields |= {
                f"{name}-proposal": forms.ChoiceField(
                    label="Proposed decision", choices=[*Proposal.choices, ("none", "Leave it off this ballot")]
                ),
                f"{name}-reasons": LongTextField(label="Reasons", required=False),
                f"{name}-go_live": DayField(label="New go-live date, if postponed", required=False),
            }
            self.initial[f"{name}-proposal"] = assessed.proposal
            self.initial[f"{name}-reasons"] = assessed.proposal_reason
            self.initial[f"{name}-go_live"] = timeline.earliest_postponement(assessed.request)

    def rows(self) -> list[dict[str, Any]]:
        return [
            {"assessed": assessed, "warnings": readiness.warnings(assessed.request)}
            | {part: self[f"{assessed.request.reference}-{part}"] for part in ("proposal", "reasons", "go_live")}
            for assessed in self.votable
        ]

    def clean(self) -> None:
        for assessed in self.votable:
            moved = self._moved(assessed.request.reference)
            if moved.proposal not in (assessed.proposal, "none") and moved.reasons == assessed.proposal_reason:
                message = "These reasons argue for another decision. Give those for yours (Art. 19(1) and (4))."
                self.add_error(f"{moved.reference}-reasons", message)

    def arguments(self) -> dict[str, Any]:
        motions = [self._moved(assessed.request.reference) for assessed in self.votable]
        chosen = [moved for moved in motions if moved.proposal != "none"]
        return {name: self.cleaned_data[name] for name in self.base_fields} | {"motions": chosen}

    def _moved(self, name: str) -> Moved:
        value = self.cleaned_data.get
        return Moved(name, value(f"{name}-proposal", "none"), value(f"{name}-reasons", ""), value(f"{name}-go_live"))


@dataclass(frozen=True)
class Control:
    """Where a voter chooses for one party on one motion."""

    party: int
    reference: str
    label: str
    standing: Cast | None
    proxy: str  # what a vote cast here is marked with
    held: bool
    takes_votes: bool

    @property
    def offered(self) -> bool:
        return self.held and self.takes_votes and not why_not_taken(Cast(FOR, self.proxy), self.standing)

    @property
    def ticked(self) -> str:
        """Only what the voter's own party has cast, so that nobody takes another's entry for their own."""
        vote = self.standing
        return vote.choice if vote and vote.proxy == self.proxy and not vote.recorded else ""


class VoteForm(ActionForm):
    """One field for each motion, named by its request's reference or `paper`. As proxy, add `-for-<the party's id>`."""

    def prepare(self) -> None:
        assert self.actor
        ballot, sent = self.subject, self.data or self.initial
        held, motions = votes.represented(self.actor, ballot), MOTIONS.of(ballot)
        standing = {motion: motion.standing() for motion in motions}
        self.controls: dict[str, Control] = {}
        for party, motion in product(dict.fromkeys([*held, *ballot.parties]) if held else (), motions):
            proxy = votes.proxy_name(self.actor, ballot, party)
            name = motion.reference + (f"-for-{party}" if proxy else "")
            label = f"As proxy for {ballot.parties[party]}" if proxy else "Your vote"
            control = Control(
                party, motion.reference, label, standing[motion].get(party), proxy, party in held, motion.takes_votes
            )
            # One that is sent though no longer offered is read too, so that the voter hears why it is not taken.
            if control.offered or self.add_prefix(name) in sent:
                self.controls[name] = control
                self.fields[name] = forms.ChoiceField(
                    label=f"{label} on “{motion}”", choices=Vote.CHOICES, required=False, widget=forms.RadioSelect
                )
                self.fields[f"{name}-shown"] = forms.CharField(required=False, widget=forms.HiddenInput)

    def show_standing_votes(self) -> None:
        for name, control in self.controls.items():
            self.initial[name] = self.initial[f"{name}-shown"] = control.ticked

    def arguments(self) -> dict[str, Any]:
        parties = Party.objects.in_bulk({control.party for control in self.controls.values()})
        choices: dict[Party, dict[str, str]] = {}
        left_as_shown = set()
        for name, control in self.controls.items():
            choice, shown = self.cleaned_data[name], self.cleaned_data[f"{name}-shown"]
            if not choice or choice == shown == control.ticked:
                continue
            choices.setdefault(parties[control.party], {})[control.reference] = choice
            if choice == shown:
                left_as_shown.add((control.party, control.reference))
        return {"choices": choices, "left_as_shown": left_as_shown}


class ProxyForm(ActionForm):
    holder = forms.ModelChoiceField(Party.objects.none(), label="Give it to", widget=forms.RadioSelect)

    def prepare(self) -> None:
        assert self.actor
        self.initial["holder"] = None
        self.offer("holder", Party.objects.filter(pk__in=self.subject.parties).exclude(pk=self.actor.party_id or 0))


class ClosingForm(ActionForm):
    give_up = forms.BooleanField(
        label="Do not try again",
        required=False,
        help_text="Where the requests carried could not be assessed together. They then wait for a new ballot.",
    )

    def prepare(self) -> None:
        assessment = self.subject.assessment
        if assessment and assessment.state == Assessment.State.FAILED:
            self.heading = f"Assessing a set of its requests stopped with no verdict. {assessment.failure}"
        else:
            del self.fields["give_up"]
        if readiness.is_in_the_room(self.subject):
            self.heading = _as_it_stands(self.subject)
        self.heading = " ".join(filter(None, [self.heading, *readiness.closing_notes(self.subject)]))


def _as_it_stands(ballot: Ballot) -> str:
    alike: dict[str, list[str]] = defaultdict(list)
    for motion in MOTIONS.of(ballot):
        alike[Motion.Result(motion.tally().result).label].append(motion.reference if motion.request else str(ballot))
    results = " ".join(f"{result}: {listed(names)}." for result, names in alike.items())
    if not readiness.attending(ballot):
        return f"No attendance was taken in its meeting, and so no vote was recorded. {results}"
    return results + " To let the absent parties vote, continue in writing." * (list(alike) != ["Carried"])


class MinuteForm(ActionForm):
    text = LongTextField(help_text="Minutes are added to, and never edited. They are not published.")


class ConsultationForm(ActionForm):
    preliminary_decision = LongTextField(help_text="It is published at once, with a form for responses.")
    respond_by = DayField(initial=lambda: months_after(clock.today(), 1))


class ConclusionForm(ActionForm):
    outcome = LongTextField(help_text="The responses, and how they were taken into account. It is published.")
    early = forms.BooleanField(label="End it before the published date for responses", required=False)


class VotingRuleForm(PolicyForm):
    policy = VOTING_RULE

    method = forms.ChoiceField(label="Rule", choices=list(METHODS.items()), widget=forms.RadioSelect)
    quorum_percent = forms.IntegerField(label="Quorum for a simple majority (% of parties)", min_value=1, max_value=100)
    contest_days = forms.IntegerField(label="Working days to contest a recorded vote", min_value=1, max_value=30)
    silence_allowed = forms.BooleanField(label="A written procedure may run under “silence is consent”", required=False)

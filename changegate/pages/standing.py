"""Where a request stands. Its stored state says only “submitted”, from the submission all the way to the ballot."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from assessment.impact import staleness
from assessment.impact.models import ASSESSED, AssessedRequest, Assessment
from assessment.impact.results import Result, results_of
from core.memo import Related, remembered
from rfc.choices import State
from rfc.models import Request
from voting.models import UNDER_WAY, Matter, Motion, Outcome, Proposal

PROPOSED: dict[str, str] = {
    Proposal.ACCEPTED: "Proposed for acceptance",
    Proposal.REJECTED: "Proposed for rejection",
    Proposal.POSTPONED: "Proposed for postponement",
    Proposal.AMENDED: "Proposed for amendment",
    Proposal.CRITERIA: "Proposed for an update of the criteria",
    Proposal.ESCALATE: "Proposed for escalation",
}
_LEADS_TO: dict[str, str] = {
    State.ACCEPTED: Outcome.ACCEPTED,
    State.IMPLEMENTED: Outcome.ACCEPTED,
    State.REJECTED: Outcome.REJECTED,
    State.AMENDMENT_REQUESTED: Outcome.AMENDED,
}
OPEN_MOTIONS = Related(
    "request",
    lambda: (
        Motion.objects.filter(ballot__state__in=UNDER_WAY)
        .select_related("ballot", "assessed")
        .defer("ballot__electorate")
    ),
)

_objections = remembered(staleness.objections)


def load(requests: Iterable[Request]) -> None:
    """Prefetch what `Standing.label` reads, for a list of requests."""
    staleness.load(staleness.LATEST.load(rfc.window_id for rfc in requests if rfc.state == State.SUBMITTED))


@dataclass
class Standing:
    rfc: Request

    @cached_property
    def motion(self) -> Motion | None:
        return OPEN_MOTIONS.first(self.rfc.pk) if self.rfc.state == State.VOTING else None

    @cached_property
    def assessment(self) -> Assessment | None:
        """The assessment on which the request's decision rests, or will rest."""
        rfc = self.rfc
        if rfc.state == State.SUBMITTED:
            latest = staleness.latest(rfc.window_id)
            waiting = ASSESSED.of(latest) if latest else []
            return latest if any(each.request_id == rfc.pk and not each.outcome for each in waiting) else None
        if self.motion:
            return _assessment(self.motion.assessed.assessment_id) if self.motion.assessed else None
        if rfc.state not in _LEADS_TO:
            return None
        last = AssessedRequest.objects.filter(request=rfc).exclude(outcome="").order_by("pk").last()
        return _assessment(last.assessment_id) if last and last.outcome == _LEADS_TO[rfc.state] else None

    @cached_property
    def assessed(self) -> AssessedRequest | None:
        found = ASSESSED.of(self.assessment) if self.assessment else []
        return next((each for each in found if each.request_id == self.rfc.pk), None)

    @property
    def is_being_assessed(self) -> bool:
        submitted = self.rfc.state == State.SUBMITTED
        return submitted and self.assessed is not None and not self.assessed.proposal

    @property
    def is_stale(self) -> bool:
        """Its assessment has finished, but can support no ballot."""
        finished = self.rfc.state == State.SUBMITTED and not self.is_being_assessed
        return bool(finished and self.assessment and _objections(self.assessment))

    @property
    def proposal(self) -> str:
        """The motion's proposal during a ballot, and the assessment's before it.

        Empty if decided, stale or escalated.
        """
        if self.rfc.state == State.VOTING:
            return self.motion.proposal if self.motion else ""
        holds = self.rfc.state == State.SUBMITTED and not (self.is_stale or self.rfc.escalated)
        return self.assessed.proposal if holds and self.assessed else ""

    @cached_property
    def result(self) -> Result | None:
        """None if the request has been amended since it was assessed."""
        if not (self.assessment and self.assessed) or self.assessed.amended_since:
            return None
        return results_of(self.assessment, as_finished=bool(self.assessed.outcome)).of(self.rfc.pk)

    @property
    def label(self) -> str:
        rfc = self.rfc
        if rfc.has_lapsed:
            return "Ended"
        if rfc.state != State.SUBMITTED:
            return rfc.get_state_display()
        if self.proposal:
            return PROPOSED[self.proposal]
        if rfc.escalated:
            return "Undecided"
        if self.assessment:
            return "Being assessed" if self.is_being_assessed else "To be assessed again"
        if rfc.needs_check:
            return "Waiting to be checked"
        if not rfc.window_id:
            return "Waiting for a ballot"
        return "Postponed, and waiting to be assessed" if rfc.postponed_by_decision else "Waiting to be assessed"

    @property
    def tone(self) -> str:
        """As `badge` takes it. A proposal is no decision, so it is never green or red."""
        if self.rfc.has_lapsed:
            return "off"
        if self.rfc.state != State.SUBMITTED:
            return self.rfc.state
        return "wait" if self.is_stale or self.proposal not in ("", Proposal.ACCEPTED) else "info"

    @property
    def headline(self) -> str:
        """The label for the request's own page, which has room to name the motion too."""
        if not self.motion:
            return self.label
        ballot = self.motion.ballot
        matter = f" on the {ballot.get_matter_display().lower()}" * (ballot.matter != Matter.GO_LIVE)
        return f"On a ballot{matter}: {PROPOSED[self.proposal].lower()}"


@remembered
def _assessment(pk: int) -> Assessment:
    return Assessment.objects.in_brief().get(pk=pk)

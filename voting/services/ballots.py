"""Opening, closing and cancelling ballots."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

from accounts import clock
from accounts.models import User
from assessment.impact import staleness
from assessment.impact.models import AssessedRequest, Assessment
from assessment.impact.steering import add_set, resume_assessment
from core import notices
from core.errors import RefusedError
from core.service import require_text, secretariat, service
from core.wording import listed
from harness.rules.selection import may_accept
from rfc.choices import State
from rfc.models import Request, Window
from rfc.rules.calendar import revised_criteria_by
from rfc.services import common
from voting import events, readiness
from voting.electorate import present_seats
from voting.models import UNDER_WAY, Ballot, Decision, Escalation, Matter, Meeting, Minute, Motion, Outcome, Proposal
from voting.rules.tally import electorate_faults
from voting.services import counting, deciding
from voting.services.opening import Terms, open_ballot
from voting.signals import paper_agreed


@dataclass(frozen=True)
class Moved:
    """What the secretariat puts to the vote on one request."""

    reference: str
    proposal: str
    reasons: str
    go_live: date | None = None


def _refuse_with(problems: Sequence[str]) -> None:
    if problems:
        raise RefusedError(" ".join(problems))


@service(secretariat, lambda actor, window: _refuse_with(readiness.window_blockers(window)))
def open_window_ballot(
    actor: User,
    window: Window,
    *,
    motions: Sequence[Moved],
    closes_on: date,
    meeting: Meeting | None = None,
    silence_is_consent: bool = False,
) -> Ballot:
    assessment = staleness.latest(window.pk)
    assert assessment
    votable = {assessed.request.reference: assessed for assessed in readiness.votable_requests(assessment)}
    by_reference = {moved.reference: moved for moved in motions}
    if not motions or not by_reference.keys() <= votable.keys():
        raise RefusedError(f"Put at least one of these on the ballot, and no other: {listed(votable)}.")
    chosen = [(each, by_reference[reference]) for reference, each in votable.items() if reference in by_reference]

    accepted = _with_those_accepted(
        assessment, [assessed for assessed, moved in chosen if moved.proposal == Proposal.ACCEPTED]
    )
    allowed, names = _may_accept(assessment, accepted), listed(assessed.request.reference for assessed in accepted)
    if not allowed:
        untested = (
            f"Accepting {names} needs exactly that set assessed first. Choose “Assess another set” on the assessment."
        )
        breaches = f"{names} cannot be accepted: that set breaches the thresholds (Art. 18(2))."
        changed = [f"{moved.reference}-proposal" for assessed, moved in chosen if moved.proposal != assessed.proposal]
        raise RefusedError(untested if allowed is None else breaches, field=next(iter(changed), None))

    ballot = Ballot(title=str(window), matter=Matter.GO_LIVE, assessment=assessment)
    open_ballot(actor, ballot, window.algorithm, Terms(closes_on, meeting, silence_is_consent), window)
    for assessed, moved in chosen:
        try:
            _add_motion(actor, ballot, assessed.request, moved, assessed)
        except RefusedError as error:
            raise RefusedError(str(error), field=f"{moved.reference}-{error.field or 'proposal'}") from None
    return ballot


@service(secretariat, lambda actor, rfc: _refuse_with(readiness.request_blockers(rfc)))
def open_request_ballot(
    actor: User,
    rfc: Request,
    *,
    proposal: str,
    reasons: str,
    closes_on: date,
    go_live: date | None = None,
    meeting: Meeting | None = None,
    silence_is_consent: bool = False,
) -> Ballot:
    """For what no window's assessment covers: types I and IV, bug fixes, and the start of a development."""
    if proposal == Proposal.CRITERIA:
        raise RefusedError("The criteria concern only requests that are assessed in a window.", field="proposal")
    ballot = Ballot(title=str(rfc), matter=readiness.matter_of(rfc) or Matter.GO_LIVE)
    open_ballot(actor, ballot, rfc.algorithm, Terms(closes_on, meeting, silence_is_consent), rfc)
    _add_motion(actor, ballot, rfc, Moved(rfc.reference, proposal, reasons, go_live), None)
    return ballot


def open_paper_ballot(
    actor: User, algorithm: str, *, title: str, path: str, reasons: str, closes_on: date, meeting: Meeting | None = None
) -> Ballot:
    """For the service of an app that has a paper to be agreed, such as a roadmap. See `paper_agreed`."""
    _refuse_with(electorate_faults(present_seats(algorithm)))
    require_text(reasons, "reasons", "Say why it should be agreed.")
    ballot = Ballot(title=title, matter=Matter.PAPER, paper_path=path)
    open_ballot(actor, ballot, algorithm, Terms(closes_on, meeting))
    ballot.motions.create(proposal=Proposal.ACCEPTED, reasons=reasons)
    return ballot


def _add_motion(actor: User, ballot: Ballot, rfc: Request, moved: Moved, assessed: AssessedRequest | None) -> None:
    require_text(moved.reasons, "reasons", f"Give the reasons for the proposal on {rfc.reference} (Art. 19(1)).")
    deciding.require_lawful(rfc, moved.proposal, moved.go_live)
    motion = ballot.motions.create(
        request=rfc,
        revision=rfc.latest_revision,
        assessed=assessed,
        proposal=moved.proposal,
        reasons=moved.reasons,
        go_live=moved.go_live if moved.proposal == Proposal.POSTPONED else None,
    )
    rfc.state = State.VOTING
    rfc.save()
    events.PUT_TO_VOTE.record(actor, rfc, proposal=motion.get_proposal_display())
    common.tell(actor, rfc, f"is on a ballot, with the proposal “{motion.get_proposal_display()}”.")


def _with_those_accepted(assessment: Assessment, requests: Sequence[AssessedRequest]) -> list[AssessedRequest]:
    """What would go live together: these, and those that an earlier ballot accepted on the same assessment."""
    accepted = assessment.assessed.filter(
        outcome=Outcome.ACCEPTED, request__state__in=[State.ACCEPTED, State.IMPLEMENTED]
    )
    return [*accepted, *requests] if requests else []


def _may_accept(assessment: Assessment, requests: Iterable[AssessedRequest]) -> bool | None:
    return may_accept(frozenset(assessed.rank for assessed in requests), assessment.cannot_wait(), assessment.passes())


def not_void(actor: User, ballot: Ballot) -> None:
    if reasons := readiness.why_void(ballot):
        raise RefusedError(f"This ballot can no longer lead to a decision. {' '.join(reasons)}")


def _under_way(actor: User, ballot: Ballot) -> None:
    if ballot.state not in UNDER_WAY:
        raise RefusedError(f"The ballot is {ballot.get_state_display().lower()}.")


@service(secretariat, _under_way, not_void, lambda actor, ballot: _refuse_with(readiness.why_not_closable(ballot)))
def close_ballot(actor: User, ballot: Ballot, *, give_up: bool = False) -> Ballot:
    """End the voting and record the decisions.

    They wait while a result is provisional. If what was carried was never assessed as a set, that is done first.
    """
    if ballot.state == Ballot.State.OPEN:
        counting.count(actor, ballot)
    if readiness.provisional_until(ballot):
        return ballot

    motions = list(ballot.motions.select_related("request", "assessed"))
    if assessment := ballot.assessment:
        carried = [m for m in motions if m.result == Motion.Result.CARRIED and m.proposal == Proposal.ACCEPTED]
        accepted = _with_those_accepted(assessment, [motion.assessed for motion in carried if motion.assessed])
        allowed = _may_accept(assessment, accepted)
        if allowed is None and not (give_up and assessment.state == Assessment.State.FAILED):
            _assess_together(actor, assessment, accepted)
            return ballot
        for motion in [] if allowed else carried:
            if not (motion.assessed and motion.assessed.cannot_wait):
                motion.result = Motion.Result.UNTESTED if allowed is None else Motion.Result.LAPSED
                motion.save()

    for motion in motions:
        if motion.request:
            _give_effect(actor, motion.request, motion)
    ballot.state = Ballot.State.CLOSED
    ballot.save()
    events.CLOSED.record(actor, ballot)
    if ballot.matter == Matter.PAPER and motions[0].result == Motion.Result.CARRIED:
        paper_agreed.send(Ballot, actor=actor, ballot=ballot)
    return ballot


def _assess_together(actor: User, assessment: Assessment, requests: Sequence[AssessedRequest]) -> None:
    """Cancelled runs are resumed, so that cancelling cannot avoid a verdict."""
    if assessment.state == Assessment.State.DONE:
        add_set(actor, assessment, requests)
    else:
        resume_assessment(actor, assessment)


def _give_effect(actor: User, rfc: Request, motion: Motion) -> None:
    carried = motion.result == Motion.Result.CARRIED
    if carried and motion.proposal in Outcome.values:
        decision = Decision(
            request=rfc,
            motion=motion,
            outcome=motion.proposal,
            reasons=motion.reasons,
            go_live=motion.go_live,
            decided_by=Decision.Body.DECISION_BODY,
        )
        deciding.record_decision(actor, decision)
        deciding.apply(actor, rfc, decision)
        return

    said = f"“{motion.get_proposal_display()}”: {motion.get_result_display().lower()}."
    _take_off(actor, rfc, motion.ballot, said)
    if carried and motion.proposal == Proposal.CRITERIA:
        update = rfc.criteria_updates.create(due_by=revised_criteria_by(clock.today()))
        events.CRITERIA_DUE.record(actor, rfc, due_by=update.due_by)
    elif carried or motion.result in (Motion.Result.FAILED, Motion.Result.NO_QUORUM):
        cause, grounds = (Escalation.Cause.REFERRED, motion.reasons) if carried else (Escalation.Cause.FAILED, said)
        deciding.escalate(actor, Escalation(request=rfc, motion=motion, cause=cause, grounds=grounds))


def _take_off(actor: User, rfc: Request, ballot: Ballot, why: str) -> None:
    deciding.reopen(rfc, ballot.matter)
    rfc.save()
    events.NOT_DECIDED.record(actor, rfc, why=why)
    common.tell(actor, rfc, f"is off the ballot with no decision. {why}")


@service(secretariat, _under_way)
def cancel_ballot(actor: User, ballot: Ballot, *, reason: str) -> None:
    """Its votes stay on record, and decide nothing. A sound ballot whose voting has ended must be closed instead."""
    require_text(reason, "reason", "Give a reason. The decision body will read it.")
    if not ballot.takes_votes and not readiness.why_void(ballot):
        raise RefusedError("The voting has ended, so its result stands. Close the ballot instead.")
    for rfc in ballot.requests:
        _take_off(actor, rfc, ballot, f"The ballot was cancelled: {reason}")
    ballot.state, ballot.closed_at = Ballot.State.CANCELLED, ballot.closed_at or clock.now()
    ballot.save()
    events.CANCELLED.record(actor, ballot, reason=reason)
    text = f"The ballot on {ballot} is cancelled: {reason}"
    notices.notify(notices.voters_of(ballot.parties), text, ballot.get_absolute_url())


@service(secretariat)
def add_minute(actor: User, ballot: Ballot, *, text: str) -> None:
    require_text(text, "text", "Write what should be minuted.")
    Minute.objects.create(ballot=ballot, text=text)
    events.MINUTED.record(actor, ballot)

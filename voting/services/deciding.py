"""Recording a decision, and what it does to the request. Ballots and rulings both end here."""

from datetime import date

from django.db.models import QuerySet

from accounts import clock
from accounts.models import User
from assessment.impact.models import AssessedRequest
from core import notices
from core.errors import RefusedError
from rfc import timeline
from rfc.choices import Development, State, Type
from rfc.models import Request
from rfc.rules.content import Path
from rfc.services import common
from voting import events, snapshot
from voting.models import Decision, Escalation, Matter, Motion, Outcome


def require_lawful(rfc: Request, outcome: str, go_live: date | None) -> None:
    """Art. 12(3) and 19(2)."""
    if outcome == Outcome.ACCEPTED and rfc.is_corrective and not (rfc.is_proven and rfc.type == Type.FAST_TRACK):
        raise RefusedError(
            f"{rfc.reference} is a corrective measure. It can be accepted only as a type II request, with evidence "
            "from a run that it restores performance (Art. 12(3) and (7))."
        )
    if outcome == Outcome.ACCEPTED and rfc.operations_pending and rfc.path == Path.BUG_FIX:
        raise RefusedError(
            f"{rfc.reference} is an imported bug fix, which needs no assessment only if it has no operations. "
            "Enter them first, or declare that it has none (Art. 14(5))."
        )
    if outcome == Outcome.REJECTED and rfc.legal_basis:
        raise RefusedError(f"{rfc.reference} is a legal requirement, and cannot be rejected (Art. 19(2)).")
    if outcome == Outcome.POSTPONED:
        if go_live is None:
            raise RefusedError(f"To postpone {rfc.reference}, give its new go-live date.", field="go_live")
        common.require_later(rfc, go_live)
        common.require_within_binding_date(rfc, go_live)  # unlike the originator, a decision never passes it
        common.require_timely(rfc, go_live)


def record_decision(actor: User, decision: Decision) -> None:
    """Freezes the report and tells the originator (Art. 19(10)). `apply` then changes the request."""
    rfc, decision.matter = decision.request, decision.motion.ballot.matter
    decision.report = snapshot.of_decision(decision)
    decision.save()
    body = decision.get_decided_by_display().replace("The ", "the ")
    events.DECIDED.record(actor, rfc, decided_by=body, decision=str(decision), reasons=decision.reasons)
    common.tell(actor, rfc, f"was decided by {body}. {decision}: {decision.reasons}")


def apply(actor: User, rfc: Request, decision: Decision) -> None:
    reopen(rfc, decision.matter)
    moved = decision.go_live and decision.go_live != rfc.go_live
    if decision.go_live and moved:
        common.postpone_to(rfc, decision.go_live)
    match decision.outcome, decision.matter:
        case Outcome.ACCEPTED, Matter.GO_LIVE:
            rfc.state, rfc.accepted_on = State.ACCEPTED, clock.today()
        case Outcome.ACCEPTED, Matter.DEVELOPMENT:
            rfc.state, rfc.development = State.IN_DEVELOPMENT, Development.STARTED
        case Outcome.ACCEPTED, Matter.RESEARCH:
            rfc.state = State.IN_RESEARCH
        case Outcome.REJECTED, _:
            rfc.state = State.REJECTED
        case Outcome.AMENDED, _:
            rfc.state = State.AMENDMENT_REQUESTED
        case Outcome.POSTPONED, _:
            rfc.postponed_by_decision = True
    if moved:
        common.add_revision(actor, rfc, f"{decision}.")
    rfc.save()
    AssessedRequest.objects.filter(motions=decision.motion).update(outcome=decision.outcome)


def set_aside(actor: User, rfc: Request, decision: Decision) -> None:
    """Undo a challenged decision. A postponed request gets its old date back, unless that has passed."""
    Escalation.objects.filter(challenged=decision).update(set_aside=True)
    reopen(rfc, decision.matter)
    if decision.outcome == Outcome.POSTPONED:
        rfc.postponed_by_decision = _postponements(rfc).exists() or _postponed_before_its_import(rfc)
        old_date, assessment = _date_voted_on(decision.motion), decision.motion.ballot.assessment
        if old_date >= clock.today():
            common.postpone_to(rfc, old_date)
            common.move_to(rfc, assessment.window if assessment else rfc.window)
            common.add_revision(actor, rfc, "The postponement was set aside.")
    rfc.save()


def follow_revision(rfc: Request, **_: object) -> None:
    """A request that is back in the window that it was postponed from no longer ranks as postponed, Art. 17(9)(a)."""
    if rfc.postponed_by_decision and rfc.go_live:
        here = any(rfc.go_live > _postponed_from(each.motion) for each in _postponements(rfc))
        rfc.postponed_by_decision = here or _postponed_before_its_import(rfc)


def _postponed_before_its_import(rfc: Request) -> bool:
    day = rfc.register_row.postponed_to if rfc.imported_on else None
    return bool(day and rfc.go_live and rfc.go_live >= timeline.regular_window(rfc.algorithm, day).starts_on)


def _postponements(rfc: Request) -> QuerySet[Decision]:
    return rfc.decisions.filter(outcome=Outcome.POSTPONED).exclude(challenge__set_aside=True)


def _date_voted_on(motion: Motion) -> date:
    assert motion.revision
    return date.fromisoformat(motion.revision.content["go_live"])


def _postponed_from(motion: Motion) -> date:
    """The last day that a postponement on this motion left behind."""
    day, assessment = _date_voted_on(motion), motion.ballot.assessment
    return max(day, assessment.window.ends_on) if assessment and assessment.window else day


def reopen(rfc: Request, matter: str) -> None:
    """Put the request back to waiting for a decision on this matter."""
    if matter == Matter.DEVELOPMENT:
        rfc.development = Development.NEEDED
    rfc.state, rfc.accepted_on = common.waiting_state(rfc), None


def escalate(actor: User, escalation: Escalation) -> None:
    """Art. 19(12). It begins with talks in good faith."""
    escalation.save()
    rfc, cause = escalation.request, escalation.get_cause_display()
    rfc.escalated = True
    rfc.save()
    events.ESCALATED.record(actor, rfc, cause=cause, grounds=escalation.grounds)
    common.tell(actor, rfc, f"is escalated. {cause}.", also=notices.SECRETARIAT | notices.VOTERS)

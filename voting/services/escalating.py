"""Escalation (Art. 19(12)), by Art. 21 to 23 of the methodology's 2019 draft."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.db.models import QuerySet

from accounts import clock
from accounts.models import User
from core import notices
from core.errors import ForbiddenError, RefusedError
from core.service import Guard, require_text, secretariat, service
from core.wording import in_words
from rfc.choices import State
from rfc.models import Request
from rfc.rules.calendar import months_after
from rfc.services import common
from rfc.services.common import not_consulted_on, not_escalated
from voting import events
from voting.models import Arbitrator, Decision, Escalation, Outcome
from voting.rules import tribunal
from voting.services import deciding

Stage = Escalation.Stage
UPHOLD = "uphold"
LONGEST_TERM_MONTHS = 36  # draft Art. 22(4)


def open_escalation(rfc: Request) -> Escalation | None:
    return rfc.escalations.exclude(stage=Stage.ENDED).first()


def sitting_arbitrators() -> QuerySet[Arbitrator]:
    return Arbitrator.objects.filter(term_ends_on__gte=clock.today())


def _at(*stages: Stage) -> Guard:
    def guard(actor: User, rfc: Request) -> None:
        if not rfc.escalations.filter(stage__in=stages).exists():
            raise RefusedError("The request has no escalation at that stage.")

    return guard


def _challengeable(actor: User, rfc: Request) -> None:
    if not actor.is_voter:
        raise ForbiddenError("Only a voting member can challenge a decision for their party.")
    decision = rfc.decisions.last()
    if decision is None or decision.decided_by != Decision.Body.DECISION_BODY or hasattr(decision, "challenge"):
        raise RefusedError("A decision of the decision body can be challenged once. A ruling is final.")
    overtaken = (
        rfc.version > decision.report["version"] + bool(decision.go_live) or rfc.motions.last() != decision.motion
    )
    applied = rfc.state == State.IMPLEMENTED or (rfc.is_corrective and not rfc.awaits_notice)
    if overtaken or applied or rfc.state == State.WITHDRAWN:
        raise RefusedError("The request has moved on since that decision.")


@service(_challengeable, not_escalated, not_consulted_on)
def challenge(actor: User, rfc: Request, *, grounds: str) -> None:
    """Draft Art. 21(2) and (3). An accepted request cannot go live meanwhile."""
    require_text(grounds, "grounds", "A challenge is made in writing. Give its grounds.")
    decision = rfc.decisions.latest("pk")
    cause = Escalation.Cause.CHALLENGED
    escalation = Escalation(
        request=rfc, motion=decision.motion, cause=cause, grounds=grounds, challenged=decision, raised_by=actor.party
    )
    deciding.escalate(actor, escalation)


@service(secretariat, _at(Stage.GOOD_FAITH))
def settle(actor: User, rfc: Request, *, terms: str, decide_again: bool = False) -> None:
    """Draft Art. 21(4). A challenged decision stands, unless the parties agree to take it again."""
    require_text(terms, "terms", "Say what was agreed.")
    escalation = _end(rfc, terms)
    if escalation.challenged and decide_again:
        deciding.set_aside(actor, rfc, escalation.challenged)
    rfc.save()
    events.SETTLED.record(actor, rfc, terms=terms, decide_again=decide_again)
    common.tell(actor, rfc, f"is no longer escalated: {terms}", also=notices.VOTERS)


def talks_are_over(escalation: Escalation) -> bool:
    """The decision body's own referral, under draft Art. 21(1), has no dispute to settle first."""
    return escalation.cause == Escalation.Cause.REFERRED or clock.today() > escalation.good_faith_until


def _talks_exhausted(actor: User, rfc: Request) -> None:
    if (escalation := open_escalation(rfc)) and not talks_are_over(escalation):
        raise RefusedError(f"The tribunal is a last resort. Talks run until {in_words(escalation.good_faith_until)}.")


@service(secretariat, _at(Stage.GOOD_FAITH), _talks_exhausted)
def refer_to_tribunal(
    actor: User, rfc: Request, *, panel: Sequence[Arbitrator], documents_received_on: date, ruling_by: date
) -> None:
    """Draft Art. 21(5), 22 and 23(4)."""
    roster = sitting_arbitrators()
    if faults := tribunal.roster_faults([each.as_member for each in roster]):
        raise RefusedError(f"The tribunal is not fully appointed. {' '.join(faults)}")
    if faults := tribunal.panel_faults([each.as_member for each in roster if each in panel]):
        raise RefusedError(" ".join(faults), field="panel")
    if rfc.escalations.filter(stage=Stage.GOOD_FAITH, opened_on__gt=documents_received_on).exists():
        raise RefusedError("That is before the escalation began.", field="documents_received_on")
    common.require_future(ruling_by, "ruling_by")
    if ruling_by < (earliest := tribunal.earliest_ruling_deadline(documents_received_on)):
        raise RefusedError(f"The tribunal has fifteen working days at least: {in_words(earliest)}.", field="ruling_by")
    rfc.escalations.filter(stage=Stage.GOOD_FAITH).update(
        stage=Stage.TRIBUNAL, panel=[str(each) for each in panel], ruling_by=ruling_by
    )
    events.TO_TRIBUNAL.record(actor, rfc, ruling_by=ruling_by)
    common.tell(actor, rfc, "is before the arbitral tribunal.", also=notices.VOTERS)


def _of_regulatory_nature(actor: User, rfc: Request) -> None:
    if not (rfc.legal_basis or rfc.regulator_instructed):
        raise RefusedError(
            "Only a legal requirement, or a request that a regulator instructed, goes to the regulators."
        )


@service(secretariat, _at(Stage.GOOD_FAITH, Stage.TRIBUNAL), _of_regulatory_nature)
def refer_to_regulators(actor: User, rfc: Request, *, reason: str) -> None:
    """Draft Art. 21(7)."""
    require_text(reason, "reason", "Say why the request is not compatible with secure operation or performance.")
    rfc.escalations.exclude(stage=Stage.ENDED).update(stage=Stage.REGULATORS)
    events.TO_REGULATORS.record(actor, rfc, reason=reason)
    common.tell(actor, rfc, f"is referred to the regulators: {reason}", also=notices.VOTERS | notices.REGULATORS)


@service(secretariat, _at(Stage.TRIBUNAL, Stage.REGULATORS))
def record_ruling(
    actor: User,
    rfc: Request,
    *,
    outcome: str,
    reasons: str,
    go_live: date | None = None,
    binding_date: date | None = None,
) -> None:
    """Draft Art. 23(7) and (8): it is final, and takes effect at once."""
    require_text(reasons, "reasons", "A ruling is reasoned in writing. Give its reasons.")
    escalation = rfc.escalations.exclude(stage=Stage.ENDED).get()
    by_regulators, upheld = escalation.stage == Stage.REGULATORS, escalation.challenged if outcome == UPHOLD else None
    if outcome == UPHOLD and not upheld:
        raise RefusedError("There is no decision to uphold.", field="outcome")
    if binding_date and binding_date != rfc.binding_date:
        if not by_regulators:
            raise RefusedError("Only the regulators can move a legally binding date.", field="binding_date")
        rfc.binding_date = binding_date
        common.add_revision(actor, rfc, "The regulators set a new binding date.")
    if escalation.challenged and not upheld:
        deciding.set_aside(actor, rfc, escalation.challenged)
    if upheld:
        outcome, go_live = upheld.outcome, upheld.go_live
    elif outcome == Outcome.ACCEPTED and go_live and go_live != rfc.go_live:
        common.require_future(go_live, "go_live")
        common.require_within_binding_date(rfc, go_live)
    else:
        deciding.require_lawful(rfc, outcome, go_live)
        go_live = go_live if outcome == Outcome.POSTPONED else None

    _end(rfc, reasons)
    rfc.save()
    body = Decision.Body.REGULATORS if by_regulators else Decision.Body.TRIBUNAL
    decision = Decision(
        request=rfc, motion=escalation.motion, outcome=outcome, reasons=reasons, go_live=go_live, decided_by=body
    )
    deciding.record_decision(actor, decision)
    if not upheld:
        deciding.apply(actor, rfc, decision)


def _end(rfc: Request, ending: str) -> Escalation:
    escalation = rfc.escalations.exclude(stage=Stage.ENDED).get()
    escalation.stage, escalation.ending, rfc.escalated = Stage.ENDED, ending, False
    escalation.save()
    return escalation


@service(secretariat)
def save_arbitrator(
    actor: User, arbitrator: Arbitrator | None = None, *, independent: bool, **fields: Any
) -> Arbitrator:
    """Draft Art. 22(4). To end an appointment, end its term."""
    if not independent:
        raise RefusedError("A member must be independent of all NEMOs and TSOs.", field="independent")
    if fields["term_ends_on"] > months_after(clock.today(), LONGEST_TERM_MONTHS):
        raise RefusedError("A term lasts three years at most, and can then be renewed.", field="term_ends_on")
    arbitrator = Arbitrator(pk=arbitrator.pk if arbitrator else None, **fields)
    arbitrator.save()
    events.ARBITRATOR_SAVED.record(actor, arbitrator, name=arbitrator.name)
    return arbitrator

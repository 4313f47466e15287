"""Consultations on requests (Art. 19(7) and (8)) and drafts, and the update of the criteria (Art. 19(5)(iii))."""

from datetime import date

from accounts import clock
from accounts.models import User
from core import notices
from core.errors import RefusedError
from core.service import require_text, secretariat, service
from core.wording import in_words
from rfc.choices import State, Type
from rfc.models import Request
from rfc.services import common
from rfc.services.common import in_state, not_consulted_on, not_escalated
from voting import events
from voting.models import Consultation


def create(key: str, question: str, respond_by: date, request: Request | None = None) -> Consultation:
    """For the service that opens it, which records the event."""
    require_text(question, "question", "Say what stakeholders are asked.")
    common.require_future(respond_by, "respond_by")
    return Consultation.objects.create(key=key, request=request, question=question, respond_by=respond_by)


def _type_iii(actor: User, rfc: Request) -> None:
    if rfc.type != Type.STANDARD:
        raise RefusedError("Only a type III change can be consulted on (Art. 19(7)).")


@service(secretariat, in_state(State.SUBMITTED), _type_iii, not_escalated, not_consulted_on, common.not_held_back)
def open_consultation(actor: User, rfc: Request, *, preliminary_decision: str, respond_by: date) -> None:
    require_text(preliminary_decision, "preliminary_decision", "State the preliminary decision.")
    # Numbered for each request, because gaps in a common series would count the type I requests.
    create(f"{rfc.reference}-{rfc.consultations.count() + 1}", preliminary_decision, respond_by, rfc)
    rfc.consulted_since = clock.today()
    rfc.save()
    events.CONSULTED.record(actor, rfc, respond_by=respond_by)
    common.tell(actor, rfc, f"is under consultation until {in_words(respond_by)}.", also=notices.VOTERS)


def _not_concluded(actor: User, consultation: Consultation) -> None:
    if consultation.concluded_on:
        raise RefusedError("The consultation is concluded.")


@service(secretariat, _not_concluded)
def conclude(actor: User, consultation: Consultation, *, outcome: str, early: bool = False) -> None:
    _conclude(actor, consultation, outcome, early=early)


def _consulted_on(actor: User, rfc: Request) -> None:
    if not rfc.consulted_since:
        raise RefusedError("No consultation on the request is open.")


@service(secretariat, _consulted_on)
def conclude_consultation(actor: User, rfc: Request, *, outcome: str, early: bool = False) -> None:
    _conclude(actor, rfc.consultations.get(concluded_on=None), outcome, early=early)


def close_on_withdrawal(actor: User, rfc: Request, **_: object) -> None:
    if rfc.consulted_since:
        _conclude(actor, rfc.consultations.get(concluded_on=None), "The request was withdrawn.", early=True)


def _conclude(actor: User, consultation: Consultation, outcome: str, *, early: bool) -> None:
    require_text(outcome, "outcome", "Sum up the responses, and how they were taken into account.")
    if consultation.takes_responses and not early:
        raise RefusedError(f"Responses may come until the end of {in_words(consultation.respond_by)}.", field="early")
    consultation.respond_by = min(consultation.respond_by, clock.today())
    consultation.concluded_on, consultation.outcome = clock.today(), outcome
    consultation.save()
    if consultation.request:
        _resume_deadline(actor, consultation.request, outcome)
    else:
        events.DRAFT_CONCLUDED.record(actor, consultation, outcome=outcome)


def _resume_deadline(actor: User, rfc: Request, outcome: str) -> None:
    assert rfc.consulted_since
    days = (clock.today() - rfc.consulted_since).days
    rfc.consulted_since, rfc.days_consulted = None, rfc.days_consulted + days
    rfc.save()
    events.CONSULTATION_CONCLUDED.record(actor, rfc, days=days, outcome=outcome)
    common.tell(actor, rfc, "is no longer under consultation.", also=notices.VOTERS)


def _criteria_due(actor: User, rfc: Request) -> None:
    if not rfc.criteria_updates.filter(issued_on=None).exists():
        raise RefusedError("No update of the criteria is due.")


@service(secretariat, _criteria_due)
def record_criteria_proposal(actor: User, rfc: Request, *, note: str) -> None:
    """The proposal itself goes to ACER under CACM Art. 9(13). Once approved, it is entered as new thresholds."""
    require_text(note, "note", "Say what was proposed.")
    rfc.criteria_updates.filter(issued_on=None).update(issued_on=clock.today())
    events.CRITERIA_ISSUED.record(actor, rfc, note=note)
    common.tell(actor, rfc, "led to a proposal to update the criteria.", also=notices.REGULATORS)

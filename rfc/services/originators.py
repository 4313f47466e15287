"""What parties do with a submitted request, short of amending it."""

from datetime import date

from django.db.models import Q

from accounts.models import User
from core import notices
from core.errors import RefusedError
from core.service import party_staff, require_text, service
from core.wording import in_words
from rfc import events
from rfc.choices import MOVABLE, UNDECIDED, CommonTo, Purpose, State
from rfc.models import Comment, Question, Request
from rfc.services import common
from rfc.services.common import in_state, not_announced, not_consulted_on, not_escalated, originator
from rfc.signals import withdrawn


@service(originator, in_state(*MOVABLE, State.ACCEPTED, State.IN_RESEARCH), not_escalated, not_announced)
def withdraw(actor: User, rfc: Request, *, reason: str) -> None:
    """Not from a ballot, whose other motions were assessed together with it."""
    require_text(reason, "reason", "Give a reason.")
    rfc.state = State.WITHDRAWN
    rfc.save()
    events.WITHDRAWN.record(actor, rfc, reason=reason)
    withdrawn.send(Request, actor=actor, rfc=rfc)
    common.tell(actor, rfc, "was withdrawn.", also=notices.SECRETARIAT)


@service(originator, in_state(*MOVABLE, State.ACCEPTED), not_escalated, not_consulted_on, not_announced)
def postpone(actor: User, rfc: Request, *, go_live: date, reason: str) -> None:
    """An accepted request must then be assessed and decided again, Art. 18(4)."""
    require_text(reason, "reason", "Give a reason.")
    common.require_later(rfc, go_live)
    common.require_no_needless_delay(rfc, go_live)
    common.require_timely(rfc, go_live)
    assert rfc.go_live
    common.mark_postponed(rfc, rfc.go_live)
    common.postpone_to(rfc, go_live)
    if rfc.state == State.ACCEPTED:
        rfc.state, rfc.accepted_on = State.SUBMITTED, None
    rfc.checked = False  # Art. 17(3)(f)
    common.add_revision(actor, rfc, reason)
    events.POSTPONED.record(actor, rfc, go_live=go_live, reason=reason)
    common.tell(actor, rfc, f"was postponed to {in_words(go_live)}.", also=notices.SECRETARIAT)


def _outsider(actor: User, rfc: Request) -> None:
    if actor.party in rfc.backers:
        raise RefusedError("Your party is already behind this request.")


def _joined(actor: User, rfc: Request) -> None:
    if actor.party not in rfc.backers[1:]:
        raise RefusedError("Your party has not joined this request.")


@service(party_staff, in_state(*UNDECIDED), _outsider)
def join(actor: User, rfc: Request) -> None:
    """Art. 15(5)."""
    assert actor.party
    rfc.joined_by.add(actor.party)
    events.JOINED.record(actor, rfc)
    common.tell(actor, rfc, f"was joined by {actor.party}.")


@service(party_staff, in_state(*UNDECIDED), _joined)
def leave(actor: User, rfc: Request) -> None:
    assert actor.party
    rfc.joined_by.remove(actor.party)
    events.LEFT.record(actor, rfc)
    common.tell(actor, rfc, f"was left by {actor.party}.")


def _may_become_common(actor: User, rfc: Request) -> None:
    if rfc.common_to:
        raise RefusedError("It is already offered as a common proposal.")
    if Purpose.PERFORMANCE not in rfc.purposes:
        raise RefusedError("Only a request that aims to improve performance can be a common proposal (Art. 15(6)).")


@service(originator, in_state(*MOVABLE), _may_become_common)
def make_common(actor: User, rfc: Request, *, common_to: str) -> None:
    rfc.common_to = common_to
    rfc.save()
    label = CommonTo(common_to).label
    events.MADE_COMMON.record(actor, rfc, common_to=label)
    common.tell(actor, rfc, f"is offered as a common proposal of {label}.", also=notices.staff_of(rfc.yet_to_join))


def _has_open_question(actor: User, rfc: Request) -> None:
    if rfc.has_ended or not rfc.questions.filter(answer="").exists():
        raise RefusedError("No request for information is waiting for an answer.")


@service(originator, _has_open_question)
def answer(actor: User, rfc: Request, *, question: Question, answer: str) -> None:
    require_text(answer, "answer", "Write your answer.")
    if not rfc.questions.filter(pk=question.pk, answer="").update(answer=answer):
        raise RefusedError("A colleague has just answered this question. Add your text as a comment.")
    events.ANSWERED.record(actor, rfc, answer=answer)
    common.tell(actor, rfc, "has an answer to a request for information.", also=notices.SECRETARIAT)


def _takes_part(actor: User, rfc: Request) -> None:
    if not actor.is_secretariat:
        party_staff(actor)
    if rfc.state == State.DRAFT:
        raise RefusedError("A request can be discussed once it is submitted.")


@service(_takes_part)
def comment(actor: User, rfc: Request, *, text: str) -> None:
    require_text(text, "text", "Write your comment.")
    Comment.objects.create(request=rfc, author=actor, body=actor.body, text=text)
    events.COMMENTED.record(actor, rfc)
    common.tell(actor, rfc, f"has a comment from {actor.body}.", also=Q(pk__in=rfc.comments.values("author")))

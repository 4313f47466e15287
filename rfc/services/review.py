"""The secretariat's review of a request (Art. 15(4) and 17)."""

from collections.abc import Sequence
from datetime import date

from accounts.models import User
from core.errors import RefusedError
from core.service import require_text, secretariat, service
from core.wording import in_words
from rfc import events, ranking, timeline
from rfc.choices import MOVABLE, UNDECIDED, CheckItem, Development, State, Type
from rfc.models import Check, Question, Request
from rfc.rules.content import Path
from rfc.services import common
from rfc.services.common import in_state, not_announced, not_consulted_on, not_escalated
from rfc.services.writing import IncompleteError
from rfc.signals import became_non_notifiable


@service(secretariat, in_state(State.SUBMITTED, State.NEEDS_DEVELOPMENT), not_escalated, not_consulted_on)
def check(
    actor: User,
    rfc: Request,
    *,
    confirmed: Sequence[str],
    needs_development: bool = False,
    on_roadmap: bool = False,
    preliminary_positive: bool = False,
    note: str = "",
) -> None:
    """Art. 17(3). A point that does not hold needs a note, so that the decision body can weigh it."""
    if missing := rfc.missing:
        raise IncompleteError("The originator must first supply", missing)
    if set(confirmed) != set(CheckItem.values):
        require_text(note, "note", "Say what is wrong with each point that you have not confirmed.")
    if needs_development and not rfc.path.has_window:
        raise RefusedError(
            "Only a request that is assessed in a window can wait for development. Recategorise it first.",
            field="needs_development",
        )
    if not rfc.roadmap:
        rfc.on_roadmap, rfc.preliminary_positive = on_roadmap, preliminary_positive
    elif on_roadmap > rfc.on_roadmap or preliminary_positive > rfc.preliminary_positive:
        raise RefusedError(
            "For a roadmap entry, these ranks follow from the roadmap and its preliminary assessment.",
            field="on_roadmap" if on_roadmap > rfc.on_roadmap else "preliminary_positive",
        )
    Check.objects.create(request=rfc, confirmed=list(confirmed), note=note)
    events.CHECKED.record(actor, rfc, count=len(set(confirmed)), total=len(CheckItem), note=note)
    if needs_development and rfc.development != Development.NEEDED:
        rfc.development = Development.NEEDED
        events.NEEDS_DEVELOPMENT.record(actor, rfc)
        common.tell(actor, rfc, "needs development of the algorithm before it can be assessed (Art. 17(13)).")
    elif not needs_development and rfc.development == Development.NEEDED:
        rfc.development, rfc.development_ready_by = Development.NONE, None
    rfc.checked = True
    rfc.state = common.waiting_state(rfc)
    rfc.save()


@service(secretariat, in_state(*UNDECIDED))
def ask(actor: User, rfc: Request, *, text: str, answer_by: date) -> None:
    """Art. 15(4)."""
    require_text(text, "text", "Write your question.")
    common.require_future(answer_by, "answer_by")
    Question.objects.create(request=rfc, text=text, answer_by=answer_by)
    events.ASKED.record(actor, rfc, text=text, answer_by=answer_by)
    common.tell(actor, rfc, f"has a request for information, to be answered by {in_words(answer_by)}.")


@service(
    secretariat, in_state(*set(State) - {State.DRAFT, State.VOTING}), not_escalated, not_consulted_on, not_announced
)
def recategorise(actor: User, rfc: Request, *, type: str, reason: str, go_live: date | None = None) -> None:
    """Art. 17(4). The request takes the new type's timeline, and must be checked again."""
    require_text(reason, "reason", "Give a reason. The originator will read it.")
    if type == rfc.type:
        raise RefusedError(f"It is already type {type}.", field="type")
    old, rfc.type = rfc.type, type
    if rfc.state in MOVABLE:
        _take_new_timeline(rfc, go_live)
    elif type != Type.NON_NOTIFIABLE and not rfc.numbered_revisions.filter(content__type=type).exists():
        raise RefusedError("A closed request can only become type I, or return to a type that it had.", field="type")
    common.add_revision(actor, rfc, reason)
    events.RECATEGORISED.record(actor, rfc, old=old, new=type, reason=reason)
    if type == Type.NON_NOTIFIABLE:
        became_non_notifiable.send(Request, actor=actor, rfc=rfc)
    decision = timeline.decide_by(rfc) if rfc.state in MOVABLE else None
    due = f" It is now to be decided by {in_words(decision.day)}." if decision else ""
    common.tell(actor, rfc, f"was recategorised from type {old} to type {type}.{due} The reason: {reason}")


def _take_new_timeline(rfc: Request, go_live: date | None) -> None:
    if rfc.state == State.INCOMPLETE and rfc.path != Path.STANDARD:
        raise RefusedError("Only type III may be incomplete. Ask the originator to complete it first.", field="type")
    if rfc.development in (Development.NEEDED, Development.STARTED) and not rfc.path.has_window:
        raise RefusedError("A request that waits for development must be assessed in a window.", field="type")
    if go_live and go_live != rfc.go_live:
        common.require_future(go_live, "go_live")
        rfc.go_live = go_live
    assert rfc.go_live
    window = common.window_for(rfc)
    common.require_in_time(rfc, window, rfc.complete_on)
    common.move_to(rfc, window)
    common.require_timely(rfc, rfc.go_live)
    rfc.checked = False
    if rfc.missing and rfc.state != State.INCOMPLETE:
        rfc.state = State.AMENDMENT_REQUESTED  # a bug fix was allowed to say less


@service(secretariat, in_state(*MOVABLE), not_escalated)
def correct_legal_basis(actor: User, rfc: Request, *, legal_basis: str, binding_date: date | None, reason: str) -> None:
    """Art. 17(3)(a)."""
    require_text(reason, "reason", "Give a reason. The originator will read it.")
    if legal_basis and not binding_date:
        raise RefusedError("A legal requirement has a binding date.", field="binding_date")
    rfc.legal_basis, rfc.binding_date = legal_basis, binding_date if legal_basis else None
    common.add_revision(actor, rfc, reason)
    events.LEGAL_BASIS_CORRECTED.record(actor, rfc, reason=reason)
    common.tell(actor, rfc, f"had its legal basis corrected: {reason}")


def _flagged(actor: User, rfc: Request) -> None:
    rank = ranking.rank_of(rfc)
    if not (rank and rank.needs_review):
        raise RefusedError("Only a request that fits several ranks of one paragraph can be moved (Art. 17(11)).")


@service(secretariat, in_state(State.SUBMITTED), _flagged)
def move_rank(actor: User, rfc: Request, *, position: int, reason: str) -> None:
    assert rfc.window
    require_text(reason, "reason", "Give a reason. It is published with the ranking.")
    if not 1 <= position <= (count := Request.objects.to_assess(rfc.window).count()):
        raise RefusedError(f"Choose a rank from 1 to {count}.", field="position")
    rfc.moved_to, rfc.moved_because = position, reason
    rfc.save()
    events.MOVED.record(actor, rfc, position=position, reason=reason)
    common.tell(actor, rfc, f"was moved to rank {position}: {reason}")

"""The next steps of a request's originator, and of its review and development."""

from collections.abc import Iterator, Sequence
from datetime import date

from django.db.models import prefetch_related_objects
from django.urls import reverse

from accounts import clock
from core import notices
from core.memo import Related
from core.steps import SECRETARIAT, Actor, Step, secretariat_step, staff_of
from core.wording import listed
from rfc import timeline
from rfc.actions import REQUEST
from rfc.choices import MOVABLE, UNDECIDED, State
from rfc.models import Question, Request
from rfc.rules.content import Path

_EDITED = (State.DRAFT, State.INCOMPLETE, State.AMENDMENT_REQUESTED)
_QUESTIONS = Related("request", lambda: Question.objects.filter(answer="").order_by("answer_by"))


def load(requests: Sequence[Request]) -> None:
    prefetch_related_objects([rfc for rfc in requests if rfc.common_to], "joined_by")
    _QUESTIONS.load(requests)


def by_state(rfc: Request) -> Iterator[Step]:
    """Those of its state that need no assessment and no ballot."""
    edit = reverse("request-edit", args=[rfc.reference]) if rfc.state in _EDITED else ""
    decide_by = deadline.day if (deadline := timeline.decide_by(rfc)) else None
    match rfc.state:
        case State.DRAFT:
            window = rfc.go_live and rfc.path == Path.STANDARD and timeline.regular_window(rfc.algorithm, rfc.go_live)
            due = window.complete_by if window else None
            too_late = due and due < clock.today()
            what = "Choose a later go-live date for the draft" if too_late else "Finish and submit the draft"
            yield _originator(rfc, what, edit, "Art. 15(2)", due)
        case State.INCOMPLETE if rfc.window and rfc.missed_completion:
            what = "Choose a later go-live date, as it was not complete in time"
            yield _originator(rfc, what, edit, "Art. 16(8)", rfc.window.complete_by)
        case State.INCOMPLETE if rfc.window:
            yield _originator(rfc, "Supply the missing information", edit, "Art. 16(8)", rfc.window.complete_by)
        case State.AMENDMENT_REQUESTED:
            yield _originator(rfc, "Amend the request", edit, "Art. 19(2)(d)", decide_by)
        case State.NEEDS_DEVELOPMENT if not rfc.development_ready_by:
            yield secretariat_step(
                REQUEST, rfc, "Plan the development", "plan-development", "Art. 17(13)(a)", decide_by
            )
        case State.IN_DEVELOPMENT:
            what, due = "Complete the development", rfc.development_ready_by
            yield secretariat_step(REQUEST, rfc, what, "complete-development", "Art. 17(13)(c)", due)


def in_any_state(rfc: Request) -> Iterator[Step]:
    if rfc.state in UNDECIDED and (question := _QUESTIONS.first(rfc.pk)):
        path = REQUEST.path("answer", rfc)
        yield _originator(rfc, "Answer the request for information", path, "Art. 15(4)", question.answer_by)
    if rfc.holds_up and rfc.state != State.VOTING:
        path = reverse("request-operations", args=[rfc.reference])
        yield Step(rfc, SECRETARIAT, "Enter its operations, or declare that it has none", path, "Art. 18")
    if rfc.common_to and rfc.state in UNDECIDED and (invited := rfc.yet_to_join):
        actor, path = Actor(listed(invited), notices.staff_of(invited)), REQUEST.path("join", rfc)
        yield Step(rfc, actor, "Consider joining the common proposal", path, "Art. 15(6)")
    binding = rfc.binding_date if rfc.state in MOVABLE and rfc.path.has_window and rfc.misses_binding_date else None
    if binding and clock.today() <= binding:
        yield secretariat_step(
            REQUEST, rfc, "Find it a window before its binding date", "assign-window", "Art. 19(2)", binding
        )


def check_step(rfc: Request, due: date | None) -> Step:
    return secretariat_step(REQUEST, rfc, "Check the request", "check", "Art. 17(3)", due)


def _originator(rfc: Request, what: str, path: str, article: str, due: date | None) -> Step:
    return Step(rfc, staff_of(rfc.originator), what, path, article, due)

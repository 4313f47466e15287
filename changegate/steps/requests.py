"""The next steps of requests, and of their windows and ballots."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from functools import cache

from django.db.models import Q
from django.urls import reverse

from accounts import clock
from assessment.impact import go_live, staleness
from assessment.impact.models.assessments import Assessment
from changegate.places import PLACES, path_of
from core import notices
from core.memo import Related, remembering
from core.steps import SECRETARIAT, Actor, Step
from core.wording import listed
from corrective import steps as corrective
from rfc import timeline
from rfc.choices import MOVABLE, UNDECIDED, State
from rfc.models import HELD_UP, JOINED, Question, Request, Window
from rfc.rules.content import Path
from transparency.services import unpublished
from voting import readiness
from voting.models import MOTIONS, PROXIES, UNDER_WAY, Ballot, Consultation, CriteriaUpdate, Escalation, Matter, Motion
from voting.services import escalating

_EDITED = (State.DRAFT, State.INCOMPLETE, State.AMENDMENT_REQUESTED)
_ESCALATIONS = Related("request", lambda: Escalation.objects.exclude(stage=Escalation.Stage.ENDED))
_CONSULTATIONS = Related("request", Consultation.objects.all)
_QUESTIONS = Related("request", lambda: Question.objects.filter(answer="").order_by("answer_by"))
_CRITERIA = Related("request", lambda: CriteriaUpdate.objects.filter(issued_on=None).order_by("pk"))
_UNPUBLISHED = Related("request", lambda: unpublished().select_related("motion__ballot").defer("report"))


@remembering()
def open_steps() -> list[Step]:
    waiting = [
        *unpublished().values_list("request", flat=True),
        *CriteriaUpdate.objects.filter(issued_on=None).values_list("request", flat=True),
    ]
    busy = Q(state__in=[State.DRAFT, *UNDECIDED, State.ACCEPTED]) | HELD_UP | Q(pk__in=waiting)
    found = steps_of(Request.objects.filter(busy, discarded=False).in_brief().order_by("pk"))
    papers = list(Ballot.objects.filter(matter=Matter.PAPER, state__in=UNDER_WAY))
    readiness.load_ballots(papers)
    return found + [step for ballot in papers for step in _ballot_steps(ballot)]


@remembering()
def steps_of(requests: Iterable[Request]) -> list[Step]:
    """Soonest first. Requests that wait for the same step of their window or ballot share it."""
    planner = _Planner(requests := list(requests))
    found = sorted((step for rfc in requests for step in planner.steps(rfc)), key=lambda step: step.due or date.max)
    first: dict[str, Step] = {}
    for step in found:
        first.setdefault(step.key, step)
    return list(first.values())


def _secretariat(
    subject: Request | Window | Ballot, what: str, slug: str, article: str, due: date | None = None
) -> Step:
    return Step(
        subject, SECRETARIAT, what, path_of(PLACES[type(subject).__name__.lower()], slug, subject), article, due
    )


def _originator(rfc: Request, what: str, path: str, article: str, due: date | None) -> Step:
    return Step(rfc, Actor(rfc.originator.name, notices.staff_of([rfc.originator])), what, path, article, due)


class _Planner:
    def __init__(self, requests: Sequence[Request] = ()) -> None:
        """It reads what all the requests need at once, so its queries do not grow with their number."""
        _ESCALATIONS.load(rfc for rfc in requests if rfc.escalated)
        _CONSULTATIONS.load(rfc for rfc in requests if rfc.consulted_since)
        JOINED.load(rfc for rfc in requests if rfc.common_to)
        for related in (_QUESTIONS, _CRITERIA, _UNPUBLISHED):
            related.load(requests)
        voted_on = Motion.objects.filter(request__in=[rfc.pk for rfc in requests if rfc.state == State.VOTING])
        ballots = list(Ballot.objects.filter(pk__in=voted_on.values("ballot"), state__in=UNDER_WAY).with_assessment())
        windows = {rfc.window_id for rfc in requests if rfc.window_id and rfc.state in (State.SUBMITTED, State.VOTING)}
        go_live.load(requests)
        readiness.load_windows(windows)
        readiness.load_ballots(ballots)
        self._ballots = {rfc.pk: ballot for ballot in ballots for rfc in ballot.requests}
        self._ballot_steps = cache(lambda ballot: list(_ballot_steps(ballot)))
        self._window_step = cache(_window_step)

    def steps(self, rfc: Request) -> Iterator[Step]:
        if escalation := _ESCALATIONS.first(rfc.pk) if rfc.escalated else None:
            yield _escalation_step(rfc, escalation)
        elif rfc.consulted_since:
            yield _consultation_step(rfc)
        else:
            yield from self._by_state(rfc)
            yield from corrective.of_request(rfc)
        yield from _side_steps(rfc)

    def _by_state(self, rfc: Request) -> Iterator[Step]:
        edit = reverse("request-edit", args=[rfc.reference]) if rfc.state in _EDITED else ""
        decide_by = deadline.day if (deadline := timeline.decide_by(rfc)) else None
        match rfc.state:
            case State.DRAFT:
                window = (
                    rfc.go_live and rfc.path == Path.STANDARD and timeline.regular_window(rfc.algorithm, rfc.go_live)
                )
                due = window.complete_by if window else None
                what = (
                    "Choose a later go-live date for the draft"
                    if due and due < clock.today()
                    else "Finish and submit the draft"
                )
                yield _originator(rfc, what, edit, "Art. 15(2)", due)
            case State.INCOMPLETE if rfc.window and rfc.window.complete_by < clock.today():
                what = "Choose a later go-live date, as it was not complete in time"
                yield _originator(rfc, what, edit, "Art. 16(8)", rfc.window.complete_by)
            case State.INCOMPLETE if rfc.window:
                yield _originator(rfc, "Supply the missing information", edit, "Art. 16(8)", rfc.window.complete_by)
            case State.AMENDMENT_REQUESTED:
                yield _originator(rfc, "Amend the request", edit, "Art. 19(2)(d)", decide_by)
            case State.NEEDS_DEVELOPMENT if not rfc.development_ready_by:
                yield _secretariat(rfc, "Plan the development", "plan-development", "Art. 17(13)(a)", decide_by)
            case State.IN_DEVELOPMENT:
                what, due = "See the development through", rfc.development_ready_by
                yield _secretariat(rfc, what, "complete-development", "Art. 17(13)(c)", due)
            case State.SUBMITTED | State.NEEDS_DEVELOPMENT:
                yield from self._toward_a_ballot(rfc, decide_by)
            case State.VOTING if rfc.pk in self._ballots:  # unless it closed a moment ago
                yield from self._ballot_steps(self._ballots[rfc.pk])
            case State.ACCEPTED if not rfc.awaits_notice and (implement := timeline.implement_by(rfc)):
                yield _go_live_step(rfc, implement)

    def _toward_a_ballot(self, rfc: Request, due: date | None) -> Iterator[Step]:
        if rfc.needs_check:
            yield _check_step(rfc, due)
        if rfc.window and rfc.state == State.SUBMITTED:
            yield from self._window_step(rfc.window, due)
        elif not rfc.needs_check:
            yield _secretariat(rfc, "Open a ballot", "open-ballot", "Art. 19(2)", due)


def _go_live_step(rfc: Request, implement: timeline.Deadline) -> Step:
    if go_live.needs_assessment(rfc):
        what = "Assess it again, on the version that it goes live on"
        return _secretariat(rfc, what, "reassess", "Art. 18(4)", implement.day)
    return _secretariat(rfc, "Record the go-live", "record-go-live", f"Art. {implement.article}", implement.day)


def _check_step(rfc: Request, due: date | None) -> Step:
    return _secretariat(rfc, "Check the request", "check", "Art. 17(3)", due)


def _window_step(window: Window, due: date | None) -> list[Step]:
    assessment = staleness.latest(window.pk)
    if ballot := readiness.ballot_ahead_of(window):
        path = ballot.get_absolute_url()
        if names := listed(rfc.reference for rfc in readiness.newcomers(window, ballot)):
            what = f"Assess {names} straight after the ballot on {ballot}, on top of what it accepts"
            return [Step(window, SECRETARIAT, what, path, "Art. 17(5)", due)]
        return [Step(window, Actor("Decision body", None), "Finish the window's present ballot", path, "Art. 19", due)]
    if assessment and assessment.state == Assessment.State.RUNNING:
        workers = Actor("Changegate", None)
        return [Step(window, workers, "Run the assessment", assessment.get_absolute_url(), "Art. 18", due)]
    if not assessment or not readiness.votable_entries(assessment) or staleness.objections(assessment):
        return [_secretariat(window, "Assess the window", "assess", "Art. 17(5)", due)]
    if unchecked := readiness.unchecked(assessment):
        return [_check_step(rfc, due) for rfc in unchecked]
    return [_secretariat(window, "Open the ballot", "open-ballot", "Art. 19(2)", due)]


def _ballot_steps(ballot: Ballot) -> Iterator[Step]:
    if readiness.why_void(ballot):
        yield _secretariat(
            ballot, "Cancel the ballot, which can no longer decide", "cancel", "Art. 17(14)", clock.today()
        )
        return
    if ballot.takes_votes:
        cast = [motion.choices() for motion in MOTIONS.of(ballot)]
        if missing := [party for party in ballot.parties if not all(party in choices for choices in cast)]:
            holders = [proxy.holder_id for proxy in PROXIES.of(ballot) if proxy.giver_id in missing]
            voters = Actor("Decision body", notices.voters_of([*missing, *holders]))
            yield Step(ballot, voters, "Vote", ballot.get_absolute_url(), "Art. 19(2)", ballot.closes_on)
    if not readiness.why_not_closable(ballot):
        deadlines = [deadline.day for rfc in ballot.requests if (deadline := timeline.decide_by(rfc))]
        yield _secretariat(ballot, "Close the ballot", "close", "Art. 19(2)", min(deadlines, default=None))
    elif ballot.assessment and not ballot.takes_votes:
        path = ballot.assessment.get_absolute_url()
        yield Step(ballot, Actor("Changegate", None), "Assess the carried requests together", path, "Art. 18")


def _consultation_step(rfc: Request) -> Step:
    due = _CONSULTATIONS.of(rfc.pk)[-1].respond_by
    if clock.today() <= due:
        return Step(
            rfc, Actor("Stakeholders", None), "Respond to the consultation", rfc.get_absolute_url(), "Art. 19(7)", due
        )
    return _secretariat(rfc, "Conclude the consultation", "conclude-consultation", "Art. 19(7)")


def _escalation_step(rfc: Request, escalation: Escalation) -> Step:
    if escalation.stage == Escalation.Stage.TRIBUNAL:
        return _secretariat(
            rfc, "Record the tribunal's ruling", "record-ruling", "2019 draft, Art. 23", escalation.ruling_by
        )
    if escalation.stage == Escalation.Stage.REGULATORS:
        actor = Actor("Regulators", notices.REGULATORS | notices.SECRETARIAT)
        return Step(
            rfc, actor, "Rule on it, for the secretariat to record", rfc.get_absolute_url(), "2019 draft, Art. 21"
        )
    if escalating.talks_are_over(escalation):
        return _secretariat(
            rfc, "Refer it to the tribunal, unless it is settled", "refer-to-tribunal", "2019 draft, Art. 21"
        )
    actor = Actor("Decision body", notices.VOTERS | notices.SECRETARIAT)
    what = "Meet in good faith to settle it"
    return Step(rfc, actor, what, rfc.get_absolute_url(), "2019 draft, Art. 21", escalation.good_faith_until)


def _side_steps(rfc: Request) -> Iterator[Step]:
    if rfc.state in UNDECIDED and (question := _QUESTIONS.first(rfc.pk)):
        path = path_of(PLACES["request"], "answer", rfc)
        yield _originator(rfc, "Answer the request for information", path, "Art. 15(4)", question.answer_by)
    if rfc.common_to and rfc.state in UNDECIDED and (invited := rfc.yet_to_join):
        actor, path = Actor(listed(invited), notices.staff_of(invited)), path_of(PLACES["request"], "join", rfc)
        yield Step(rfc, actor, "Consider joining the common proposal", path, "Art. 15(6)")
    binding = rfc.binding_date if rfc.state in MOVABLE and rfc.path.has_window and rfc.misses_binding_date else None
    if binding and clock.today() <= binding:
        yield _secretariat(rfc, "Find it a window before its binding date", "assign-window", "Art. 19(2)", binding)
    if update := _CRITERIA.first(rfc.pk):
        yield _secretariat(
            rfc, "Propose updated criteria", "record-criteria-proposal", "Art. 19(5)(iii)", update.due_by
        )
    for decision in _UNPUBLISHED.of(rfc.pk):
        yield _secretariat(decision.motion.ballot, "Publish the decisions", "publish", "Art. 19(11)")

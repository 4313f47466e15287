"""The next steps toward a decision: of windows, ballots, consultations and escalations."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import cache

from accounts import clock
from assessment.impact import staleness
from assessment.impact.models import Assessment
from core import notices
from core.memo import Related
from core.steps import SECRETARIAT, WORKERS, Actor, Step, secretariat_step
from core.wording import listed
from rfc import timeline
from rfc.actions import REQUEST, WINDOW
from rfc.choices import State
from rfc.models import Request, Window
from rfc.steps import check_step
from voting import readiness
from voting.actions import BALLOT
from voting.models import MOTIONS, PROXIES, UNDER_WAY, Ballot, Consultation, CriteriaUpdate, Escalation, Matter, Motion
from voting.rules import contesting
from voting.services import escalating

_ESCALATIONS = Related("request", lambda: Escalation.objects.exclude(stage=Escalation.Stage.ENDED))
_CONSULTATIONS = Related("request", Consultation.objects.all)
_CRITERIA = Related("request", lambda: CriteriaUpdate.objects.filter(issued_on=None).order_by("pk"))


def of_papers() -> list[Step]:
    papers = list(Ballot.objects.filter(matter=Matter.PAPER, state__in=UNDER_WAY))
    readiness.load_ballots(papers)
    return [step for ballot in papers for step in _ballot_steps(ballot)]


def load(requests: Sequence[Request]) -> None:
    """What `hold_up` and `in_any_state` read."""
    _ESCALATIONS.load(rfc for rfc in requests if rfc.escalated)
    _CONSULTATIONS.load(rfc for rfc in requests if rfc.consulted_since)
    _CRITERIA.load(requests)


class Planner:
    """Reads at once what all these requests need, and works out the steps of each window and ballot only once."""

    def __init__(self, requests: Sequence[Request]) -> None:
        voted_on = Motion.objects.filter(request__in=[rfc.pk for rfc in requests if rfc.state == State.VOTING])
        ballots = list(Ballot.objects.filter(pk__in=voted_on.values("ballot"), state__in=UNDER_WAY).with_assessment())
        readiness.load_ballots(ballots)
        readiness.load_windows({rfc.window for rfc in requests if rfc.window and rfc.state == State.SUBMITTED})
        self._ballots = {rfc.pk: ballot for ballot in ballots for rfc in ballot.requests}
        self._ballot_steps = cache(lambda ballot: list(_ballot_steps(ballot)))
        self._window_step = cache(_window_step)

    def by_state(self, rfc: Request) -> Iterator[Step]:
        if rfc.state == State.VOTING and rfc.pk in self._ballots:  # unless it closed a moment ago
            yield from self._ballot_steps(self._ballots[rfc.pk])
        elif rfc.state == State.SUBMITTED or (rfc.state == State.NEEDS_DEVELOPMENT and rfc.development_ready_by):
            due = deadline.day if (deadline := timeline.decide_by(rfc)) else None
            if rfc.needs_check:
                yield check_step(rfc, due)
            if rfc.window and rfc.state == State.SUBMITTED:
                yield from self._window_step(rfc.window, due)
            elif not rfc.needs_check:
                yield secretariat_step(REQUEST, rfc, "Open a ballot", "open-ballot", "Art. 19(2)", due)


def hold_up(rfc: Request) -> Step | None:
    """That of an escalation or a consultation. While one lasts, the steps of the request's state wait."""
    if rfc.escalated and (escalation := _ESCALATIONS.first(rfc.pk)):
        return _escalation_step(rfc, escalation)
    return _consultation_step(rfc) if rfc.consulted_since else None


def in_any_state(rfc: Request) -> Iterator[Step]:
    if update := _CRITERIA.first(rfc.pk):
        yield secretariat_step(
            REQUEST, rfc, "Propose updated criteria", "record-criteria-proposal", "Art. 19(5)(iii)", update.due_by
        )


def _window_step(window: Window, due: date | None) -> list[Step]:
    if ballot := readiness.ballot_ahead_of(window):
        path = ballot.get_absolute_url()
        if names := listed(rfc.reference for rfc in readiness.newcomers(window, ballot)):
            what = f"Assess {names} straight after the ballot on {ballot}, on top of what it accepts"
            return [Step(window, SECRETARIAT, what, path, "Art. 17(5)", due, label="See the ballot")]
        return [Step(window, Actor("Decision body", None), "Finish the window's present ballot", path, "Art. 19", due)]
    assessment = staleness.latest(window.pk)
    if assessment and assessment.state == Assessment.State.RUNNING:
        return [Step(window, WORKERS, "Run the assessment", assessment.get_absolute_url(), "Art. 18", due)]
    if not assessment or not readiness.votable_requests(assessment) or staleness.objections(assessment):
        return [secretariat_step(WINDOW, window, "Assess the window", "assess", "Art. 17(5)", due)]
    if unchecked := readiness.unchecked(assessment):
        return [check_step(rfc, due) for rfc in unchecked]
    return [secretariat_step(WINDOW, window, "Open the ballot", "open-ballot", "Art. 19(2)", due)]


def _ballot_steps(ballot: Ballot) -> Iterator[Step]:
    if readiness.why_void(ballot):
        yield secretariat_step(
            BALLOT, ballot, "Cancel the ballot, which can no longer decide", "cancel", "Art. 17(14)", clock.today()
        )
        return
    if ballot.takes_votes:
        cast = [motion.standing() for motion in MOTIONS.of(ballot) if motion.takes_votes]
        if missing := [party for party in ballot.parties if not all(party in votes for votes in cast)]:
            holders = [proxy.holder_id for proxy in PROXIES.of(ballot) if proxy.giver_id in missing]
            voters = Actor("Decision body", notices.voters_of([*missing, *holders]))
            what, path = _how_to_vote(ballot), ballot.get_absolute_url()
            yield Step(ballot, voters, what, path, "Art. 19(2)", ballot.closes_on, label="Vote")
    yield from _checks_of_entries(ballot)
    if not readiness.why_not_closable(ballot):
        deadlines = [deadline.day for rfc in ballot.requests if (deadline := timeline.decide_by(rfc))]
        yield secretariat_step(BALLOT, ballot, "Close the ballot", "close", "Art. 19(2)", min(deadlines, default=None))
    elif readiness.attending(ballot):
        yield secretariat_step(BALLOT, ballot, "Record the votes", "record-votes", "Art. 19(2)", ballot.closes_on)
    elif readiness.reopened(ballot):
        what, path = "Reconsider the reopened motion", ballot.get_absolute_url()
        yield Step(ballot, Actor("Decision body", None), what, path, "Art. 19(9)", ballot.closes_on)
    elif ballot.assessment and not ballot.takes_votes and not readiness.provisional_until(ballot):
        path = ballot.assessment.get_absolute_url()
        yield Step(ballot, WORKERS, "Assess the carried requests together", path, "Art. 18")


def _how_to_vote(ballot: Ballot) -> str:
    if ballot.silence_is_consent:
        return "Vote if you do not consent: silence counts as a vote for"
    return "Vote in the meeting, or here before it ends" if ballot.meeting_id else "Vote"


def _checks_of_entries(ballot: Ballot) -> Iterator[Step]:
    entries = [contesting.open_entries(motion.standing(), clock.today()) for motion in MOTIONS.of(ballot)]
    if days := [day for each in entries for day in each.values()]:
        parties = Actor("Decision body", notices.voters_of({party for each in entries for party in each}))
        what = "Confirm or contest the votes recorded for your party"
        yield Step(ballot, parties, what, ballot.get_absolute_url(), "Art. 19(9)", min(days), label="Check the votes")


def _consultation_step(rfc: Request) -> Step:
    due = _CONSULTATIONS.of(rfc.pk)[-1].respond_by
    if clock.today() <= due:
        return Step(
            rfc, Actor("Stakeholders", None), "Respond to the consultation", rfc.get_absolute_url(), "Art. 19(7)", due
        )
    return secretariat_step(REQUEST, rfc, "Conclude the consultation", "conclude-consultation", "Art. 19(7)")


def _escalation_step(rfc: Request, escalation: Escalation) -> Step:
    if escalation.stage == Escalation.Stage.TRIBUNAL:
        return secretariat_step(
            REQUEST, rfc, "Record the tribunal's ruling", "record-ruling", "2019 draft, Art. 23", escalation.ruling_by
        )
    if escalation.stage == Escalation.Stage.REGULATORS:
        actor = Actor("Regulators", notices.REGULATORS | notices.SECRETARIAT)
        what = "Rule on it, for the secretariat to record"
        return Step(rfc, actor, what, rfc.get_absolute_url(), "2019 draft, Art. 21", label="Read the dispute")
    if escalating.talks_are_over(escalation):
        return secretariat_step(
            REQUEST, rfc, "Refer it to the tribunal, unless it is settled", "refer-to-tribunal", "2019 draft, Art. 21"
        )
    actor = Actor("Decision body", notices.VOTERS | notices.SECRETARIAT)
    what, due = "Meet in good faith to settle it", escalation.good_faith_until
    return Step(rfc, actor, what, rfc.get_absolute_url(), "2019 draft, Art. 21", due, label="Read the dispute")

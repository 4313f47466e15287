"""Steering an assessment that has begun: adding a set of its requests, cancelling it, and resuming it."""

from collections.abc import Sequence

from accounts.models import User
from assessment.impact import adding_runs, events, running, staleness, starting
from assessment.impact.models import AssessedRequest, Assessment
from assessment.jobs import work
from assessment.jobs.models import Job
from core.errors import ForbiddenError, RefusedError
from core.service import secretariat, service
from core.wording import listed
from rfc.choices import State


def _not_stale(actor: User, assessment: Assessment) -> None:
    if reasons := staleness.why_stale(assessment):
        raise RefusedError(f"The assessment is stale. {' '.join(reasons)}")


def _takes_another_set(actor: User, assessment: Assessment) -> None:
    if assessment.state != Assessment.State.DONE or assessment != staleness.latest(assessment.window_id):
        raise RefusedError("Only a window's latest finished assessment can take another set.")
    if not assessment.assessed.filter(outcome="").exists() or assessment.assessed.count() < 2:
        raise RefusedError("There is no other set of these requests to assess.")


@service(secretariat, _takes_another_set, _not_stale)
def assess_set(actor: User, assessment: Assessment, *, entries: Sequence[AssessedRequest]) -> None:
    """A set that was never assessed together must be, before it can be accepted."""
    add_set(actor, assessment, entries)


def add_set(actor: User, assessment: Assessment, assessed: Sequence[AssessedRequest]) -> None:
    members = frozenset(each.rank for each in assessed)
    if not members or members in assessment.passes():
        raise RefusedError("This set has been assessed already.", field="entries")
    assessment.state = Assessment.State.RUNNING
    assessment.save()
    events.SET_ADDED.record(actor, assessment, requests=listed(each.request.reference for each in assessed))
    running.add_trial(assessment, members)


def _in_charge(actor: User, assessment: Assessment) -> None:
    if assessment.party is None:
        secretariat(actor)
    elif assessment.party != actor.party:
        raise ForbiddenError("This trial run is another party's.")


def _running(actor: User, assessment: Assessment) -> None:
    if assessment.state != Assessment.State.RUNNING:
        raise RefusedError("The assessment is not running.")


@service(_in_charge, _running)
def cancel_assessment(actor: User, assessment: Assessment) -> None:
    running.stop(assessment, Assessment.State.CANCELLED)
    events.CANCELLED.record(actor, assessment)


def _resumable(actor: User, assessment: Assessment) -> None:
    if assessment.state not in (Assessment.State.CANCELLED, Assessment.State.FAILED):
        raise RefusedError("Only an assessment that was cancelled, or that stopped with no verdict, can be resumed.")
    if assessment.window and assessment != assessment.window.assessments.first():
        raise RefusedError("The window has a newer assessment.")
    if staleness.on_a_ballot(assessment):
        return  # the ballot waits for a further set, and may stand whatever has changed
    if assessment.window and assessment.window.requests.filter(state=State.VOTING).exists():
        raise RefusedError(starting.BALLOT_UNDER_WAY)
    _not_stale(actor, assessment)
    if assessment.party and assessment.state == Assessment.State.FAILED:
        starting.require_runs_left(assessment.assessed.get().request)


@service(_in_charge, _resumable)
def resume_assessment(actor: User, assessment: Assessment) -> None:
    """What was measured is kept."""
    assessment.state, assessment.finished_at, assessment.failure = Assessment.State.RUNNING, None, ""
    assessment.save()
    for trial in assessment.trials.filter(verdict=""):
        for basis in trial.bases:  # each run stays in its pool: a change of hardware may be half measured
            dropped = trial.measurements.filter(state=Job.State.DROPPED, session__data_set=basis.data_set_id)
            work.reopen(dropped, state=adding_runs.opening(trial, basis)["state"], failure="")
    events.RESUMED.record(actor, assessment)
    running.advance(assessment.pk)

"""Taking an assessment from one set of requests to the next, until every request has a proposed decision."""

import msgspec
from django.db.models import Q

from accounts import clock, notices
from accounts.service import locked
from assessment import events
from assessment.measuring import SCENARIOS
from assessment.models import Assessment, Measurement, Trial
from assessment.rules.selection import Members, Selection, select
from assessment.rules.verdict import Timing, judge, judge_scenario
from assessment.services import jobs

UNFINISHED = (Measurement.State.WAITING, Measurement.State.RUNNING)


def add_trial(assessment: Assessment, members: Members) -> None:
    trial = assessment.trials.create(ranks=sorted(members))
    sessions = list(assessment.sessions.all())
    rows = [
        Measurement(trial=trial, scenario=scenario, session=session) for scenario in SCENARIOS for session in sessions
    ]
    jobs.queue(Measurement.objects.bulk_create(rows))


def advance(assessment_id: int) -> None:
    """Judge the trials that are fully measured, and start the next. Safe to call at any time, and twice."""
    with locked():
        assessment = Assessment.objects.get(pk=assessment_id)
        if assessment.state != Assessment.State.RUNNING:
            return
        for trial in assessment.trials.filter(verdict="").exclude(measurements__state__in=UNFINISHED):
            _judge(assessment, trial)
        if assessment.trials.filter(verdict="").exists():
            return
        ranks = list(assessment.entries.values_list("rank", flat=True))
        sent_back = assessment.entries.filter(request__entries__outcome__in=["amended", "postponed"])
        step = select(ranks, assessment.cannot_wait(), assessment.passes(), [entry.rank for entry in sent_back])
        if isinstance(step, Selection):
            _finish(assessment, step)
        else:
            for members in step.sets:
                add_trial(assessment, members)


def fail(assessment_id: int, cause: str) -> None:
    """A crashed worker is no verdict at all."""
    with locked():
        assessment = Assessment.objects.get(pk=assessment_id)
        if assessment.state == Assessment.State.RUNNING:
            assessment.failure = cause
            stop(assessment, Assessment.State.FAILED)
            events.FAILED.record(None, assessment)
            _tell(assessment, "stopped with no verdict.")


def stop(assessment: Assessment, state: Assessment.State) -> None:
    Measurement.objects.filter(trial__assessment=assessment, state__in=UNFINISHED).update(
        state=Measurement.State.DROPPED
    )
    assessment.state, assessment.finished_at = state, clock.now()
    assessment.save()


def _judge(assessment: Assessment, trial: Trial) -> None:
    rows = list(trial.measurements.select_related("session"))
    results = {
        scenario: judge_scenario(
            [
                Timing(str(row.session), row.before_seconds, row.after_seconds)
                for row in rows
                if row.scenario == scenario
            ],
            assessment.thresholds,
        )
        for scenario in SCENARIOS
    }
    trial.verdict, trial.results = judge(results.values()), msgspec.to_builtins(results)
    trial.save()


def _finish(assessment: Assessment, selection: Selection) -> None:
    if assessment.window:
        for rank, proposal in selection.proposals.items():
            assessment.entries.filter(rank=rank).update(proposal=proposal.outcome, proposal_reason=proposal.reason)
        assessment.corrective_measure_needed = selection.corrective_measure_needed
        assessment.nothing_approvable = selection.escalate
    stop(assessment, Assessment.State.DONE)
    verdict = assessment.combined.verdict
    events.FINISHED.record(None, assessment, verdict=verdict)
    _tell(assessment, f"has finished. The verdict is {verdict}.")


def _tell(assessment: Assessment, what: str) -> None:
    who = notices.SECRETARIAT if assessment.window else Q(pk=assessment.started_by_id)
    notices.notify(who, f"{assessment} {what}", assessment.get_absolute_url())

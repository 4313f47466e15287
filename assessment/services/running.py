"""Taking an assessment from one trial to the next, until it has its proposed decisions or its findings."""

from functools import partial

import msgspec
from django.db.models import Q, QuerySet

from accounts import clock, notices
from accounts.service import locked
from accounts.wording import counted
from assessment import baseline, events
from assessment.harness.recipe import ELSEWHERE
from assessment.models import Assessment, Job, Measurement, Trial
from assessment.rules.baseline import operations_of
from assessment.rules.selection import Members, Selection, select
from assessment.rules.verdict import MOST_REPEATS, ScenarioResult, in_doubt, judge, judge_scenario
from assessment.services import explaining, jobs
from assessment.services.jobs import UNFINISHED
from assessment.studies.kinds import KINDS, Variant

FAILURES_SHOWN = 5


def add_trial(assessment: Assessment, members: Members) -> None:
    _begin(Trial(assessment=assessment, ranks=sorted(members)))


def add_variant(assessment: Assessment, variant: Variant) -> None:
    _begin(Trial(assessment=assessment, ranks=[], key=variant.key, label=variant.label, changes=variant.changes))


def _begin(trial: Trial) -> None:
    assessment = trial.assessment
    engine_of = partial(baseline.engine_of, assessment.data_set.algorithm)
    trial.setup_values = msgspec.to_builtins(assessment.setup.after(operations_of(trial.all_changes()), engine_of))
    trial.save()
    rows = [
        Measurement(trial=trial, scenario=scenario, session=session, **opening(trial))
        for scenario in assessment.scenario_names
        for session in assessment.sessions.all()
    ]
    jobs.queue(Measurement.objects.bulk_create(rows))


def opening(trial: Trial) -> dict[str, str]:
    """The state and the pool in which its runs begin."""
    return {
        "state": Job.State.HELD if runs_elsewhere(trial) else Job.State.WAITING,
        "pool": trial.assessment.setup.pool,
    }


def runs_elsewhere(trial: Trial) -> bool:
    return ELSEWHERE in (trial.assessment.engine, trial.setup.engine)


def advance(assessment_id: int) -> None:
    """Judge the trials that are fully measured, and start the next. Safe to call at any time, and twice."""
    with locked():
        assessment = Assessment.objects.get(pk=assessment_id)
        if assessment.state != Assessment.State.RUNNING:
            return
        open_trials = assessment.trials.filter(verdict="")
        for trial in open_trials.exclude(measurements__state__in=[*UNFINISHED, Job.State.DROPPED]):
            _judge(assessment, trial)
        rows = Measurement.objects.filter(trial__in=open_trials)
        if rows.filter(state__in=UNFINISHED).exists():
            return
        if dropped := rows.filter(state=Job.State.DROPPED):
            fail(assessment_id, _why_dropped(dropped))
        elif assessment.study:
            _advance_study(assessment)
        else:
            _advance_requests(assessment)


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
    Measurement.objects.filter(trial__assessment=assessment, state__in=UNFINISHED).update(state=Job.State.DROPPED)
    assessment.state, assessment.finished_at = state, clock.now()
    assessment.save()


def _why_dropped(rows: QuerySet[Measurement]) -> str:
    sentences = list(dict.fromkeys(f"{row.trial} could not be run on {row.session}: {row.failure}." for row in rows))
    more = len(sentences) - FAILURES_SHOWN
    return " ".join(sentences[:FAILURES_SHOWN]) + (f" So it went with {counted(more, 'other')}." if more > 0 else "")


def _judge(assessment: Assessment, trial: Trial) -> None:
    rows = list(trial.measurements.select_related("session"))
    results = {
        scenario: judge_scenario(
            [row.measured.timing(str(row.session)) for row in rows if row.scenario == scenario], assessment.thresholds
        )
        for scenario in assessment.scenario_names
    }
    if not _repeat(trial, rows, results):
        trial.verdict, trial.results = judge(results.values()), msgspec.to_builtins(results)
    trial.save()


def _repeat(trial: Trial, rows: list[Measurement], results: dict[str, ScenarioResult]) -> bool:
    doubted = in_doubt(results)
    again = [row.pk for row in rows if row.scenario in doubted and row.before_times and row.after_times]
    if not again or trial.repeats >= MOST_REPEATS or runs_elsewhere(trial):
        return False
    trial.repeats += 1
    jobs.reopen(trial.measurements.filter(pk__in=again), **opening(trial))
    return True


def _advance_requests(assessment: Assessment) -> None:
    ranks = list(assessment.entries.values_list("rank", flat=True))
    sent_back = assessment.entries.filter(request__entries__outcome__in=["amended", "postponed"])
    step = select(ranks, assessment.cannot_wait(), assessment.passes(), [entry.rank for entry in sent_back])
    if isinstance(step, Selection):
        _finish(assessment, step)
    else:
        for members in step.sets:
            add_trial(assessment, members)


def _finish(assessment: Assessment, selection: Selection) -> None:
    if assessment.window:
        for rank, proposal in selection.proposals.items():
            assessment.entries.filter(rank=rank).update(proposal=proposal.outcome, proposal_reason=proposal.reason)
        assessment.corrective_measure_needed = selection.corrective_measure_needed
        assessment.nothing_approvable = selection.escalate
        explaining.explain_requests(assessment)
    stop(assessment, Assessment.State.DONE)
    combined = assessment.combined
    events.FINISHED.record(None, assessment, verdict=combined.verdict)
    _tell(assessment, f"has finished. The verdict is {combined.verdict}{', but marginal' * combined.marginal}.")


def _advance_study(study: Assessment) -> None:
    kind = KINDS[study.study]
    tried = set(study.trials.values_list("key", flat=True))
    if variants := [variant for variant in kind.variants(study) if variant.key not in tried]:
        for variant in variants:
            add_variant(study, variant)
        return
    study.findings = kind.conclude(study)
    stop(study, Assessment.State.DONE)
    events.STUDY_FINISHED.record(None, study)
    _tell(study, "has finished.")


def _tell(assessment: Assessment, what: str) -> None:
    who = notices.SECRETARIAT if assessment.window else Q(pk=assessment.started_by_id)
    notices.notify(who, f"{assessment} {what}", assessment.get_absolute_url())

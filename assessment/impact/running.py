"""Taking an assessment from one trial to the next, until it has its proposed decisions or its findings."""

from functools import partial
from itertools import product
from typing import Any

import msgspec
from django.db.models import Q, QuerySet

from accounts import clock
from assessment.impact import baseline, events
from assessment.impact.effects import simulating
from assessment.impact.models.assessments import Assessment
from assessment.impact.models.bases import Basis, result_key
from assessment.impact.models.runs import Measurement
from assessment.impact.models.trials import Trial
from assessment.impact.study_kinds import KINDS, Variant
from assessment.jobs import work
from assessment.jobs.models import Job
from assessment.jobs.work import UNFINISHED
from core import notices
from core.service import locked
from core.wording import counted
from harness.pairing import judge_measured
from harness.recipe import ELSEWHERE
from harness.rules.baseline import operations_of
from harness.rules.selection import Members, Selection, select
from harness.rules.verdict import MOST_REPEATS, NO_VERDICT, in_doubt, judge

FAILURES_SHOWN = 5
NOTHING_TO_COMPARE = "it has no valid solution without the change, so there is no rise to judge"


def add_trial(assessment: Assessment, members: Members) -> None:
    _begin(Trial(assessment=assessment, ranks=sorted(members)))


def add_variant(assessment: Assessment, variant: Variant) -> None:
    _begin(Trial(assessment=assessment, ranks=[], key=variant.key, label=variant.label, changes=variant.changes))


def _begin(trial: Trial) -> None:
    trial.setup_values, *others = (_setup_with(trial, basis) for basis in trial.assessment.bases)
    trial.part_setups = {part.market: setup for part, setup in zip(trial.assessment.bases[1:], others, strict=True)}
    trial.save()
    rows = [
        Measurement(trial=trial, scenario=scenario, session=session, **opening(trial, basis))
        for basis in trial.bases
        for session in basis.sessions.all()  # a day's scenarios are neighbours, so a worker may read it once
        for scenario in trial.assessment.scenario_names
    ]
    work.queue(Measurement.objects.bulk_create(rows))


def _setup_with(trial: Trial, basis: Basis) -> Any:
    operations = operations_of(trial.all_changes(basis.market))
    return msgspec.to_builtins(basis.setup.upgraded().after(operations, partial(baseline.engine_of, basis.market)))


def opening(trial: Trial, basis: Basis) -> dict[str, str]:
    """The state and the pool in which its runs on one market begin."""
    return {"state": Job.State.HELD if runs_elsewhere(trial, basis) else Job.State.WAITING, "pool": basis.setup.pool}


def runs_elsewhere(trial: Trial, basis: Basis) -> bool:
    """Sides that cannot be compared wait for no times. A worker says why."""
    before, after = basis.setup, trial.setup_in(basis)
    return ELSEWHERE in (before.engine, after.engine) and not baseline.why_not_comparable(basis.market, before, after)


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
    """It must pass every scenario of every market that its requests touch."""
    rows = list(trial.measurements.select_related("session"))
    results, repeatable, unjudged = {}, {}, list[int]()
    for basis, scenario in product(trial.bases, assessment.scenario_names):
        own = [row for row in rows if (row.session.data_set_id, row.scenario) == (basis.data_set_id, scenario)]
        key = result_key(basis, scenario)
        results[key] = judge_measured([(str(row.session), row.measured) for row in own], basis.thresholds)
        unjudged += [row.pk for row in own if results[key].verdict == NO_VERDICT]
        timed = [row.pk for row in own if row.before_times and row.after_times]
        if timed and not runs_elsewhere(trial, basis):
            repeatable[key] = basis, timed
    again = [repeatable[key] for key in in_doubt(results) if key in repeatable]
    if again and trial.repeats < MOST_REPEATS:
        trial.repeats += 1
        for basis, timed in again:
            work.reopen(trial.measurements.filter(pk__in=timed), **opening(trial, basis))
    elif (verdict := judge(results.values())) == NO_VERDICT:
        # Dropped, so that the assessment stops and says why, and resuming it runs these again.
        dropped = trial.measurements.filter(pk__in=unjudged)
        dropped.update(state=Job.State.DROPPED, failure=NOTHING_TO_COMPARE, after_times=[], after_indicators={})
    else:
        trial.verdict, trial.results = verdict, msgspec.to_builtins(results)
    trial.save()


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
    if not assessment.party:
        for rank, proposal in selection.proposals.items():
            assessment.entries.filter(rank=rank).update(proposal=proposal.outcome, proposal_reason=proposal.reason)
        assessment.corrective_measure_needed = selection.corrective_measure_needed
    if assessment.window:
        assessment.nothing_approvable = selection.escalate
        simulating.explain_requests(assessment)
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
    who = Q(pk=assessment.started_by_id) if assessment.party or assessment.study else notices.SECRETARIAT
    notices.notify(who, f"{assessment} {what}", assessment.get_absolute_url())

"""Taking an assessment from one trial to the next, until it has its proposed decisions or its findings."""

from collections.abc import Iterable
from typing import Any

import msgspec
from django.db.models import Q, QuerySet

from accounts import clock
from assessment.impact import adding_runs, baseline, events, judging
from assessment.impact.effects import simulating
from assessment.impact.models import Assessment, Basis, Measurement, Trial, result_key
from assessment.impact.quality import checking
from assessment.impact.results import count_proposals
from assessment.impact.study_kinds import KINDS
from assessment.jobs.models import Job
from assessment.jobs.work import UNFINISHED
from core import notices
from core.service import locked
from core.wording import counted
from harness.rules.baseline import operations_of
from harness.rules.next_step import FIRST_DAYS, Findings, Step, Subject, measure_next
from harness.rules.selection import Members, Selection
from harness.rules.verdict import NO_VERDICT, verdict_in_words

FAILURES_SHOWN = 5
NOTHING_TO_COMPARE = "it has no valid solution without the change, so there is no rise to judge"


def add_trial(assessment: Assessment, members: Members) -> None:
    _begin([Trial(assessment=assessment, ranks=sorted(members))])


def _begin(trials: Iterable[Trial]) -> None:
    rows = []
    for trial in trials:
        first, *parts = trial.assessment.bases
        trial.setup_values = _setup_with(trial, first)
        trial.part_setups = {part.market: _setup_with(trial, part) for part in parts}
        trial.save()
        rows += adding_runs.up_to(trial, FIRST_DAYS)
    adding_runs.queue(rows)


def _setup_with(trial: Trial, basis: Basis) -> Any:
    operations = operations_of(trial.all_changes(basis.market))
    return msgspec.to_builtins(baseline.setup_with(basis.market, basis.setup.upgraded(), operations))


def advance(assessment_id: int) -> None:
    """Judge the trials that are fully measured, and start the next. Safe to call at any time, and twice."""
    with locked():
        assessment = Assessment.objects.get(pk=assessment_id)
        if assessment.state != Assessment.State.RUNNING:
            return
        open_trials = assessment.trials.filter(verdict="")
        measured = open_trials.exclude(measurements__state__in=[*UNFINISHED, Job.State.DROPPED])
        findings = {trial: judging.findings(trial) for trial in measured}
        step, added = _next_step(assessment, findings), []
        for trial, found in findings.items():
            if days := step.extend.get(_subject(trial)):
                added += adding_runs.up_to(trial, days)
            elif scenarios := step.repeat.get(_subject(trial)):
                added += adding_runs.again(trial, scenarios)
            else:
                _record(trial, found)
        adding_runs.queue(added)
        rows = Measurement.objects.filter(trial__in=open_trials)
        if rows.filter(state__in=UNFINISHED).exists():
            return
        if dropped := rows.filter(state=Job.State.DROPPED):
            _fail(assessment, dropped)
        elif open_trials.exists():
            return  # its last run ended only just now, and that worker calls this next
        elif assessment.study:
            _advance_study(assessment)
        elif step.selection:
            _finish(assessment, step.selection)
        else:
            _begin(Trial(assessment=assessment, ranks=sorted(members)) for members in step.begin)


def stop(assessment: Assessment, state: Assessment.State) -> None:
    Measurement.objects.filter(trial__assessment=assessment, state__in=UNFINISHED).update(state=Job.State.DROPPED)
    assessment.state, assessment.finished_at = state, clock.now()
    assessment.save()


def _fail(assessment: Assessment, rows: QuerySet[Measurement]) -> None:
    """Runs that were dropped give no verdict, and so not a negative one either."""
    sentences = list(dict.fromkeys(f"{row.trial} could not be run on {row.session}: {row.failure}." for row in rows))
    more = len(sentences) - FAILURES_SHOWN
    others = f" So it went with {counted(more, 'other')}." if more > 0 else ""
    assessment.failure = " ".join(sentences[:FAILURES_SHOWN]) + others
    stop(assessment, Assessment.State.FAILED)
    events.FAILED.record(None, assessment)
    _tell(assessment, "stopped with no verdict.")


def _next_step(assessment: Assessment, findings: dict[Trial, Findings]) -> Step:
    ranks = assessment.assessed.values_list("rank", flat=True)
    sent_back = list(ranks.filter(request__assessed__outcome__in=["amended", "postponed"]))
    measured = {_subject(trial): found for trial, found in findings.items()}
    return measure_next(list(ranks), measured, assessment.passes(), assessment.cannot_wait(), sent_back)


def _subject(trial: Trial) -> Subject:
    return trial.key or trial.members


def _record(trial: Trial, findings: Findings) -> None:
    if findings.verdict != NO_VERDICT:
        trial.verdict, trial.results = findings.verdict, msgspec.to_builtins(findings.scenarios)
        trial.save()
        return
    for basis, scenario, rows in adding_runs.scenarios(trial):
        if findings.scenarios[result_key(basis, scenario)].verdict == NO_VERDICT:
            # Dropped, so that the assessment stops and says why, and resuming it runs these again.
            rows.update(state=Job.State.DROPPED, failure=NOTHING_TO_COMPARE, after_times=[], after_indicators={})


def _finish(assessment: Assessment, selection: Selection) -> None:
    if not assessment.party:
        for rank, proposal in selection.proposals.items():
            assessment.assessed.filter(rank=rank).update(proposal=proposal.outcome, proposal_reason=proposal.reason)
        assessment.corrective_measure_needed = selection.corrective_measure_needed
    # Never for a party's trial run: prices under changes of its own choice would reveal other parties' orders.
    if assessment.window:
        assessment.nothing_approvable = selection.escalate
        simulating.explain(assessment)
    combined = assessment.combined
    accepted = {rank for rank, proposal in selection.proposals.items() if proposal.outcome == "accepted"}
    for trial in assessment.trials.all():
        if trial == combined or trial.members == accepted:
            checking.check(trial)
    stop(assessment, Assessment.State.DONE)
    events.FINISHED.record(None, assessment, verdict=combined.verdict)
    _tell(assessment, f"has finished. {_finding(assessment, combined, selection)}")


def _finding(assessment: Assessment, combined: Trial, selection: Selection) -> str:
    verdict = verdict_in_words(combined.verdict)
    verdict += ", but marginal" * combined.marginal + ", on partial figures" * combined.partial
    if not assessment.window:
        return f"Verdict: {verdict}."
    proposals = count_proposals(each.outcome for each in selection.proposals.values())
    return f"Proposed: {proposals}. Combined verdict: {verdict}."


def _advance_study(study: Assessment) -> None:
    kind = KINDS[study.study]
    tried = set(study.trials.values_list("key", flat=True))
    if variants := [variant for variant in kind.variants(study) if variant.key not in tried]:
        _begin(
            Trial(assessment=study, ranks=[], key=each.key, label=each.label, changes=each.changes) for each in variants
        )
        return
    study.findings = kind.conclude(study)
    stop(study, Assessment.State.DONE)
    events.STUDY_FINISHED.record(None, study)
    _tell(study, "has finished.")


def _tell(assessment: Assessment, what: str) -> None:
    who = Q(pk=assessment.started_by_id) if assessment.party or assessment.study else notices.SECRETARIAT
    notices.notify(who, f"{assessment} {what}", assessment.get_absolute_url())

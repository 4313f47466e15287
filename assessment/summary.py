"""An assessment as plain data. Its page, the API and frozen reports all show this. It holds no order."""

from datetime import timedelta
from typing import Any

import msgspec

from accounts import clock
from accounts.wording import listed
from assessment.measuring import SCENARIOS
from assessment.models import Assessment, Measurement, Trial

PATIENCE = timedelta(seconds=30)
ENGINE_NOTE = (
    "Times are processor times to the first valid solution on Changegate's own engine, which is not Euphemia or XBID. "
    "They show how a change moves the work of clearing, not how long the production algorithm would take."
)


def summarise(assessment: Assessment) -> dict[str, Any]:
    entries = list(assessment.entries.select_related("request__originator", "revision"))
    reference_of = {entry.rank: entry.request.reference for entry in entries}
    data_set, growth = assessment.data_set, assessment.growth
    return {
        "finished_on": clock.day_of(assessment.finished_at).isoformat() if assessment.finished_at else None,
        "corrective_measure_needed": assessment.corrective_measure_needed,
        "method": [
            ["Market data", str(data_set) + (f". Source: {data_set.source}" if data_set.source else "")],
            ["Historical scenario", assessment.history],
            [
                "Near-future scenario",
                f"The same sessions with {growth.blocks_percent:+g}% block orders, {growth.curves_percent:+g}% "
                f"curve steps and {growth.complex_percent:+g}% complex orders ({assessment.growth_version})",
            ],
            ["Baseline", "Both scenarios include the accepted changes that will be in force by the go-live"],
            ["Thresholds", assessment.threshold_version.capitalize()],
            ["Engine and seed", f"{assessment.engine_version}, seed {assessment.seed}"],
        ],
        "requests": [
            {
                "reference": entry.request.reference,
                "title": entry.revision.content["title"],
                "originator": entry.request.originator.name,
                "rank": entry.rank,
                "rank_explanation": entry.rank_explanation,
                "untested": entry.untested,
                "proposal": entry.proposal,
                "proposal_reason": entry.proposal_reason,
            }
            for entry in entries
        ],
        "trials": [_trial(trial, reference_of) for trial in assessment.trials.exclude(verdict="")],
    }


def _trial(trial: Trial, reference_of: dict[int, str]) -> dict[str, Any]:
    combined, alone = len(trial.ranks) == len(reference_of), len(trial.ranks) == 1
    return {
        "kind": "combined" if combined else "individual" if alone else "set",
        "requests": [reference_of[rank] for rank in trial.ranks],
        "verdict": trial.verdict,
        "scenarios": [
            {"key": key, "name": SCENARIOS[key], **msgspec.to_builtins(result)}
            for key, result in trial.scenarios.items()
        ],
    }


def trial_title(trial: dict[str, Any], summary: dict[str, Any]) -> str:
    if trial["kind"] == "combined":
        return "All requests combined"
    titles = listed(f"“{each['title']}”" for each in summary["requests"] if each["reference"] in trial["requests"])
    return f"{titles}, {'alone' if trial['kind'] == 'individual' else 'together'}"


def progress(assessment: Assessment) -> dict[str, Any]:
    """Of the step under way: how many more steps there will be depends on its verdict."""
    trials = list(assessment.trials.filter(verdict=""))
    rows = Measurement.objects.filter(trial__in=trials)
    if not trials or len(trials[0].ranks) == assessment.entries.count():
        step = "Clearing the sessions without and with the changes"
    elif len(trials[0].ranks) == 1:
        step = "Assessing the requests one by one"
    else:
        step = "Assessing which requests fit together, in order of priority"
    done = rows.filter(state=Measurement.State.DONE).count()
    stalled = not rows.filter(attempts__gt=0).exists() and clock.now() - assessment.started_at > PATIENCE
    return {"step": step, "done": done, "total": rows.count(), "stalled": stalled and not assessment.passes()}

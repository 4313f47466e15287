"""An assessment as plain data. Its page, the API and frozen reports all show this. It holds no order."""

from typing import Any

import msgspec

from accounts import clock
from accounts.wording import listed
from assessment import explanation
from assessment.harness.recipe import COMMAND, ELSEWHERE
from assessment.measuring import SCENARIOS
from assessment.models import Assessment, Measurement, Trial
from assessment.progress import progress
from assessment.services.explaining import COMBINED
from coupling.usage import FUNCTIONALITIES

__all__ = ["ENGINE_NOTE", "engine_note", "method", "progress", "summarise", "trial_title"]

ENGINE_NOTE = (
    "Times are processor times to the first valid solution on Changegate's own engine, which is not Euphemia or XBID. "
    "They show how a change moves the work of clearing, not how long the production algorithm would take."
)


def summarise(assessment: Assessment) -> dict[str, Any]:
    entries = list(assessment.entries.select_related("request__originator", "revision"))
    reference_of = {entry.rank: entry.request.reference for entry in entries}
    effects = explanation.effects(assessment)
    return {
        "finished_on": clock.day_of(assessment.finished_at).isoformat() if assessment.finished_at else None,
        "corrective_measure_needed": assessment.corrective_measure_needed,
        "method": method(assessment),
        "engine_note": engine_note(assessment),
        "effect": effects.get(COMBINED),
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
                "effect": effects.get(str(entry.rank)),
            }
            for entry in entries
        ],
        "trials": [_trial(trial, reference_of) for trial in assessment.trials.exclude(verdict="")],
    }


def method(assessment: Assessment) -> list[list[str]]:
    data_set, growth = assessment.data_set, assessment.growth
    grown = [f"{growth.percent(key):+g}% {name}" for key, name in FUNCTIONALITIES.items() if growth.percent(key)]
    growing = f"{listed(grown) or 'no growth'} ({assessment.growth_version})"
    scenarios = [
        ["Historical scenario", assessment.history],
        ["Near-future scenario", f"The same sessions with {growing}"],
        ["Baseline", "Both scenarios include the accepted changes that will be in force by the go-live"],
    ]
    return [
        ["Market data", str(data_set) + (f". Source: {data_set.source}" if data_set.source else "")],
        *([["Sessions", assessment.history], ["Growth a year", growing]] if assessment.study else scenarios),
        ["Thresholds", assessment.threshold_version.capitalize()],
        ["Engine and seed", f"{assessment.setup}, seed {assessment.seed}"],
    ]


def engine_note(assessment: Assessment) -> str:
    """Whose times these are."""
    engines = {assessment.engine, *(trial.setup.engine for trial in assessment.trials.all())}
    notes = []
    if any(engine != ELSEWHERE and not engine.startswith(COMMAND) for engine in engines):
        notes.append(ENGINE_NOTE)
    if any(engine.startswith(COMMAND) for engine in engines):
        notes.append("An outside engine's times are those that it states. Its results passed Changegate's verifier.")
    if ELSEWHERE in engines:
        imported = Measurement.objects.filter(trial__assessment=assessment, after_hash="").exclude(machine="")
        machines = listed(sorted(set(imported.values_list("machine", flat=True)))) or "another machine"
        notes.append(f"Times were measured on {machines} and imported. Changegate has not verified them.")
    return " ".join(notes)


def _trial(trial: Trial, reference_of: dict[int, str]) -> dict[str, Any]:
    combined, alone = len(trial.ranks) == len(reference_of), len(trial.ranks) == 1
    return {
        "kind": "combined" if combined else "individual" if alone else "set",
        "requests": [reference_of[rank] for rank in trial.ranks],
        "verdict": trial.verdict,
        "marginal": trial.marginal,
        "scenarios": [
            {
                "key": key,
                "name": SCENARIOS[key],
                "costliest_days": explanation.costliest_days(result),
                **msgspec.to_builtins(result),
            }
            for key, result in trial.scenarios.items()
        ],
    }


def trial_title(trial: dict[str, Any], summary: dict[str, Any]) -> str:
    if trial["kind"] == "combined":
        return "All requests combined"
    titles = listed(f"“{each['title']}”" for each in summary["requests"] if each["reference"] in trial["requests"])
    return f"{titles}, {'alone' if trial['kind'] == 'individual' else 'together'}"

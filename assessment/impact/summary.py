"""An assessment as plain data. Its page, the API and frozen reports all show this. It holds no order."""

from collections.abc import Collection
from typing import Any

import msgspec
from django.utils.text import capfirst

from accounts import clock
from accounts.models import Market
from assessment.impact.effects import explanation
from assessment.impact.effects.simulating import COMBINED
from assessment.impact.models.assessments import ASSESSED, Assessment
from assessment.impact.models.bases import PARTS, Basis, result_key
from assessment.impact.models.runs import Measurement
from assessment.impact.models.trials import TRIALS, Trial
from assessment.impact.progress import progress
from core import names
from core.wording import listed
from harness.measuring import SCENARIOS
from harness.recipe import COMMAND, CONTINUOUS, ELSEWHERE
from harness.rules.functionalities import FUNCTIONALITIES
from harness.rules.verdict import judge

__all__ = [
    "ENGINE_NOTE",
    "by_market",
    "engine_note",
    "load",
    "method",
    "progress",
    "summarise",
    "surplus_in_words",
    "trial_title",
]

ENGINE_NOTE = (
    "Times are processor times to the first valid solution on Changegate's own engine, which is not Euphemia or XBID. "
    "They show how a change moves the work of clearing, not how long the production algorithm would take."
)
CONTINUOUS_NOTE = (
    "Times of continuous trading are processor times on Changegate's own engine, which is not XBID, with the wait in "
    "one queue at peak load. They show how a change moves that work, not how long the production algorithm would take."
)


def load(assessments: Collection[Assessment]) -> None:
    """What the summaries of all these read, for a list."""
    for related in (ASSESSED, PARTS, TRIALS, explanation.OUTCOMES):
        related.load(assessments)


def summarise(assessment: Assessment) -> dict[str, Any]:
    entries = ASSESSED.of(assessment)
    reference_of = {entry.rank: entry.request.reference for entry in entries}
    effects = explanation.effects(assessment)
    return {
        "finished_on": clock.day_of(assessment.finished_at).isoformat() if assessment.finished_at else None,
        "release": assessment.release,
        "corrective_measure_needed": assessment.corrective_measure_needed,
        "method": method(assessment),
        "engine_note": engine_note(assessment),
        "effect": effects.get(COMBINED),
        "requests": [
            {
                "reference": entry.request.reference,
                "title": entry.revision.content["title"],
                "originator": names.name_at(entry.request.originator, assessment.started_at),
                "rank": entry.rank,
                "rank_explanation": entry.rank_explanation,
                "untested": entry.untested,
                "proposal": entry.proposal,
                "proposal_reason": entry.proposal_reason,
                "effect": effects.get(str(entry.rank)),
            }
            for entry in entries
        ],
        "trials": [_trial(trial, assessment.bases, reference_of) for trial in TRIALS.of(assessment) if trial.verdict],
    }


def method(assessment: Assessment) -> list[list[str]]:
    several = len(assessment.bases) > 1
    facts = [
        [f"{Market(basis.market).label}: {name.lower()}" if several else name, text]
        for basis in assessment.bases
        for name, text in _method(assessment, basis)
    ]
    return [*facts, ["Assessed by", f"Changegate {assessment.release}"]]


def _method(assessment: Assessment, basis: Basis) -> list[list[str]]:
    data_set, growth, study = basis.data_set, basis.growth, assessment.study
    changed = sorted({str(trial.setup_in(basis)) for trial in TRIALS.of(assessment)} - {str(basis.setup)})
    peak = basis.threshold_values.get("peak_load_percent")
    grown = [f"{growth.percent(key):+g}% {name}" for key, name in FUNCTIONALITIES.items() if growth.percent(key)]
    growing = f"{listed(grown) or 'no growth'} ({basis.growth_version})"
    scenarios = [
        ["Historical scenario", basis.history],
        ["Near-future scenario", f"The same sessions with {growing}"],
        ["Baseline", "Both scenarios include the accepted changes that will be in force by the go-live"],
    ]
    return [
        ["Market data", str(data_set) + (f". Source: {data_set.source}" if data_set.source else "")],
        *([["Sessions", basis.history], ["Growth a year", growing]] if study else scenarios),
        *(
            [["Peak load", f"Each day is sped up until its busiest minute takes {peak:g}% of the engine's time"]]
            if peak
            else []
        ),
        ["Thresholds", basis.threshold_version.capitalize()],
        ["Engine and seed", f"{basis.setup}, seed {basis.seed}"],
        *([["Engine with the change", "; ".join(changed)]] if changed else []),
    ]


def engine_note(assessment: Assessment) -> str:
    """Whose times these are."""
    engines = {basis.engine for basis in assessment.bases}
    engines |= {trial.setup_in(basis).engine for trial in TRIALS.of(assessment) for basis in assessment.bases}
    notes = []
    if any(engine not in (ELSEWHERE, CONTINUOUS) and not engine.startswith(COMMAND) for engine in engines):
        notes.append(ENGINE_NOTE)
    if CONTINUOUS in engines:
        notes.append(CONTINUOUS_NOTE)
    if any(engine.startswith(COMMAND) for engine in engines):
        notes.append("An outside engine's times are those that it states. Its results passed Changegate's verifier.")
    if ELSEWHERE in engines:
        imported = Measurement.objects.filter(trial__assessment=assessment, after_hash="").exclude(machine="")
        machines = listed(sorted(set(imported.values_list("machine", flat=True)))) or "another machine"
        notes.append(f"Times were measured on {machines} and imported. Changegate has not verified them.")
    return " ".join(notes)


def _trial(trial: Trial, bases: list[Basis], reference_of: dict[int, str]) -> dict[str, Any]:
    """`scenarios` are those of its first market."""
    combined, alone = len(trial.ranks) == len(reference_of), len(trial.ranks) == 1
    first, *others = [market for basis in bases if (market := _market(trial, basis))["scenarios"]]
    return {
        "kind": "combined" if combined else "individual" if alone else "set",
        "requests": [reference_of[rank] for rank in trial.ranks],
        "verdict": trial.verdict,
        "marginal": trial.marginal,
        **first,
        "other_markets": others,
    }


def _market(trial: Trial, basis: Basis) -> dict[str, Any]:
    results = {key: result for key in SCENARIOS if (result := trial.scenarios.get(result_key(basis, key)))}
    return {
        "market": basis.market,
        "market_verdict": judge(results.values()),
        "scenarios": [
            {
                "key": key,
                "name": SCENARIOS[key],
                "costliest_days": explanation.costliest_days(result),
                **msgspec.to_builtins(result),
            }
            for key, result in results.items()
        ],
    }


def by_market(trial: dict[str, Any]) -> list[tuple[str, dict[str, Any]]]:
    """A summarised trial's markets, each with its name. A lone auction needs none, and early reports have none."""
    markets = [trial, *trial.get("other_markets", ())]
    named = len(markets) > 1 or trial.get("market") == Market.CONTINUOUS
    return [(Market(each["market"]).label if named else "", each) for each in markets]


def surplus_in_words(effect: dict[str, Any]) -> str:
    figure = "" if effect["surplus"] is None else f"{effect['surplus']:+z,.0f}"
    return capfirst(f"{figure} {effect.get('surplus_basis', '')}".strip())


def trial_title(trial: dict[str, Any], summary: dict[str, Any]) -> str:
    if trial["kind"] == "combined":
        return "All requests combined"
    titles = listed(f"“{each['title']}”" for each in summary["requests"] if each["reference"] in trial["requests"])
    return f"{titles}, {'alone' if trial['kind'] == 'individual' else 'together'}"

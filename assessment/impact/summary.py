"""An assessment as plain data. Its page, the API and frozen reports all show this. It holds no order."""

from collections.abc import Collection
from typing import Any

import msgspec
from django.utils.text import capfirst

from accounts import clock
from accounts.models import Market
from assessment.impact import misfits, projecting
from assessment.impact.effects import briefs, explanation
from assessment.impact.effects.variants import COMBINED
from assessment.impact.models import (
    ASSESSED,
    PARTS,
    TRIALS,
    Assessment,
    Basis,
    Coverage,
    Measurement,
    Trial,
    result_key,
)
from assessment.impact.quality import figures as quality
from core import names
from core.wording import listed
from harness.kinds import AUCTIONS, STREAMS, kind_of
from harness.measuring import SCENARIOS
from harness.recipe import COMMAND, ELSEWHERE
from harness.rules.functionalities import FUNCTIONALITIES
from harness.rules.verdict import judge

ENGINE_NOTE = (
    "Times are processor times to the first valid solution on the bundled engine, which is not Euphemia or XBID. "
    "They show how a change moves the work of clearing, not how long the production algorithm would take."
)
PROJECTION_NOTE = (
    "The times are projections: production's time of a day, scaled as the work of the bundled engine changes. "
    "That engine is not Euphemia or XBID, and production is assumed to respond as it does."
)
_STREAM_NOTE = (
    "Times of continuous trading are processor times on the bundled engine, which is not XBID, with the wait in "
    "one queue at peak load. They show how a change moves that work, not how long the production algorithm would take."
)


def load(assessments: Collection[Assessment]) -> None:
    """Prefetch for a list of assessments."""
    for related in (ASSESSED, PARTS, TRIALS, briefs.SIMULATED, briefs.BRIEFS, quality.PAIRS, misfits.RUNS):
        related.load(assessments)


def summarise(assessment: Assessment) -> dict[str, Any]:
    assessed = ASSESSED.of(assessment)
    reference_of = {each.rank: each.request.reference for each in assessed}
    effects = explanation.effects(assessment)
    return {
        "finished_on": clock.day_of(assessment.finished_at).isoformat() if assessment.finished_at else None,
        "release": assessment.release,
        "corrective_measure_needed": assessment.corrective_measure_needed,
        "method": method(assessment),
        "coverage": [_coverage(basis.market, basis.coverage) for basis in assessment.bases if basis.coverage],
        "engine_note": engine_note(assessment),
        "effect": effects.get(COMBINED),
        "quality": quality.status(assessment),
        "requests": [
            {
                "reference": each.request.reference,
                "title": each.revision.content["title"],
                "originator": names.name_at(each.request.originator, assessment.started_at),
                "rank": each.rank,
                "rank_explanation": each.rank_explanation,
                "untested": each.untested,
                "proposal": each.proposal,
                "proposal_reason": each.proposal_reason,
                "effect": effects.get(str(each.rank)),
            }
            for each in assessed
        ],
        "trials": [_trial(trial, assessment.bases, reference_of) for trial in TRIALS.of(assessment) if trial.verdict],
    }


def _coverage(market: str, coverage: Coverage) -> dict[str, Any]:
    return {"market": market, **vars(coverage), "completed": coverage.completed}


def method(assessment: Assessment) -> list[list[str]]:
    several = len(assessment.bases) > 1
    facts = [
        [f"{Market(basis.market).label}: {name.lower()}" if several else name, text]
        for basis in assessment.bases
        for name, text in _method(assessment, basis).items()
    ]
    if misfits.in_words(assessment):  # reports are published, and the change may be one that is not
        facts.append(["Left out", "Part of an accepted change does not fit some sessions, and was left out of those"])
    return [*facts, ["Assessed by", f"Changegate {assessment.release}"]]


def _method(assessment: Assessment, basis: Basis) -> dict[str, str]:
    data_set, growth = basis.data_set, basis.growth
    grown = [f"{growth.percent(key):+g}% {name}" for key, name in FUNCTIONALITIES.items() if growth.percent(key)]
    growing = f"{listed(grown) or 'no growth'} ({basis.growth_version})"
    facts = {"Market data": str(data_set) + (f". Source: {data_set.source}" if data_set.source else "")}
    if basis.coverage:
        facts["What is real" if not data_set.made_up else "What is stored"] = projecting.coverage_in_words(
            basis.coverage
        )
        facts["Times are projected from"] = projecting.projections_in_words(basis)
    if assessment.study:
        facts |= {"Sessions": basis.history, "Growth a year": growing}
    else:
        facts["Historical scenario"] = basis.history
        facts["Near-future scenario"] = f"The same sessions with {growing}"
        facts["Baseline"] = "Both scenarios include the accepted changes that will be in force by the go-live"
    if peak := basis.threshold_values.get("peak_load_percent"):
        facts["Peak load"] = f"Each day is sped up until its busiest minute takes {peak:g}% of the engine's time"
    facts["Thresholds"] = basis.threshold_version.capitalize()
    facts["Engine and seed"] = f"{basis.setup}, seed {basis.seed}"
    if changed := {str(trial.setup_in(basis)) for trial in TRIALS.of(assessment)} - {str(basis.setup)}:
        facts["Engine with the change"] = "; ".join(sorted(changed))
    return facts


def engine_note(assessment: Assessment) -> str:
    """Which engines gave its times, and what those can show."""
    bundled = {kind_of(each) for each in _engines(assessment) - {ELSEWHERE} if not each.startswith(COMMAND)}
    projected = any(basis.production_values is not None for basis in assessment.bases)
    wording = {AUCTIONS: PROJECTION_NOTE if projected else ENGINE_NOTE, STREAMS: _STREAM_NOTE}
    return " ".join([*(note for kind, note in wording.items() if kind in bundled), *outside_notes(assessment)])


def outside_notes(assessment: Assessment) -> list[str]:
    engines, notes = _engines(assessment), []
    if any(engine.startswith(COMMAND) for engine in engines):
        notes.append("An outside engine's times are those that it states. Its results passed Changegate's verifier.")
    if ELSEWHERE in engines:
        imported = Measurement.objects.filter(trial__assessment=assessment, after_hash="").exclude(machine="")
        machines = listed(sorted(set(imported.values_list("machine", flat=True)))) or "another machine"
        notes.append(f"Times were measured on {machines} and imported. Changegate has not verified them.")
    return notes


def _engines(assessment: Assessment) -> set[str]:
    changed = {trial.setup_in(basis).engine for trial in TRIALS.of(assessment) for basis in assessment.bases}
    return changed | {basis.engine for basis in assessment.bases}


def _trial(trial: Trial, bases: list[Basis], reference_of: dict[int, str]) -> dict[str, Any]:
    """`scenarios` are those of its first market."""
    combined, alone = len(trial.ranks) == len(reference_of), len(trial.ranks) == 1
    first, *others = [market for basis in bases if (market := _market(trial, basis))["scenarios"]]
    return {
        "kind": "combined" if combined else "individual" if alone else "set",
        "requests": [reference_of[rank] for rank in trial.ranks],
        "verdict": trial.verdict,
        "marginal": trial.marginal,
        "partial": trial.partial,
        **first,
        "other_markets": others,
        "quality": quality.of_trial(trial),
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


def quality_tables(summary: dict[str, Any]) -> list[tuple[str, dict[str, Any]]]:
    """Each with its trial's title. Reports of earlier releases have none."""
    return [(trial_title(trial, summary), each) for trial in summary["trials"] for each in trial.get("quality", ())]


def trial_title(trial: dict[str, Any], summary: dict[str, Any]) -> str:
    if trial["kind"] == "combined":
        return "All requests combined"
    titles = listed(f"“{each['title']}”" for each in summary["requests"] if each["reference"] in trial["requests"])
    return f"{titles}, {'alone' if trial['kind'] == 'individual' else 'together'}"

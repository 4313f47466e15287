"""A prototype beside production on the same sessions (Art. 11(5) to (7))."""

from dataclasses import replace
from typing import Any

from accounts import clock
from assessment.impact import baseline
from assessment.impact.effects import simulating
from assessment.impact.fit import problems
from assessment.impact.models import Assessment
from assessment.impact.quality import checking
from assessment.impact.study_kinds import Kind, Variant
from assessment.market_data.models import DataSet
from assessment.performance.policies import THRESHOLDS
from assessment.studies import figures, wording
from assessment.studies.planning import Plan, plan_study
from core.errors import RefusedError
from coupling.changes.running import SetParameter, UseEngine
from coupling.changes.specification import operations_to_data
from harness.rules.baseline import operations_of, undated
from harness.rules.totals import untested
from harness.rules.verdict import rise
from rfc.models import Request
from roadmap.choices import Aim
from roadmap.models import Solution
from roadmap.policies import ACCEPTANCE


def plan(solution: Solution, version: str, data_set: DataSet) -> Plan:
    rfc, setting = solution.request, ACCEPTANCE.in_force(solution.programme.algorithm)
    operations, accepted = _operations(solution, version), baseline.changes_by(rfc.algorithm, clock.today())
    tried = Request(reference=rfc.reference, algorithm=rfc.algorithm, operations=operations)
    if found := problems(data_set, [tried], accepted):
        raise RefusedError("\n".join(found), field="data_set")
    allowed = -setting.values.gain_percent if solution.aim == Aim.PERFORMANCE else setting.values.cost_percent
    thresholds = replace(THRESHOLDS.in_force(rfc.algorithm).values, increase_percent=allowed)
    title, brief = f"Prototype {version} for {rfc.reference}", {"version": version, "operations": operations}
    if version == baseline.setup_on(rfc.algorithm, clock.today()).version:
        title, brief = f"{rfc.reference}: {rfc.title}", brief | {"label": "With the new functionality"}
    planned = plan_study(PROTOTYPE, data_set, title, brief, whole_year=True, thresholds=thresholds, on_top_of=accepted)
    planned.study.threshold_version = setting.label
    return planned


def _operations(solution: Solution, version: str) -> list[dict[str, Any]]:
    """A gain must come from the engine, not from a lighter market or another machine. A new functionality is used."""
    own = [each for each in solution.request.change.operations if not isinstance(each, UseEngine)]
    if solution.aim == Aim.PERFORMANCE:
        own = [each for each in own if isinstance(each, SetParameter)]
    return operations_to_data([UseEngine(version), *own])


def _variants(study: Assessment) -> list[Variant]:
    label = study.brief.get("label", f"Prototype {study.brief['version']}")
    return [Variant("prototype", label, [undated(study.brief["operations"])])]


def _conclude(study: Assessment) -> dict[str, Any]:
    simulating.explain(study)
    trial = study.combined
    checking.check(trial)
    found = figures.of_variant(trial)
    name = "The new functionality" if "label" in study.brief else f"The prototype {study.brief['version']}"
    sentences = [
        f"{name} {'meets' if found['adequate'] else 'misses'} the thresholds.",
        f"Against {study.engine_version} on the same sessions, the change in the {wording.rise_of(trial)} is "
        f"{rise(found['increase_percent'])}, where at most {rise(study.thresholds.increase_percent)} is accepted.",
        *["The verdict is marginal."] * found["marginal"],
        *wording.projection_sentences(trial),
        *untested(operations_of(trial.changes), [session.usage for session in study.sessions.all()]),
    ]
    return {
        "marginal": found["marginal"],
        "increase_percent": found["increase_percent"],
        "rise_in": wording.rise_of(trial),
        "summary": " ".join(sentences),
    }


PROTOTYPE = Kind(
    "prototype",
    "The prototype and the version in production clear the same sessions (Art. 11(6)).",
    _variants,
    _conclude,
)

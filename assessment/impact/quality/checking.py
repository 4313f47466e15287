"""Ordering and running the checks. They follow the verdict, and the simulations whose runs they reuse."""

import platform
from collections.abc import Sequence
from functools import partial
from typing import Any

import msgspec
from django.conf import settings

from assessment.impact import adding_runs
from assessment.impact.effects import simulating
from assessment.impact.models import Measurement, QualityCheck, QualityPair, Simulation, Trial
from assessment.jobs import confined, work
from assessment.jobs.models import Job
from coupling.auction.clearing import ENGINES
from coupling.changes.supplied.orders import SupplyOrders
from coupling.files.session_reader import parse_session
from harness import quality
from harness.kinds import AUCTIONS
from harness.pairing import SIDES
from harness.recipe import Recipe
from harness.rules.quality import Quality
from harness.runners import COUNTING_SECONDS
from harness.simulation import MarketResult


def check(trial: Trial) -> None:
    """Never for a party's trial run: a surplus that answers to changes of its choice would tell of others' orders."""
    if trial.assessment.party:
        return
    for basis in trial.bases:
        if basis.market_kind is not AUCTIONS or adding_runs.runs_elsewhere(trial, basis):
            continue
        seconds, changes = basis.thresholds.time_limit_seconds, trial.all_changes(basis.market)
        for session in simulating.sample(basis, quality.SESSIONS):
            recipes = (simulating.recipe_of(basis, session, each) for each in ([], changes))
            before, after = (simulating.order(QualityCheck, session, each, seconds=seconds) for each in recipes)
            sides = {"before": before, "after": after}
            QualityPair.objects.update_or_create(trial=trial, scenario="historical", session=session, defaults=sides)


def store_imported(run: Measurement, sides: Sequence[Quality], machine: str) -> None:
    checks: dict[str, QualityCheck] = {}
    for side, found, recipe in zip(SIDES, sides, (run.recipe.without_change(), run.recipe), strict=True):
        values = {"session": run.session, "recipe": {}, "state": Job.State.DONE, "machine": machine}
        checks[side], _ = QualityCheck.objects.update_or_create(
            key=f"run {run.pk} {side}", defaults=values | {"outcome": _outcome(found, recipe)}
        )
    QualityPair.objects.update_or_create(trial=run.trial, scenario=run.scenario, session=run.session, defaults=checks)


def _check(row: QualityCheck) -> dict[str, Any]:
    recipe, session = msgspec.convert(row.recipe, Recipe), row.session
    read = partial(parse_session, session.content(), session.file_name)
    arguments = (session.sha256, read, recipe, row.seconds, settings.OUTSIDE_ENGINES, _simulated(row, recipe))
    bundled = recipe.after.engine in ENGINES
    seconds = COUNTING_SECONDS if bundled else confined.BUILDING_SECONDS + quality.longest_seconds(row.seconds)
    return {"outcome": _outcome(confined.call(quality.measure, *arguments, seconds=seconds), recipe)}


def _outcome(found: Quality, recipe: Recipe) -> Any:
    """As with the effects, no amount is kept that answers to orders of a party's own choice."""
    if any(isinstance(each, SupplyOrders) for each in recipe.change):
        found = Quality(solved=found.solved, same_on_second_run=found.same_on_second_run, withheld=True)
    return msgspec.to_builtins(found)


def _simulated(row: QualityCheck, recipe: Recipe) -> quality.Cleared | None:
    """Repeatability is on the same hardware (Art. 3(5)(b)). An outside engine's simulation is no full run."""
    key = simulating.key_of(row.session, recipe)
    done = Simulation.objects.filter(key=key, state=Job.State.DONE, machine=platform.node()).first()
    if not done or recipe.after.engine not in ENGINES:
        return None
    result = msgspec.convert(done.outcome, MarketResult)
    return quality.Cleared(result.surplus, result.gap, result.fingerprint) if result.fingerprint else None


CHECKING = work.Work(QualityCheck, _check, work.drop)

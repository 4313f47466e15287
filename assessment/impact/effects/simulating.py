"""Simulating what changes do to the market, to explain a verdict. A release simulates each scenario only once."""

import hashlib
from collections.abc import Mapping, Sequence
from typing import Any

import msgspec
from django.conf import settings

from assessment.impact import baseline
from assessment.impact.models import ASSESSED, Assessment, Effect, Simulation
from assessment.jobs import confined, work
from assessment.jobs.models import Job
from assessment.market_data.models import StoredSession
from coupling.release import RELEASE
from harness.kinds import AUCTIONS
from harness.recipe import ELSEWHERE, Recipe
from harness.rules.baseline import DatedChange, operations_of, operations_on, undated
from harness.rules.history import choose_sample
from harness.simulation import SOLVER_RUNS, simulate

MOST_SESSIONS = 8
WITHOUT, COMBINED = "without", "combined"


def variants_of(assessment: Assessment) -> dict[str, list[DatedChange]]:
    """Its requests together, and each alone under its rank."""
    assessed = [each for each in ASSESSED.of(assessment) if assessment.market in each.touched]
    alone = {str(each.rank): [undated(each.operations_in(assessment.market))] for each in assessed}
    return {COMBINED: [change for changes in alone.values() for change in changes], **alone}


def explain(assessment: Assessment, variants: Mapping[str, Sequence[DatedChange]]) -> None:
    if assessment.market_kind is not AUCTIONS:  # continuous trading has no surplus or clearing price to compare
        return
    stored = list(assessment.sessions.all())
    chosen = choose_sample([session.delivery_day for session in stored], MOST_SESSIONS, assessment.seed)
    for variant, changes in {WITHOUT: [], **variants}.items():
        setup = baseline.setup_with(assessment.market, assessment.setup.upgraded(), operations_of(changes))
        for session in (stored[position] for position in chosen if setup.engine != ELSEWHERE):
            recipe = Recipe(
                baseline=operations_on(session.delivery_day, assessment.baseline),
                change=operations_on(session.delivery_day, changes),
                seed=assessment.seed,
                before=setup,
                after=setup,
                time_limit=assessment.thresholds.longest_seconds,
            )
            simulation = _simulation(session, recipe)
            Effect.objects.get_or_create(assessment=assessment, variant=variant, simulation=simulation)


def _simulation(session: StoredSession, recipe: Recipe) -> Simulation:
    inputs = msgspec.json.encode([session.sha256, recipe, SOLVER_RUNS, RELEASE], order="sorted")
    values = {"session": session, "recipe": msgspec.to_builtins(recipe), "pool": recipe.after.pool}
    simulation, new = Simulation.objects.get_or_create(key=hashlib.sha256(inputs).hexdigest(), defaults=values)
    if new:
        work.queue([simulation])
    elif simulation.state == Job.State.DROPPED:
        work.reopen(Simulation.objects.filter(pk=simulation.pk), failure="")
    return simulation


def _simulate(row: Simulation) -> dict[str, Any]:
    recipe = msgspec.convert(row.recipe, Recipe)
    arguments = (row.session.content(), row.session.file_name, recipe, settings.OUTSIDE_ENGINES)
    result = confined.call(simulate, *arguments, seconds=confined.BUILDING_SECONDS + 4 * recipe.time_limit)
    return {"outcome": msgspec.to_builtins(result)}


SIMULATING = work.Work(Simulation, _simulate, work.drop)

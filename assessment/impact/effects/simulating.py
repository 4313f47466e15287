"""Simulating what changes do to the market, to explain a verdict. A release simulates each scenario only once."""

import hashlib
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

import msgspec
from django.conf import settings

from assessment.impact import baseline
from assessment.impact.models import ASSESSED, Assessment, Basis, Effect, Simulated, Simulation
from assessment.jobs import confined, work
from assessment.jobs.models import Job
from assessment.market_data.models import StoredSession
from coupling.release import RELEASE
from harness.kinds import AUCTIONS
from harness.recipe import ELSEWHERE, Recipe
from harness.rules.baseline import DatedChange, operations_of, operations_on, undated
from harness.rules.history import choose_sample
from harness.runs import SOLVER_RUNS
from harness.simulation import simulate

Row = TypeVar("Row", bound=Simulated)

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
    sessions = sample(assessment, MOST_SESSIONS)
    for variant, changes in {WITHOUT: [], **variants}.items():
        for session in sessions:
            if (recipe := recipe_of(assessment, session, changes)).after.engine != ELSEWHERE:
                simulation = order(Simulation, session, recipe)
                Effect.objects.get_or_create(assessment=assessment, variant=variant, simulation=simulation)


def sample(basis: Basis, size: int) -> list[StoredSession]:
    """A smaller sample is part of a larger one."""
    stored = list(basis.sessions.all())
    return [stored[at] for at in choose_sample([session.delivery_day for session in stored], size, basis.seed)]


def recipe_of(basis: Basis, session: StoredSession, changes: Sequence[DatedChange]) -> Recipe:
    """Of the stored zones alone, as a made-up rest of Europe would add a made-up surplus."""
    setup = baseline.setup_with(basis.market, basis.setup.upgraded(), operations_of(changes))
    return Recipe(
        baseline=operations_on(session.delivery_day, basis.baseline),
        change=operations_on(session.delivery_day, changes),
        seed=basis.seed,
        before=setup,
        after=setup,
        time_limit=basis.thresholds.longest_seconds,
    )


def key_of(session: StoredSession, recipe: Recipe, *more: object) -> str:
    inputs = msgspec.json.encode([session.sha256, recipe, SOLVER_RUNS, RELEASE, *more], order="sorted")
    return hashlib.sha256(inputs).hexdigest()


def order(model: type[Row], session: StoredSession, recipe: Recipe, **given: float) -> Row:
    values = {"session": session, "recipe": msgspec.to_builtins(recipe), "pool": recipe.after.pool, **given}
    row, new = model._default_manager.get_or_create(key=key_of(session, recipe, *given.values()), defaults=values)
    if new:
        work.queue([row])
    elif row.state == Job.State.DROPPED:
        work.reopen(model._default_manager.filter(pk=row.pk), failure="")
    return row


def _simulate(row: Simulation) -> dict[str, Any]:
    recipe = msgspec.convert(row.recipe, Recipe)
    arguments = (row.session.content(), row.session.file_name, recipe, settings.OUTSIDE_ENGINES)
    result = confined.call(simulate, *arguments, seconds=confined.BUILDING_SECONDS + 4 * recipe.time_limit)
    return {"outcome": msgspec.to_builtins(result)}


SIMULATING = work.Work(Simulation, _simulate, work.drop)

"""Simulating what changes do to the market, to explain a verdict. A release simulates each scenario only once."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import timedelta
from typing import Any, TypeVar

import msgspec
from django.conf import settings
from django.db.models import QuerySet

from accounts import clock
from assessment.impact import baseline
from assessment.impact.effects import variants
from assessment.impact.effects.briefs import are_awaited, keep_briefs
from assessment.impact.effects.disclosure import least_days
from assessment.impact.effects.signals import effects_known
from assessment.impact.effects.variants import WITHOUT
from assessment.impact.models import Assessment, Basis, Effect, Simulated, Simulation, result_key
from assessment.jobs import confined, work
from assessment.jobs.models import Job
from assessment.market_data.models import StoredSession
from coupling.effects.method import DRAWS, MOST_SESSIONS, SOLVER_RUNS
from coupling.release import RELEASE
from harness.kinds import AUCTIONS, kind_of_recipe
from harness.recipe import ELSEWHERE, Recipe
from harness.rules.baseline import DatedChange, operations_of, operations_on
from harness.rules.history import choose_sample
from harness.runners import COUNTING_SECONDS
from harness.simulation import simulate

Row = TypeVar("Row", bound=Simulated)

CATCHING_UP = timedelta(hours=1)


def explain(assessment: Assessment) -> None:
    """Order the simulations of each of its variants. It is called again if further sets are assessed."""
    for basis in assessment.bases:
        # A study measures what continuous trading costs in time, and nothing else.
        if assessment.study and basis.market_kind is not AUCTIONS:
            continue
        sessions = _sessions(assessment, basis)
        own = {each.key: each.changes for each in variants.to_simulate(assessment) if each.basis is basis}
        for key, changes in {result_key(basis, WITHOUT): [], **own}.items():
            for session in sessions:
                if (recipe := recipe_of(basis, session, changes)).after.engine != ELSEWHERE:
                    simulation = order(Simulation, session, recipe)
                    Effect.objects.get_or_create(assessment=assessment, variant=key, simulation=simulation)
    keep_briefs(assessment)


def _sessions(assessment: Assessment, basis: Basis) -> list[StoredSession]:
    """The sessions to simulate: a sample with at least the days that disclosure requires, if that many are stored.

    Two means whose samples differ by a day would reveal that day. So if an earlier assessment's sample differs from
    this one by too few days, the earlier sample is used.
    """
    stored, least = list(basis.sessions.all()), least_days(basis)
    size = max(MOST_SESSIONS, least)
    while _days(chosen := sample(basis, size)) < least and size < len(stored):
        size += 1
    earlier = defaultdict(set)
    rows = Effect.objects.filter(variant__endswith=WITHOUT, simulation__session__data_set=basis.data_set_id)
    for owner, session in rows.values_list("assessment", "simulation__session"):
        earlier[owner].add(session)
    for owner, used in sorted(earlier.items(), reverse=True):
        theirs = [each for each in stored if each.pk in used]
        too_like = len(theirs) == len(used) and _days(set(theirs) ^ set(chosen)) < least <= _days(theirs)
        if too_like or owner == assessment.pk:
            return theirs
    return chosen


def _days(sessions: Iterable[StoredSession]) -> int:
    return len({each.delivery_day for each in sessions})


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
    # A stream's limit is that of one order.
    seconds = 4 * DRAWS * recipe.time_limit if kind_of_recipe(recipe) is AUCTIONS else COUNTING_SECONDS
    found = confined.call(simulate, *arguments, seconds=confined.BUILDING_SECONDS + seconds)
    return {"outcome": msgspec.to_builtins(found.result), "figures": msgspec.to_builtins(found.figures)}


class _Simulating(work.Work[Simulation]):
    def attempt(self, pk: int) -> Simulation | None:
        if row := super().attempt(pk):
            _keep_briefs_of(Effect.objects.filter(simulation=pk))
        return row

    def sweep(self) -> None:
        """Also store any brief that is missing, because a worker died after its simulation or the row was given up."""
        super().sweep()
        ended = Simulation.objects.filter(state__in=[Job.State.DONE, Job.State.DROPPED])
        recent = ended.filter(touched_at__gt=clock.now() - CATCHING_UP)
        _keep_briefs_of(Effect.objects.filter(simulation__in=recent))


def _keep_briefs_of(effects: QuerySet[Effect]) -> None:
    for assessment in Assessment.objects.filter(pk__in=effects.values("assessment")).in_brief():
        keep_briefs(assessment)
        if not are_awaited(assessment):
            effects_known.send(Assessment, assessment=assessment)


SIMULATING = _Simulating(Simulation, _simulate, work.drop)

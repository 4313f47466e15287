"""Running a measured session again, at a regulator's request (Art. 21(3))."""

from functools import partial
from typing import Any

import msgspec
from django.conf import settings
from django.db.models import QuerySet

from accounts.models import User
from assessment.impact import events
from assessment.impact.models import Assessment, Measurement, Replay
from assessment.impact.runs import inputs
from assessment.jobs import confined, work
from assessment.jobs.models import Job
from core.errors import ForbiddenError, RefusedError
from core.service import service
from harness import releases, replay
from harness.recipe import Recipe


def replayable(assessment: Assessment) -> QuerySet[Measurement]:
    done = Measurement.objects.filter(trial__assessment=assessment, state=Job.State.DONE).exclude(after_hash="")
    return done.exclude(replays__state__in=work.UNFINISHED)


def _oversees(actor: User, subject: object) -> None:
    if not actor.oversees:
        raise ForbiddenError("Only regulators and the secretariat can order a replay.")


def _run_is_replayable(actor: User, run: Measurement) -> None:
    if not replayable(run.trial.assessment).filter(pk=run.pk).exists():
        raise RefusedError("This run was not measured here, or is being replayed already.")


def _has_replayable_runs(actor: User, assessment: Assessment) -> None:
    if assessment.state != Assessment.State.DONE or not replayable(assessment).exists():
        raise RefusedError("There is no finished run to replay that is not being replayed already.")


@service(_oversees, _run_is_replayable)
def replay_run(actor: User, run: Measurement) -> None:
    _order(actor, run.trial.assessment, [run])


@service(_oversees, _has_replayable_runs)
def replay_assessment(actor: User, assessment: Assessment) -> None:
    _order(actor, assessment, list(replayable(assessment)))


def _order(actor: User, assessment: Assessment, runs: list[Measurement]) -> None:
    work.queue(Replay.objects.bulk_create(Replay(run=run, pool=run.pool) for run in runs))
    events.REPLAY_ORDERED.record(actor, assessment, count=len(runs))


def release_needed(run: Measurement) -> str:
    """The release that made the run, where this one lacks its engine and the server has no command for it."""
    if not run.after_hash or releases.has_engines(run.recipe):
        return ""
    release = releases.made_by(run.release, run.recipe)
    return "" if release in settings.OLD_RELEASES else release


def _replay(row: Replay) -> dict[str, Any]:
    run, recipe = row.run, row.run.recipe
    release = releases.made_by(run.release, recipe)
    if command := settings.OLD_RELEASES.get(release):
        arguments = (command, inputs.record_of(run), run.session.content(), _outside_engine(recipe))
        seconds = confined.BUILDING_SECONDS + 2 * recipe.clock_limit
        return {"findings": msgspec.to_builtins(confined.call(releases.replay_with, *arguments, seconds=seconds))}

    def compare() -> list[replay.Comparison]:
        return replay.compare(
            run.measured, recipe, partial(confined.runner, run.session.content(), run.session.file_name)
        )

    found = releases.replay_here(release, recipe, compare)
    return {"findings": msgspec.to_builtins(found)} if found else {"needs_release": release}


def _outside_engine(recipe: Recipe) -> list[str]:
    return next((settings.OUTSIDE_ENGINES.get(name, []) for name in replay.outside_engines(recipe)), [])


REPLAYING = work.Work(Replay, _replay, work.drop)

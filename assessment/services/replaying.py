"""Running a measured session again, at a regulator's request (Art. 21(3))."""

from typing import Any

import msgspec
from django.db.models import QuerySet

from accounts.errors import ForbiddenError, RefusedError
from accounts.models import User
from accounts.service import service
from assessment import events
from assessment.harness import replay
from assessment.models import Assessment, Job, Measurement, Replay
from assessment.services import confined, jobs


def replayable(assessment: Assessment) -> QuerySet[Measurement]:
    done = Measurement.objects.filter(trial__assessment=assessment, state=Job.State.DONE).exclude(after_hash="")
    return done.exclude(replays__state__in=jobs.UNFINISHED)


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
    jobs.queue(Replay.objects.bulk_create(Replay(run=run, pool=run.pool) for run in runs))
    events.REPLAY_ORDERED.record(actor, assessment, count=len(runs))


def _replay(row: Replay) -> dict[str, Any]:
    recipe = row.run.recipe
    pair = confined.prepare(row.run.session, recipe)
    return {"findings": msgspec.to_builtins(replay.compare(row.run.measured, recipe, pair, confined.run))}


REPLAYING = jobs.Work(Replay, _replay, jobs.drop)

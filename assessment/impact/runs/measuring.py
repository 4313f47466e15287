"""A worker's part in an assessment: measuring one session."""

import time
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from typing import Any

from assessment.impact import baseline, running, staleness
from assessment.impact.models import Assessment, Measurement
from assessment.jobs import confined, work
from assessment.market_data.models import StoredSession
from core.service import locked
from coupling.errors import InputError
from coupling.release import RELEASE
from harness import pairing
from harness.recipe import Recipe

Fields = dict[str, Any]


def run_measurement(measurement_id: int, measuring: work.Work[Measurement] | None = None) -> None:
    row = (measuring or MEASURING).attempt(measurement_id) or Measurement.objects.get(pk=measurement_id)
    if not Measurement.objects.filter(trial=row.trial_id, state__in=work.UNFINISHED).exists():
        running.advance(row.trial.assessment_id)


def clear_up() -> None:
    """Move on any assessment whose last worker died before it could."""
    for pk in Assessment.objects.filter(state=Assessment.State.RUNNING).values_list("pk", flat=True):
        running.advance(pk)
    with locked():  # an upgrade or the clock can make one stale too
        staleness.watch()


def plan(row: Measurement) -> Callable[[], Fields]:
    """Read all that measuring the row needs. What is returned does the work, and uses no database."""
    recipe = row.recipe
    if cause := baseline.why_not_comparable(row.basis.market, recipe.before, recipe.after):
        raise InputError(cause)
    return partial(_measure, row, row.session, recipe, _known_hash(row, recipe))


def _measure(row: Measurement, session: StoredSession, recipe: Recipe, before_hash: str) -> Fields:
    started = time.perf_counter()
    runner = confined.runner(session.content(), session.file_name, recipe)
    known = row.measured if row.after_hash else pairing.Measured(before_hash, "")
    if recipe.before.pool == recipe.after.pool:
        fields = asdict(pairing.time_pair(runner, known))
    elif row.pool == recipe.before.pool:
        fields = asdict(pairing.time_side(runner, "before", known)) | {"pool": recipe.after.pool}
    else:
        fields = asdict(pairing.time_side(runner, "after", known))
    return fields | {"worker_seconds": row.worker_seconds + time.perf_counter() - started, "release": RELEASE}


def _known_hash(row: Measurement, recipe: Recipe) -> str:
    """Of the side without the change, which all of an assessment's trials share."""
    if not recipe.baseline:
        return row.session.sha256
    alike = Measurement.objects.filter(
        trial__assessment=row.trial.assessment_id, scenario=row.scenario, session=row.session_id
    )
    return alike.exclude(before_hash="").values_list("before_hash", flat=True).first() or ""


MEASURING = work.Work(Measurement, lambda row: plan(row)(), work.drop)

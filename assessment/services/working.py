"""A worker's part in an assessment: measuring one session."""

from dataclasses import asdict
from typing import Any

from accounts.wording import listed
from assessment.measuring import measure
from assessment.models import Assessment, Measurement
from assessment.services import running
from assessment.services.jobs import Work
from coupling.auction.clearing import ENGINES
from coupling.errors import InputError
from coupling.files.change_reader import change_from_operations


def run_measurement(measurement_id: int) -> None:
    row = MEASURING.attempt(measurement_id)
    if row and not row.trial.measurements.filter(state__in=running.UNFINISHED).exists():
        running.advance(row.trial.assessment_id)


def sweep() -> None:
    """Take back lost work, and move on any assessment whose last worker died before it could."""
    MEASURING.sweep()
    for pk in Assessment.objects.filter(state=Assessment.State.RUNNING).values_list("pk", flat=True):
        running.advance(pk)


def _measure(row: Measurement) -> dict[str, Any]:
    assessment, day = row.trial.assessment, row.session.delivery_day.isoformat()
    if ENGINES[assessment.engine].version != assessment.engine_version:
        raise InputError(f"the worker does not have the engine {assessment.engine_version}")
    accepted = [
        operation
        for change in assessment.baseline
        if not change["live_from"] or day < change["live_from"]
        for operation in change_from_operations(change["operations"]).operations
    ]
    measured = measure(
        row.session.load(),
        baseline=[*accepted, *assessment.growth.operations(row.scenario)],
        change=[operation for entry in row.trial.entries for operation in entry.revision.change.operations],
        seed=assessment.seed,
        engine=assessment.engine,
        time_limit=assessment.thresholds.longest_seconds,
    )
    return asdict(measured)


def _give_up(row: Measurement, cause: str) -> None:
    names = listed(entry.request.reference for entry in row.trial.entries)
    running.fail(row.trial.assessment_id, f"{names} could not be run on {row.session}: {cause}.")


MEASURING = Work(Measurement, _measure, _give_up)

"""A worker's part: claim one measurement, make it, and see that none is lost when a worker or the broker dies."""

import logging
import platform
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from datetime import timedelta

from django.db import DatabaseError, connection
from django.db.models import F, QuerySet

from accounts import clock
from accounts.wording import listed
from assessment.measuring import Measured, measure
from assessment.models import Assessment, Measurement
from assessment.services import running
from coupling.auction.clearing import ENGINES
from coupling.changes.specification import Operation
from coupling.errors import InputError
from coupling.files.change_reader import change_from_operations

logger = logging.getLogger(__name__)

MOST_ATTEMPTS = 3
HEARTBEAT = timedelta(seconds=10)
SILENCE = timedelta(seconds=60)  # after which a worker, or a queued message, counts as lost

State = Measurement.State


def run_measurement(measurement_id: int) -> None:
    """Does nothing if another worker has, or has had, this measurement."""
    row = Measurement.objects.select_related("trial__assessment", "session").get(pk=measurement_id)
    unclaimed = Measurement.objects.filter(pk=row.pk, state=State.WAITING, attempts=row.attempts)
    if not unclaimed.update(state=State.RUNNING, attempts=F("attempts") + 1, touched_at=clock.now()):
        return
    row.attempts += 1
    # The count of attempts is the claim: a worker given up for dead can no longer write.
    mine = Measurement.objects.filter(pk=row.pk, state=State.RUNNING, attempts=row.attempts)
    assessment = row.trial.assessment
    try:
        with _heartbeat(mine):
            measured = _measure(row)
    except InputError as error:
        names = listed(entry.request.reference for entry in assessment.entries.filter(rank__in=row.trial.ranks))
        running.fail(assessment.pk, f"{names} could not be run on {row.session}: {error}.")
    except Exception:
        logger.exception("Measurement %s failed", row.pk)
        _release(row)
    else:
        mine.update(state=State.DONE, touched_at=clock.now(), machine=platform.node(), **asdict(measured))
        if not row.trial.measurements.filter(state__in=running.UNFINISHED).exists():
            running.advance(assessment.pk)


def sweep() -> None:
    """Take back the work of silent workers, queue what the broker lost, and move on what nobody moved on."""
    long_ago = clock.now() - SILENCE
    lost_queue = not Measurement.objects.filter(touched_at__gte=long_ago).exists()
    for row in Measurement.objects.filter(state=State.RUNNING, touched_at__lt=long_ago):
        _release(row)
    if lost_queue:  # while anything moves, waiting rows are only waiting their turn
        waiting = Measurement.objects.filter(state=State.WAITING, touched_at__lt=long_ago)
        ids = list(waiting.values_list("pk", flat=True))
        waiting.update(touched_at=clock.now())
        running.queue(ids)
    for pk in Assessment.objects.filter(state=Assessment.State.RUNNING).values_list("pk", flat=True):
        running.advance(pk)


def _release(row: Measurement) -> None:
    claim = Measurement.objects.filter(pk=row.pk, state=State.RUNNING, attempts=row.attempts)
    if row.attempts >= MOST_ATTEMPTS and claim.exists():
        cause = f"Workers failed {MOST_ATTEMPTS} times on the session of {row.session}. Their logs say why."
        running.fail(row.trial.assessment_id, cause)
    elif claim.update(state=State.WAITING, touched_at=clock.now()):
        running.queue([row.pk])


def _measure(row: Measurement) -> Measured:
    assessment = row.trial.assessment
    if ENGINES[assessment.engine].version != assessment.engine_version:
        raise InputError(f"the worker does not have the engine {assessment.engine_version}")
    day = row.session.delivery_day.isoformat()
    accepted = [each["operations"] for each in assessment.baseline if not each["live_from"] or day < each["live_from"]]
    entries = assessment.entries.filter(rank__in=row.trial.ranks).select_related("revision")
    return measure(
        row.session.load(),
        baseline=[*_operations(accepted), *assessment.growth.operations(row.scenario)],
        change=_operations([entry.operations for entry in entries]),
        seed=assessment.seed,
        engine=assessment.engine,
        time_limit=assessment.thresholds.longest_seconds,
    )


def _operations(changes: list[list[dict[str, object]]]) -> list[Operation]:
    return [operation for change in changes for operation in change_from_operations(change).operations]


@contextmanager
def _heartbeat(claim: QuerySet[Measurement]) -> Iterator[None]:
    finished = threading.Event()

    def beat() -> None:
        while not finished.wait(HEARTBEAT.total_seconds()):
            with suppress(DatabaseError):  # the next beat tries again
                claim.update(touched_at=clock.now())
            connection.close()

    thread = threading.Thread(target=beat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        finished.set()
        thread.join()

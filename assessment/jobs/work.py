"""Claiming a row of work, keeping the claim alive, and taking it back from a worker or broker that has died."""

import logging
import os
import platform
import threading
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, Generic, TypeVar

from celery import current_app, signature
from django.apps import apps
from django.conf import settings
from django.db import DatabaseError, connection
from django.db.models import F, Max, Min, QuerySet
from kombu.exceptions import OperationalError
from redis import RedisError

from accounts import clock
from assessment.jobs.models import Job
from core.service import queue_on_commit
from core.storage import lack_of_space
from coupling.errors import InputError
from harness.confinement import UnwantedError
from harness.recipe import STANDARD_POOL

logger = logging.getLogger(__name__)

MOST_ATTEMPTS = 3
SILENCE = timedelta(seconds=settings.SILENCE_SECONDS)  # after which a worker, or a queued message, counts as lost
HEARTBEAT = SILENCE / 6
UNFINISHED = (Job.State.WAITING, Job.State.RUNNING, Job.State.HELD)

Row = TypeVar("Row", bound=Job)

_claim_lost: ContextVar[threading.Event | None] = ContextVar("claim_lost", default=None)


def queue(rows: Iterable[Job]) -> None:
    calls = defaultdict(list)
    for row in rows:
        if row.state != Job.State.HELD:
            calls[row.pool, row.priority].append((type(row).__name__, row.pk))
    for (pool, priority), arguments in calls.items():
        # By name, because the tasks import this module.
        task = signature("assessment.tasks.attempt", queue=queue_name(pool), priority=priority)
        queue_on_commit(task, arguments)


def reopen(rows: QuerySet[Any], **fields: Any) -> None:
    """Have finished or dropped rows worked on again, with a fresh allowance of attempts."""
    these = rows.model._default_manager.filter(pk__in=list(rows.values_list("pk", flat=True)))
    these.update(**{"state": Job.State.WAITING} | fields, attempts_before=F("attempts"), touched_at=clock.now())
    queue(these)


def queue_name(pool: str) -> str:
    return "celery" if pool == STANDARD_POOL else f"pool.{pool}"


def still_wanted() -> bool:
    """For the row that this thread is working on."""
    lost = _claim_lost.get()
    return not (lost and lost.is_set())


@dataclass(frozen=True)
class Work(Generic[Row]):
    model: type[Row]
    do: Callable[[Row], dict[str, Any]]  # returns the fields to store; with another `pool`, it goes on there
    give_up: Callable[[Row, str], None]

    def attempt(self, pk: int) -> Row | None:
        """The row, if this call did its work. Does nothing if another worker has, or has had, it."""
        row = self._rows(pk=pk).first()
        if row is None:
            return None
        unclaimed = self._rows(pk=pk, state=Job.State.WAITING, attempts=row.attempts)
        row.attempts += 1
        if not unclaimed.update(state=Job.State.RUNNING, attempts=row.attempts, touched_at=clock.now()):
            return None
        row.refresh_from_db(fields=["attempts_before", "pool"])
        try:
            with _heartbeat(self.claim(row)):
                fields = self.do(row)
            self._finish(row, fields)
        except UnwantedError:
            pass
        except InputError as error:
            self._give_up(row, str(error))
        except Exception as error:
            logger.exception("%s %s failed", self.model.__name__, pk)
            self._release(row, _cause_of(error))
        else:
            return row
        return None

    def sweep(self) -> None:
        long_ago = clock.now() - SILENCE
        for row in self._rows(state=Job.State.RUNNING, touched_at__lt=long_ago):
            self._release(row, "its worker was stopped, died or lost the database")
        waiting = self._rows(state=Job.State.WAITING, touched_at__lt=long_ago)
        for pool in filter(_queue_is_empty, waiting.order_by().values_list("pool", flat=True).distinct()):
            queue(waiting.filter(pool=pool))

    def claim(self, row: Row) -> QuerySet[Row]:
        """The count of attempts is a fencing token, so a worker that is presumed dead can no longer write."""
        return self._rows(pk=row.pk, state=Job.State.RUNNING, attempts=row.attempts)

    def _finish(self, row: Row, fields: dict[str, Any]) -> None:
        moves = fields.get("pool", row.pool) != row.pool
        ending = {"state": Job.State.WAITING, "attempts_before": row.attempts} if moves else {"state": Job.State.DONE}
        if self.claim(row).update(touched_at=clock.now(), machine=platform.node(), **ending | fields) and moves:
            queue(self._rows(pk=row.pk))

    def _release(self, row: Row, cause: str) -> None:
        if row.attempts - row.attempts_before >= MOST_ATTEMPTS:
            self._give_up(row, f"{cause} (tried {MOST_ATTEMPTS} times)")
        elif self.claim(row).update(state=Job.State.WAITING, touched_at=clock.now()):
            queue([row])

    def _give_up(self, row: Row, cause: str) -> None:
        if self.claim(row).exists():
            self.give_up(row, cause)

    def _rows(self, **conditions: Any) -> QuerySet[Row]:
        return self.model._default_manager.filter(**conditions)


def drop(row: Job, cause: str) -> None:
    """The usual way to give up, for a model with a `failure`."""
    rows = type(row)._default_manager.filter(pk=row.pk, state=Job.State.RUNNING, attempts=row.attempts)
    rows.update(state=Job.State.DROPPED, failure=cause, touched_at=clock.now())


def kinds() -> list[type[Job]]:
    return [model for model in apps.get_models() if issubclass(model, Job)]


def standstills() -> dict[str, datetime]:
    """Each pool in which work waits and no worker is heard from, and since when."""
    long_ago = clock.now() - 2 * SILENCE  # by then the sweep has queued again whatever the broker lost
    since: dict[str, datetime] = {}
    waiting = (model._default_manager.filter(state=Job.State.WAITING, touched_at__lt=long_ago) for model in kinds())
    first, *others = (rows.order_by().values_list("pool").annotate(Min("touched_at")) for rows in waiting)
    for pool, queued_at in first.union(*others):
        since[pool] = min(queued_at, since.get(pool, queued_at))
    since = {pool: max([queued_at, *_heard_from(pool, queued_at)]) for pool, queued_at in since.items()}
    return {pool: moment for pool, moment in since.items() if moment < long_ago}


def _heard_from(pool: str, after: datetime) -> Iterator[datetime]:
    for model in kinds():
        worked_on = model._default_manager.filter(pool=pool, touched_at__gt=after, attempts__gt=0)
        if latest := worked_on.exclude(state=Job.State.WAITING).aggregate(at=Max("touched_at"))["at"]:
            yield latest


def _cause_of(error: Exception) -> str:
    """Never the error's own text, which may quote an order, since every party reads this."""
    if cause := lack_of_space(error):
        return cause
    if isinstance(error, ChildProcessError):
        return "the engine's process crashed, and the worker's log has the details"
    if isinstance(error, OSError) and error.errno:
        return f"the worker's system said “{os.strerror(error.errno)}”"
    if isinstance(error, DatabaseError):
        return "the database failed, and the worker's log has the details"
    if type(error).__module__.startswith("botocore."):  # by name, as it is installed only for S3
        return "the file storage failed, and the worker's log has the details"
    return f"Changegate has a fault ({type(error).__name__}), and the worker's log has the details"


def _queue_is_empty(pool: str) -> bool:
    """While it holds anything, waiting rows may only be waiting their turn."""
    try:
        with current_app.connection_for_write() as broker:
            return not broker.default_channel.queue_declare(queue_name(pool)).message_count
    except (OperationalError, RedisError):
        return False


@contextmanager
def _heartbeat(claim: QuerySet[Any]) -> Iterator[None]:
    finished, lost = threading.Event(), threading.Event()

    def beat() -> None:
        while not finished.wait(HEARTBEAT.total_seconds()):
            with suppress(DatabaseError):  # the next beat tries again
                if not claim.update(touched_at=clock.now()):
                    lost.set()
            connection.close()

    thread = threading.Thread(target=beat, daemon=True)
    thread.start()
    token = _claim_lost.set(lost)
    try:
        yield
    finally:
        _claim_lost.reset(token)
        finished.set()
        thread.join()

"""Claiming a row of work, keeping the claim alive, and taking it back from a worker or broker that has died."""

import logging
import platform
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import timedelta
from typing import Any, Generic, TypeVar

from celery import signature
from django.db import DatabaseError, connection
from django.db.models import QuerySet

from accounts import clock
from accounts.service import queue_on_commit
from assessment.models import Job
from coupling.errors import InputError

logger = logging.getLogger(__name__)

MOST_ATTEMPTS = 3
HEARTBEAT = timedelta(seconds=10)
SILENCE = timedelta(seconds=60)  # after which a worker, or a queued message, counts as lost

Row = TypeVar("Row", bound=Job)


def queue(rows: Iterable[Job]) -> None:
    rows = list(rows)
    if rows:
        # By name, because the tasks import this module.
        queue_on_commit(signature(rows[0].TASK), [(row.pk,) for row in rows])


@dataclass(frozen=True)
class Work(Generic[Row]):
    model: type[Row]
    do: Callable[[Row], dict[str, Any]]  # returns the fields to store
    give_up: Callable[[Row, str], None]

    def attempt(self, pk: int) -> Row | None:
        """The row, if this call did its work. Does nothing if another worker has, or has had, it."""
        row = self._rows(pk=pk).get()
        unclaimed = self._rows(pk=pk, state=Job.State.WAITING, attempts=row.attempts)
        row.attempts += 1
        if not unclaimed.update(state=Job.State.RUNNING, attempts=row.attempts, touched_at=clock.now()):
            return None
        try:
            with _heartbeat(self._claim(row)):
                fields = self.do(row)
        except InputError as error:
            self.give_up(row, str(error))
        except Exception:
            logger.exception("%s %s failed", self.model.__name__, pk)
            self._release(row)
        else:
            self._claim(row).update(state=Job.State.DONE, touched_at=clock.now(), machine=platform.node(), **fields)
            return row
        return None

    def sweep(self) -> None:
        long_ago = clock.now() - SILENCE
        lost_queue = not self._rows(touched_at__gte=long_ago).exists()
        for row in self._rows(state=Job.State.RUNNING, touched_at__lt=long_ago):
            self._release(row)
        if lost_queue:  # while anything moves, waiting rows are only waiting their turn
            waiting = self._rows(state=Job.State.WAITING, touched_at__lt=long_ago)
            lost = list(waiting)
            waiting.update(touched_at=clock.now())
            queue(lost)

    def _release(self, row: Row) -> None:
        if row.attempts >= MOST_ATTEMPTS and self._claim(row).exists():
            self.give_up(row, f"workers failed {MOST_ATTEMPTS} times, and their logs say why")
        elif self._claim(row).update(state=Job.State.WAITING, touched_at=clock.now()):
            queue([row])

    def _claim(self, row: Row) -> QuerySet[Row]:
        """The count of attempts is the claim, so a worker given up for dead can no longer write."""
        return self._rows(pk=row.pk, state=Job.State.RUNNING, attempts=row.attempts)

    def _rows(self, **conditions: Any) -> QuerySet[Row]:
        return self.model._default_manager.filter(**conditions)


@contextmanager
def _heartbeat(claim: QuerySet[Any]) -> Iterator[None]:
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

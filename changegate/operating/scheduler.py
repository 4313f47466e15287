"""Celery's scheduler, made to run its tasks itself.

They are all short. On a worker they would wait behind runs that take hours, and with the broker down nobody would be
told so.
"""

import logging
from datetime import UTC, datetime
from threading import Thread
from typing import Any

from celery import beat
from django.db import connection

logger = logging.getLogger(__name__)


class Scheduler(beat.Scheduler):
    producer = None  # or it would wait for the broker before each task

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        self._threads: dict[str, Thread] = {}
        super().__init__(*args, **kwargs)

    def setup_schedule(self) -> None:
        """All are due at the start, so that it need keep no file and a restart puts nothing off."""
        super().setup_schedule()
        for entry in self.schedule.values():
            entry.last_run_at = datetime.fromtimestamp(0, UTC)

    def apply_entry(self, entry: beat.ScheduleEntry, producer: None = None) -> None:
        """Each in its own thread, so that a mail server that hangs holds up nothing else."""
        if entry.task not in self._threads or not self._threads[entry.task].is_alive():
            self._threads[entry.task] = Thread(target=self._run, args=[entry.task], daemon=True)
            self._threads[entry.task].start()

    def _run(self, task: str) -> None:
        try:
            self.app.tasks[task].run()
        except Exception:
            logger.exception("%s failed", task)
        finally:
            connection.close()

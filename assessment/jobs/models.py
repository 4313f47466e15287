"""What every row of work has."""

from typing import ClassVar

from django.db import models

from accounts import clock
from harness.recipe import STANDARD_POOL


class Job(models.Model):
    """A piece of work for a worker. These rows, and not the broker, say what is left to do."""

    PRIORITY: ClassVar[int] = 3  # the lowest goes first

    class State(models.TextChoices):
        WAITING = "waiting"
        RUNNING = "running"
        HELD = "held"  # no worker can do it: it waits for an import
        DONE = "done"
        DROPPED = "dropped"

    state = models.CharField(max_length=10, choices=State, default=State.WAITING, db_index=True)
    pool = models.CharField(max_length=40, default=STANDARD_POOL)
    attempts = models.PositiveSmallIntegerField(default=0)
    attempts_before = models.PositiveSmallIntegerField(default=0, help_text="Those before it was last reopened.")
    touched_at = models.DateTimeField(default=clock.now, db_index=True, help_text="Queued, or last heard from.")
    machine = models.CharField(max_length=200, blank=True)

    class Meta:
        abstract = True
        ordering = ["pk"]

    @property
    def priority(self) -> int:
        return self.PRIORITY

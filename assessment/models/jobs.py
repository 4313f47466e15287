"""What every row of work has."""

from typing import ClassVar

from django.db import models

from accounts import clock


class Job(models.Model):
    """A piece of work for a worker. These rows, and not the broker, say what is left to do."""

    TASK: ClassVar[str]

    class State(models.TextChoices):
        WAITING = "waiting"
        RUNNING = "running"
        DONE = "done"
        DROPPED = "dropped"

    state = models.CharField(max_length=10, choices=State, default=State.WAITING, db_index=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    touched_at = models.DateTimeField(default=clock.now, db_index=True, help_text="Queued, or last heard from.")
    machine = models.CharField(max_length=200, blank=True)

    class Meta:
        abstract = True
        ordering = ["pk"]

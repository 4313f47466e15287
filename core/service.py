"""What every change of state goes through, whether it comes from a page, the API, a task or the demo."""

import logging
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import update_wrapper
from typing import Any, Generic, ParamSpec, TypeVar

from django.db import connection, models, transaction
from django.dispatch import Signal
from kombu.exceptions import OperationalError
from redis import RedisError

from accounts.models import User
from core.errors import ForbiddenError, RefusedError
from core.memo import afresh

logger = logging.getLogger(__name__)

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
Guard = Callable[..., None]  # takes a service's positional arguments, and raises RefusedError

PROCEDURE_LOCK = 0x6368616E6765

changed = Signal()  # sent after every service, while it still holds the lock
_in_bulk = ContextVar("in_bulk", default=False)

# One request may queue many tasks. After the broker times out, it is not tried again for a while.
SLOW_SECONDS, BACK_OFF_SECONDS = 1, 15
_back_off_until = 0.0


@contextmanager
def locked() -> Iterator[None]:
    """A transaction in which nobody else changes the procedure.

    Its rules span requests, windows, assessments and ballots, and it changes a few times an hour, so one lock is
    simpler than many and cannot deadlock. SQLite gives the same by beginning every transaction as a writer.
    """
    with afresh(), transaction.atomic():
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_xact_lock(%s)", [PROCEDURE_LOCK])
        yield


@contextmanager
def in_bulk() -> Iterator[None]:
    """For a service that calls hundreds of others. The `changed` signal is then sent only once, when it ends."""
    token = _in_bulk.set(True)
    try:
        yield
    finally:
        _in_bulk.reset(token)


class Service(Generic[Arguments, Result]):
    """A function of `(actor, subject, *, details)` that takes the lock, re-reads the two, and checks its guards."""

    def __init__(self, function: Callable[Arguments, Result], guards: Iterable[Guard]) -> None:
        self._function = function
        self._guards = tuple(guards)
        update_wrapper(self, function)

    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        with locked():
            for argument in args:
                if isinstance(argument, models.Model):
                    argument.refresh_from_db()
            self.check(*args)
            result = self._function(*args, **kwargs)
            if not _in_bulk.get():
                changed.send(Service)
            return result

    def check(self, *args: Any) -> None:
        if args and isinstance(args[0], User) and not args[0].is_active:
            raise ForbiddenError("Your account no longer has access.")
        for guard in self._guards:
            guard(*args)

    def allows(self, *args: Any) -> bool:
        """So that a page offers only what the service would take."""
        try:
            self.check(*args)
        except RefusedError:
            return False
        return True


def service(*guards: Guard) -> Callable[[Callable[Arguments, Result]], Service[Arguments, Result]]:
    return lambda function: Service(function, guards)


def secretariat(actor: User, *_: object) -> None:
    if not actor.is_secretariat:
        raise ForbiddenError("Only the secretariat can do this.")


def secretariat_or_server(actor: User | None, *_: object) -> None:
    if actor is not None:  # None is someone at the server's own command line
        secretariat(actor)


def party_staff(actor: User, *_: object) -> None:
    if not actor.may_originate:
        raise ForbiddenError("Only staff of a NEMO or TSO can do this.")


def require_text(text: str, field: str, message: str) -> None:
    if not text.strip():
        raise RefusedError(message, field=field)


def queue_on_commit(task: Any, calls: Iterable[tuple[Any, ...]] = ((),)) -> None:
    """The database already says what is to be done, so if the broker is down a later sweep will queue it."""

    def queue() -> None:
        global _back_off_until
        if (began := time.monotonic()) < _back_off_until:
            return
        try:
            for arguments in calls:
                began = time.monotonic()
                task.apply_async(arguments, retry=False)
        except (OperationalError, RedisError) as error:
            logger.warning("Could not queue %s, and left it to the sweep: %s", task, error)
            if time.monotonic() - began > SLOW_SECONDS:
                _back_off_until = time.monotonic() + BACK_OFF_SECONDS

    transaction.on_commit(queue, robust=True)

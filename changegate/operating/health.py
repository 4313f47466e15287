"""What can be wrong with a running installation. Each check returns its fault as a sentence, or nothing."""

import logging
import shutil
import tempfile
from collections.abc import Callable
from datetime import datetime, timedelta
from pathlib import Path

from celery import current_app
from django.conf import settings
from django.core.cache import cache
from django.core.files.storage import default_storage
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.urls import reverse
from django.utils.timezone import localtime

from accounts import clock
from assessment.jobs import work
from changegate.operating import stored
from core import notices, tasks
from core.wording import counted, in_words, listed

logger = logging.getLogger(__name__)

LEAST_FREE_MB = 256  # the largest session, and its result
MAIL_IS_LATE = timedelta(minutes=15)
LAST_WATCH = "last-watch"  # in the cache: when it was, and the faults that it found


def _database() -> str:
    executor = MigrationExecutor(connection)
    return "The database needs `migrate`." if executor.migration_plan(executor.loader.graph.leaf_nodes()) else ""


def _storage() -> str:
    default_storage.exists("sessions")  # raises if a bucket cannot be reached
    for folder in _folders():
        with tempfile.TemporaryFile(dir=folder) as file:
            file.write(b"0")
    return ""


def _space() -> str:
    if low := [folder for folder in _folders() if shutil.disk_usage(folder).free < LEAST_FREE_MB * 2**20]:
        return f"The disk is full, or nearly: {low[0]} has under {LEAST_FREE_MB} MB free."
    return ""


def _folders() -> list[Path]:
    folders = (settings.DATA_DIR, Path(settings.MEDIA_ROOT), Path(tempfile.gettempdir()))
    return [each for each in folders if each.is_dir()]


def _files() -> str:
    if not (missing := stored.missing()):
        return ""
    count = counted(len(missing), "stored file is", "stored files are")
    return f"{count} missing: {_some(missing, 1)}. Check the data folder, or put them back from a backup."


def _broker() -> str:
    with current_app.connection_for_write() as broker:
        broker.default_channel.client.ping()
    return ""


def _queue() -> str:
    return " ".join(
        f"Work has waited since {_moment(since)}, and no worker of the pool “{pool}” takes it. "
        "Check that the broker and the workers are running."
        for pool, since in sorted(work.standstills().items())
    )


def _scheduler() -> str:
    watched_at, _ = cache.get(LAST_WATCH, (None, {}))
    stopped = watched_at < clock.now() - 2 * work.SILENCE if watched_at else settings.PRODUCTION
    return "The scheduler is not running, so no reminder goes out and lost work is not taken up again." * stopped


def _mail() -> str:
    late = tasks.unmailed_notices().filter(created_at__lt=clock.now() - MAIL_IS_LATE)
    if not (tasks.sends_mail() and (addresses := sorted(set(late.values_list("user__email", flat=True))))):
        return ""
    return f"Mail is not going out to {_some(addresses, 3)}. Check the mail server, and the addresses."


CHECKS: dict[str, Callable[[], str]] = {
    "database": _database,
    "storage": _storage,
    "space": _space,
    "files": _files,
    "broker": _broker,
    "queue": _queue,
    "scheduler": _scheduler,
    "mail": _mail,
}
WATCHED = ("storage", "space", "files", "queue", "mail")  # a broker that stays down shows in the queue
QUICK = ("space", "queue", "scheduler", "mail")  # these ask no other server than the database


def fault_of(name: str) -> str:
    try:
        return CHECKS[name]()
    except Exception as error:  # each library has its own, and all mean the same here
        logger.warning("The %s is not ready: %s", name, error)
        return f"The check of the {name} failed: {getattr(error, 'strerror', None) or type(error).__name__}."


def watch() -> None:
    """Tell the secretariat of each fault once, when it begins."""
    _, known = cache.get(LAST_WATCH, (None, {}))
    found = {name: fault for name in WATCHED if (fault := fault_of(name))}
    for name, fault in found.items():
        if name not in known:
            logger.error(fault)
            notices.notify(notices.SECRETARIAT, f"{fault} Tell whoever runs the server.", reverse("home"))
    cache.set(LAST_WATCH, (clock.now(), found), timeout=None)


def known_faults() -> list[str]:
    """For a page, which must not wait for the storage."""
    _, watched = cache.get(LAST_WATCH, (None, {}))
    return [fault for fault in (watched | {name: fault_of(name) for name in QUICK}).values() if fault]


def _some(names: list[str], most: int) -> str:
    return listed(names if len(names) <= most else [*names[:most], f"{len(names) - most:,} more"])


def _moment(moment: datetime) -> str:
    return f"{localtime(moment):%H:%M} on {in_words(clock.day_of(moment))}"

"""Jobs that a page orders from a worker. They are keyed by their inputs, so a repeated order finds the same row."""

import hashlib
from datetime import timedelta
from typing import TypeVar

import msgspec
from django.core.files import File
from django.db.models import QuerySet

from accounts import clock
from assessment.impact.models import AllInputsArchive, InputsArchive, OnDemand
from assessment.jobs import work
from assessment.jobs.models import Job
from assessment.market_data import stored_files
from assessment.market_data.models import StoredSession
from core.errors import RefusedError
from coupling.release import RELEASE

Row = TypeVar("Row", bound=OnDemand)
Archive = TypeVar("Archive", InputsArchive, AllInputsArchive)

KEPT_FOR = timedelta(days=2)


def find(model: type[Row], session: StoredSession | None, given: msgspec.Struct) -> Row | None:
    """A failure is reported once and then deleted, so that the next order tries again."""
    row = model._default_manager.filter(key=_key(session, given)).first()
    if row and row.state == Job.State.DROPPED:
        row.delete()
        raise RefusedError(f"A worker could not do it: {row.failure}.")
    return row


def order(model: type[Row], session: StoredSession | None, given: msgspec.Struct) -> Row:
    details = {"given": msgspec.to_builtins(given)} | ({"session": session} if session else {})
    row, is_new = model._default_manager.get_or_create(key=_key(session, given), defaults=details)
    if is_new:
        work.queue([row])
    return row


def archive(model: type[Archive], session: StoredSession | None, given: msgspec.Struct) -> File | None:
    """None until a worker has built it. Orders that, if nobody has."""
    row = find(model, session, given) or order(model, session, given)
    if row.state != Job.State.DONE:
        return None
    try:
        return stored_files.open_checked(row.file_name)
    except stored_files.StoredFileError:
        work.reopen(model.objects.filter(pk=row.pk, state=Job.State.DONE), file_name="")
        return None


def expired(model: type[Row]) -> QuerySet[Row]:
    return model._default_manager.exclude(state__in=work.UNFINISHED).filter(touched_at__lt=clock.now() - KEPT_FOR)


def _key(session: StoredSession | None, given: msgspec.Struct) -> str:
    return hashlib.sha256(msgspec.json.encode([RELEASE, session and session.sha256, given])).hexdigest()

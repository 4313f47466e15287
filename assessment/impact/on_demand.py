"""Jobs that a page orders from a worker. They are keyed by their inputs, so a repeated order finds the same row."""

import hashlib
from datetime import timedelta
from typing import TypeVar

import msgspec
from django.db.models import QuerySet

from accounts import clock
from assessment.impact.models import OnDemand
from assessment.jobs import work
from assessment.jobs.models import Job
from assessment.market_data.models import StoredSession
from core.errors import RefusedError
from coupling.release import RELEASE

Row = TypeVar("Row", bound=OnDemand)

KEPT_FOR = timedelta(days=2)


def find(model: type[Row], session: StoredSession, given: msgspec.Struct) -> Row | None:
    """A failure is reported once and then deleted, so that the next order tries again."""
    row = model._default_manager.filter(key=_key(session, given)).first()
    if row and row.state == Job.State.DROPPED:
        row.delete()
        raise RefusedError(f"A worker could not do it: {row.failure}.")
    return row


def order(model: type[Row], session: StoredSession, given: msgspec.Struct) -> Row:
    details = {"session": session, "given": msgspec.to_builtins(given)}
    row, is_new = model._default_manager.get_or_create(key=_key(session, given), defaults=details)
    if is_new:
        work.queue([row])
    return row


def expired(model: type[Row]) -> QuerySet[Row]:
    return model._default_manager.exclude(state__in=work.UNFINISHED).filter(touched_at__lt=clock.now() - KEPT_FOR)


def _key(session: StoredSession, given: msgspec.Struct) -> str:
    return hashlib.sha256(msgspec.json.encode([RELEASE, session.sha256, given])).hexdigest()

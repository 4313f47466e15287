"""Naming the data set that counts, and withdrawing data. Rows and files stay, since past runs rest on them."""

from django.db.models import QuerySet

from accounts import clock
from accounts.models import User
from assessment.market_data.models import DataSet, StoredSession
from assessment.market_data.signals import data_imported
from core.audit import EventKind
from core.errors import RefusedError
from core.service import require_text, secretariat, service

NAMED = EventKind("data.named", "Named {name} as the data set that counts.")
DECLARED_WHOLE = EventKind("data.declared_whole", "Declared {name} to be the whole market.")
DECLARED_PARTIAL = EventKind("data.declared_partial", "Declared {name} to be a part of the market.")
WITHDRAWN = EventKind("data.withdrawn", "Withdrew {name}: {reason}")
SESSION_WITHDRAWN = EventKind("data.session_withdrawn", "Withdrew the session of {day:day}{auction}: {reason}")
SESSION_REPLACED = EventKind("data.session_replaced", "Replaced the session of {day:day}{auction}: {reason}")


def in_use(actor: User, subject: DataSet | StoredSession) -> None:
    if subject.withdrawn_at:
        raise RefusedError("It has been withdrawn.")


def _does_not_count(actor: User, data_set: DataSet) -> None:
    if data_set.counts:
        raise RefusedError("It is the data set that counts already.")


@service(secretariat, in_use, _does_not_count)
def name_as_counting(actor: User, data_set: DataSet) -> None:
    data_set.named_at = clock.now()
    data_set.save()
    NAMED.record(actor, data_set, name=data_set.name)
    announce(data_set, data_set.sessions.all())


def _is_partial(actor: User, data_set: DataSet) -> None:
    if data_set.continuous:
        raise RefusedError("Days of continuous trading are never completed.")
    if data_set.whole_market:
        raise RefusedError("It is declared to be the whole market already.")


def _is_whole(actor: User, data_set: DataSet) -> None:
    if not data_set.whole_market:
        raise RefusedError("It is not declared to be the whole market.")


@service(secretariat, in_use, _is_partial)
def declare_whole(actor: User, data_set: DataSet) -> None:
    data_set.whole_market = True
    data_set.save()
    DECLARED_WHOLE.record(actor, data_set, name=data_set.name)


@service(secretariat, in_use, _is_whole)
def declare_partial(actor: User, data_set: DataSet) -> None:
    data_set.whole_market = False
    data_set.save()
    DECLARED_PARTIAL.record(actor, data_set, name=data_set.name)


@service(secretariat, in_use)
def withdraw_data_set(actor: User, data_set: DataSet, *, reason: str) -> None:
    _withdraw(actor, data_set, data_set.sessions.all(), reason)


@service(secretariat, in_use)
def withdraw_session(actor: User, session: StoredSession, *, reason: str) -> DataSet:
    SESSION_WITHDRAWN.record(actor, session.data_set, **_named(session), reason=reason)
    _withdraw(actor, session.data_set, StoredSession.objects.filter(pk=session.pk), reason)
    return session.data_set


def replace(actor: User | None, old: StoredSession, new: StoredSession, reason: str) -> None:
    """For an import, which holds the lock."""
    require_text(reason, "reason", "Say why the stored sessions are replaced.")
    old.withdrawn_at, old.withdrawn_because, old.replaced_by = clock.now(), reason, new
    old.save()
    SESSION_REPLACED.record(actor, old.data_set, **_named(old), reason=reason)


def announce(data_set: DataSet, changed: QuerySet[StoredSession]) -> None:
    """Signal that these days changed, so that whatever rests on them is checked again."""
    days = list(changed.dates("delivery_day", "day"))
    data_imported.send(StoredSession, algorithm=data_set.algorithm, days=days)


def _named(session: StoredSession) -> dict[str, object]:
    return {"day": session.delivery_day, "auction": f" {session.auction}".rstrip()}


def _withdraw(actor: User, data_set: DataSet, sessions: QuerySet[StoredSession], reason: str) -> None:
    require_text(reason, "reason", "Say why it is withdrawn.")
    now = clock.now()
    sessions.update(withdrawn_at=now, withdrawn_because=reason)
    if not data_set.sessions.exists():
        data_set.withdrawn_at, data_set.withdrawn_because, data_set.published = now, reason, False
        data_set.save()
        WITHDRAWN.record(actor, data_set, name=data_set.name, reason=reason)
    announce(data_set, data_set.all_sessions.filter(withdrawn_at=now))

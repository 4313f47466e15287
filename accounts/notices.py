"""Telling people, in the app and by mail."""

import uuid
from collections.abc import Iterable

from django.db.models import Q

from accounts import clock, tasks
from accounts.models import Notice, Party, Role, User
from accounts.service import queue_on_commit

SECRETARIAT = Q(role=Role.SECRETARIAT)
REGULATORS = Q(role=Role.REGULATOR)
VOTERS = Q(role=Role.VOTER)


def staff_of(parties: Iterable[Party | int]) -> Q:
    return Q(party__in=list(parties))


def voters_of(parties: Iterable[Party | int]) -> Q:
    return VOTERS & staff_of(parties)


def notify(who: Q, text: str, path: str, *, but: User | None = None, key: str = "") -> None:
    """Nobody gets a second notice with the same key."""
    key = key or uuid.uuid4().hex
    people = User.objects.filter(who, is_active=True).exclude(pk=but.pk if but else 0).exclude(notices__key=key)
    notices = [Notice(user=person, key=key, text=text, path=path) for person in people]
    if Notice.objects.bulk_create(notices, ignore_conflicts=True):
        queue_on_commit(tasks.send_mail)


def mark_read(user: User, notices: Iterable[Notice]) -> None:
    user.notices.filter(pk__in=[notice.pk for notice in notices], read_at=None).update(read_at=clock.now())

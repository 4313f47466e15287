"""Telling people, in the app and by mail."""

import uuid
from collections.abc import Callable, Iterable
from typing import Any

from django.db.models import Q

from accounts import clock
from accounts.models import Notice, Party, Role, User
from core import tasks
from core.service import queue_on_commit

SECRETARIAT = Q(role=Role.SECRETARIAT)
REGULATORS = Q(role=Role.REGULATOR)
VOTERS = Q(role=Role.VOTER)


def staff_of(parties: Iterable[Party | int]) -> Q:
    return Q(party__in=[party if isinstance(party, int) else party.pk for party in parties])


def voters_of(parties: Iterable[Party | int]) -> Q:
    return VOTERS & staff_of(parties)


def includes(who: Q, user: User) -> bool:
    """With no query for the conditions that this module makes, as a work queue asks it of every step."""

    def holds(condition: Any) -> bool:
        match condition:
            case Q(negated=False, connector=Q.AND | Q.OR):
                return (any if condition.connector == Q.OR else all)(map(holds, condition.children))
            case ("role", role):
                return bool(user.role == role)
            case ("party__in", list(parties)) if all(isinstance(party, int) for party in parties):
                return user.party_id in parties
        return User.objects.filter(Q(condition), pk=user.pk).exists()

    return holds(who)


def notify(
    who: Q,
    text: str,
    path: str,
    *,
    but: User | None = None,
    key: str = "",
    calendar: Callable[[User], str] = lambda person: "",
) -> None:
    """Nobody gets a second notice with the same key. `calendar` gives the iCalendar object for a person's mail."""
    key = key or uuid.uuid4().hex
    people = User.objects.filter(who, is_active=True).exclude(pk=but.pk if but else 0).exclude(notices__key=key)
    notices = [Notice(user=person, key=key, text=text, path=path, calendar=calendar(person)) for person in people]
    if Notice.objects.bulk_create(notices, ignore_conflicts=True):
        queue_on_commit(tasks.send_mail)


def mark_read(user: User, notices: Iterable[Notice]) -> None:
    user.notices.filter(pk__in=[notice.pk for notice in notices], read_at=None).update(read_at=clock.now())

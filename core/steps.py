"""One thing that somebody must do."""

import re
from dataclasses import dataclass
from datetime import date
from typing import Any, Protocol

from django.db.models import Q

from accounts import clock
from accounts.models import Party, User
from core import notices
from core.action import Place


class Subject(Protocol):
    pk: Any

    def get_absolute_url(self) -> str: ...


@dataclass(frozen=True)
class Actor:
    name: str
    people: Q | None  # None where it is nobody with an account


SECRETARIAT = Actor("Secretariat", notices.SECRETARIAT)
WORKERS = Actor("Changegate", None)


def staff_of(party: Party) -> Actor:
    return Actor(party.name, notices.staff_of([party]))


@dataclass(frozen=True)
class Step:
    subject: Subject
    actor: Actor
    what: str
    path: str
    article: str
    due: date | None = None
    label: str = ""  # of its button, where `what` does not begin with what the button does

    @property
    def button(self) -> str:
        """The button's label. By default it is `what`, up to any comma or colon."""
        return self.label or re.split("[,:] ", self.what)[0]

    @property
    def key(self) -> str:
        return f"{type(self.subject).__name__}-{self.subject.pk}-{self.what}"

    @property
    def overdue(self) -> bool:
        return self.due is not None and self.due < clock.today()

    def is_for(self, user: User) -> bool:
        return self.actor.people is not None and notices.includes(self.actor.people, user)


def secretariat_step(place: Place, subject: Any, what: str, slug: str, article: str, due: date | None = None) -> Step:
    """One that the secretariat takes with the action `slug` on its subject."""
    return Step(subject, SECRETARIAT, what, place.path(slug, subject), article, due)

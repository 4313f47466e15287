"""The audit trail. An event stores a code and data, and is worded when it is shown."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from string import Formatter
from typing import Any

from django.db.models import Model, QuerySet

from accounts import chain
from accounts.models import Event, User
from core.service import locked
from core.wording import counted, euros, in_words
from harness.rules.verdict import verdict_in_words

_SENTENCES: dict[str, str] = {}


@dataclass(frozen=True)
class EventKind:
    """A code, and its sentence as a format string.

    `{name:day}` words a date, `{name:verdict}` a verdict, `{name:euros}` money, and `{name:# run}` a count of runs.
    """

    code: str
    sentence: str

    def __post_init__(self) -> None:
        _SENTENCES[self.code] = self.sentence

    def record(self, actor: User | None, subject: Model, **data: Any) -> Event:
        event = Event(
            code=self.code,
            data={name: value.isoformat() if isinstance(value, date) else value for name, value in data.items()},
            subject=key_of(subject),
            actor=actor,
            body=actor.body if actor else "Changegate",
        )
        with locked():
            event.previous = latest_hash()
            event.digest = chain.digest(event)
            event.save()
        return event


def latest_hash() -> str:
    return Event.objects.order_by("-pk").values_list("digest", flat=True).first() or chain.START


class _Wording(Formatter):
    def format_field(self, value: Any, format_spec: str) -> Any:
        if format_spec.startswith("# "):
            return counted(value, format_spec.removeprefix("# "))
        wordings: dict[str, Callable[[Any], str]] = {"day": in_words, "verdict": verdict_in_words, "euros": euros}
        wording = wordings.get(format_spec)
        return wording(value) if wording else super().format_field(value, format_spec)


def sentence(event: Event) -> str:
    return _Wording().vformat(_SENTENCES[event.code], (), event.data).strip()


def history(*subjects: Model) -> QuerySet[Event]:
    return Event.objects.filter(subject__in=[key_of(subject) for subject in subjects]).select_related("actor")


def key_of(subject: Model) -> str:
    """A model that is renamed keeps its history by giving its former name as `AUDIT_LABEL`."""
    return f"{getattr(subject, 'AUDIT_LABEL', subject._meta.label_lower)}:{subject.pk}"

"""Sending a form twice does its work once: after a double click, a reload, or the browser's Back button."""

import hashlib
from datetime import timedelta
from typing import Any

from django.core.cache import cache
from django.http import HttpRequest, QueryDict

from core.audit import latest_hash

KEY, TOKEN = "form_key", "csrfmiddlewaretoken"
KEPT_BY_KEY, KEPT_BY_TIME = timedelta(days=30), timedelta(minutes=10)
SENT_ALREADY = "This form had been sent already, so nothing was done a second time."


def key_of(data: QueryDict) -> str:
    """Django masks the CSRF token afresh for each page, so it names one showing of a form, and no form can lack it.

    A form that is shown again before it has done its work carries its first key.
    """
    return data.get(KEY) or data.get(TOKEN) or ""


class Sending:
    """What this form did when it was last sent.

    It is kept in the database, so within `locked()` it is stored with the form's work or not at all.
    """

    def __init__(self, request: HttpRequest) -> None:
        self._key = key_of(request.POST)
        self._place = f"{request.user.pk} {request.path}"
        self._digest = self._key and _digest_of(request)

    def last(self) -> dict[str, Any] | None:
        return cache.get(self._name(self._key)) if self._key else None

    def just_before(self) -> dict[str, Any] | None:
        """What this person sent to this address, if nothing has happened since.

        With no script, the Back button can bring a filled form back under a new key.
        """
        return cache.get(self._name(latest_hash())) if self._key else None

    def repeats(self) -> dict[str, Any] | None:
        """The earlier sending, if the form's content is the same. Otherwise this is a new submission."""
        last = self.last() or self.just_before()
        return last if last and last["digest"] == self._digest else None

    def record(self, **outcome: Any) -> None:
        if self._key:
            cache.set(self._name(self._key), outcome | {"digest": self._digest}, KEPT_BY_KEY.total_seconds())
            cache.set(self._name(latest_hash()), outcome | {"digest": self._digest}, KEPT_BY_TIME.total_seconds())

    def _name(self, mark: str) -> str:
        return "sent:" + hashlib.sha256(f"{self._place} {mark}".encode()).hexdigest()


def _digest_of(request: HttpRequest) -> str:
    fields = sorted(pair for pair in request.POST.lists() if pair[0] not in (KEY, TOKEN))
    digest = hashlib.sha256(repr(fields).encode())
    for _, files in request.FILES.lists():
        for file in files:
            for chunk in file.chunks():
                digest.update(chunk)
            file.seek(0)
    return digest.hexdigest()

"""Sending a form twice does its work once: after a double click, a reload, or the browser's Back button."""

import hashlib
from datetime import timedelta
from typing import Any

from django.core.cache import cache
from django.http import HttpRequest, QueryDict

KEY, TOKEN = "form_key", "csrfmiddlewaretoken"
REMEMBERED_FOR = timedelta(days=30)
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
        key = key_of(request.POST)
        whose = f"{request.user.pk} {request.path} {key}"
        self._name = key and f"sent:{hashlib.sha256(whose.encode()).hexdigest()}"
        self._digest = key and _digest_of(request)

    def last(self) -> dict[str, Any] | None:
        return cache.get(self._name) if self._name else None

    def repeats(self) -> dict[str, Any] | None:
        """The last, if nothing in the form has changed since. Otherwise its sender means something new."""
        last = self.last()
        return last if last and last["digest"] == self._digest else None

    def record(self, **outcome: Any) -> None:
        if self._name:
            cache.set(self._name, outcome | {"digest": self._digest}, REMEMBERED_FOR.total_seconds())


def _digest_of(request: HttpRequest) -> str:
    fields = sorted(pair for pair in request.POST.lists() if pair[0] not in (KEY, TOKEN))
    digest = hashlib.sha256(repr(fields).encode())
    for _, files in request.FILES.lists():
        for file in files:
            for chunk in file.chunks():
                digest.update(chunk)
            file.seek(0)
    return digest.hexdigest()

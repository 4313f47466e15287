"""A form that arrives after its sign-in has lapsed is not acted on, and what was typed in it is not lost."""

from collections.abc import Callable
from typing import Any, TypeVar

from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.crypto import get_random_string
from django.views.decorators.cache import never_cache

from core.web import once

View = TypeVar("View", bound=Callable[..., Any])

UNSENT = "unsent"
MOST_KEPT = 5  # one for each open tab
NOT_SAVED = "Your sign-in had lapsed, so nothing is saved yet. What you typed is below: check it, and send it again."


def refills(view: View) -> View:
    """For a view that builds its form from `typed`. The forms of any other come back on the `resume` page."""
    vars(view)["refills"] = True
    return view


def typed(request: HttpRequest) -> QueryDict | None:
    """What was posted, or else what was kept for this address. Only a POST may be acted on."""
    if request.method == "POST":
        return request.POST
    if (kept := _kept(request)) is None or kept["path"] != request.path:
        return None
    messages.warning(request, NOT_SAVED)
    return QueryDict(kept["fields"])


def texts_of(request: HttpRequest) -> list[str]:
    """What a person wrote in the posted form, for a page that cannot show the form again."""
    if request.method != "POST" or not hasattr(request, "_post") or _has_secrets(request):
        return []  # a body that was refused unread stays unread
    return list(dict.fromkeys(text for _, texts in request.POST.lists() for text in texts if " " in text.strip()))


def keep_until_signed_in(request: HttpRequest) -> HttpResponse:
    return redirect_to_login(request.path if _has_secrets(request) else _keep(request))


def after_csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    """Signing in, as in another tab, makes the token of every open form void."""
    from_elsewhere = not reason.startswith("CSRF")  # Django checks the origin before the token
    if from_elsewhere or _has_secrets(request) or request.headers.get("HX-Request"):
        return render(request, "403_csrf.html", status=403)
    if not getattr(_view_of(request), "login_required", True):
        return _offer_again(request, request.path, _fields(request), status=403)  # it may have no cookies at all
    return redirect(_keep(request)) if request.user.is_authenticated else keep_until_signed_in(request)


@never_cache
def resume(request: HttpRequest) -> HttpResponse:
    kept = _kept(request)
    return _offer_again(request, kept["path"], QueryDict(kept["fields"])) if kept else redirect("home")


def _offer_again(request: HttpRequest, path: str, fields: QueryDict, status: int = 200) -> HttpResponse:
    pairs = [(name, each) for name, values in fields.lists() for each in values]
    return render(request, "accounts/resume.html", {"path": path, "fields": pairs}, status=status)


def _keep(request: HttpRequest) -> str:
    """The address at which the form comes back."""
    form = {"key": get_random_string(12), "path": request.path, "fields": _fields(request).urlencode()}
    request.session[UNSENT] = [*request.session.get(UNSENT, []), form][-MOST_KEPT:]
    page = request.path if getattr(_view_of(request), "refills", False) else reverse("resume")
    return f"{page}?{UNSENT}={form['key']}"


def _kept(request: HttpRequest) -> dict[str, str] | None:
    key = request.GET.get(UNSENT)
    return next((form for form in request.session.get(UNSENT, []) if form["key"] == key), None) if key else None


def _fields(request: HttpRequest) -> QueryDict:
    fields = request.POST.copy()
    fields[once.KEY] = once.key_of(fields)
    fields.pop(once.TOKEN, None)
    return fields


def _has_secrets(request: HttpRequest) -> bool:
    return any("password" in name or name == "code" for name in request.POST)


def _view_of(request: HttpRequest) -> Callable[..., Any] | None:
    return request.resolver_match.func if request.resolver_match else None

"""The page of any action: its form, and then its service."""

from django.contrib import messages
from django.core.exceptions import PermissionDenied, ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render, resolve_url
from django.urls import URLPattern, is_valid_path, path, reverse

from core.action import Place
from core.errors import ForbiddenError, RefusedError
from core.service import locked
from core.web import unsent
from core.web.once import SENT_ALREADY, Sending
from core.web.views import show_refusal, user_of


def route(place: Place) -> URLPattern:
    pattern = f"{place.route}do/<slug:slug>/" if place.visible else f"{place.route}<slug:slug>/"
    return path(pattern, action_page, {"place": place}, name=f"{place.name}-action")


@unsent.refills
def action_page(request: HttpRequest, place: Place, slug: str, key: object = None) -> HttpResponse:
    user, action, sending = user_of(request), place.find_action(slug), Sending(request)
    if done := sending.repeats():  # asked first, because its work may have taken the subject away
        return _sent_already(request, done["then"])
    subject = place.find_subject(user, key)
    try:
        refusal = action.refusal(user, subject)
    except ForbiddenError as error:
        raise PermissionDenied(str(error)) from None

    typed = unsent.typed(request)
    posted = () if typed is None else (typed, request.FILES)
    form = action.form(*posted, actor=user, subject=next(iter(subject), None), initial=request.GET.dict())
    back = subject[0].get_absolute_url() if subject else _came_from(request)
    if request.method == "POST" and form.is_valid() and not refusal:
        try:
            arguments = form.arguments()  # before the lock, as it may store large files
            with locked():
                if done := sending.repeats():
                    return _sent_already(request, done["then"])
                outcome = action.service(user, *subject, **arguments)
                then = resolve_url(action.then or (outcome if hasattr(outcome, "get_absolute_url") else back))
                sending.record(then=then)
        except (RefusedError, ValidationError) as error:
            show_refusal(form, error)
            for each in subject:
                each.refresh_from_db()
        else:
            messages.success(request, action.confirmation(outcome))
            return redirect(then)
    # A refused post still shows its form, so that what was typed can be copied.
    context = {"action": action, "subject": form.subject, "refusal": refusal, "back": back, "menu_path": back}
    return render(request, action.template, context | {"form": form if posted or not refusal else None})


def _sent_already(request: HttpRequest, then: str) -> HttpResponse:
    messages.info(request, SENT_ALREADY)
    return redirect(then)


def _came_from(request: HttpRequest) -> str:
    """The page of ours that linked to this form, or else the home page."""
    site, referrer = request.build_absolute_uri("/"), request.headers.get("Referer", "")
    address = referrer[len(site) - 1 :] if request.method == "GET" and referrer.startswith(site) else ""
    page = address.partition("?")[0]
    return address if page != request.path and is_valid_path(page) else reverse("home")

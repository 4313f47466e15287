"""OpenID Connect. A provider says who someone is there; role and party come from the secretariat alone.

An identity is never matched by its email address, which any party's provider could claim. It is linked by accepting
an invitation with it, or from the account page.
"""

import logging
from typing import Any, NoReturn

from allauth.account.adapter import get_adapter as account_adapter
from allauth.account.decorators import reauthentication_required
from allauth.account.utils import get_next_redirect_url
from allauth.core.exceptions import ImmediateHttpResponse
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter, get_adapter
from allauth.socialaccount.models import SocialLogin
from allauth.socialaccount.providers.openid_connect import views
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from accounts.services import invitations
from accounts.signin import changes
from core.errors import RefusedError
from core.service import locked
from core.web.views import user_of

logger = logging.getLogger(__name__)

# No answer (requests' errors are OSErrors), or one that is not what OpenID Connect prescribes.
PROVIDER_FAULTS = (OSError, LookupError, TypeError, ValueError, AttributeError)


def offered() -> dict[str, str]:
    """Each provider's name, by its id."""
    return {app["provider_id"]: app["name"] for app in settings.SOCIALACCOUNT_PROVIDERS["openid_connect"]["APPS"]}


@login_not_required
@require_POST
def sign_in(request: HttpRequest, provider_id: str) -> HttpResponse:
    data = {"invitation": request.POST.get("invitation", "")}
    return _leave_for(request, provider_id, process="login", next_url=get_next_redirect_url(request), data=data)


@require_POST
def link(request: HttpRequest, provider_id: str) -> HttpResponse:
    """The user's identity is confirmed when the provider sends them back."""
    return _leave_for(request, provider_id, process="connect")


def _leave_for(request: HttpRequest, provider_id: str, **state: Any) -> HttpResponse:
    name = _name_of(provider_id)
    try:
        address = get_adapter().get_provider(request, provider_id).redirect(request, **state).url
    except PROVIDER_FAULTS as error:
        return _failure(request, name, error)
    # A page of ours leads on, because the content security policy lets no form end at another site.
    response = render(request, "accounts/to_provider.html", {"name": name, "address": address})
    response["Refresh"] = f"0; url={address}"
    return response


@login_not_required
def callback(request: HttpRequest, provider_id: str) -> HttpResponse:
    name = _name_of(provider_id)
    try:
        return views.callback(request, provider_id)
    except PROVIDER_FAULTS as error:
        return _failure(request, name, error)


@reauthentication_required(app="allauth.socialaccount")
def unlink(request: HttpRequest, provider_id: str) -> HttpResponse:
    user = user_of(request)
    links = user.socialaccount_set.filter(provider=provider_id)  # type: ignore[attr-defined]
    if not (user.has_usable_password() and links):
        raise Http404
    name = offered().get(provider_id, provider_id)
    if request.method != "POST":
        return render(request, "accounts/unlink.html", {"name": name})
    links.delete()
    changes.tell(request, user, changes.UNLINKED, name=name)
    return redirect("account")


def sign_in_again(request: HttpRequest) -> HttpResponse:
    """How someone with no password and no second factor confirms who they are."""
    context = {"providers": offered(), "next": get_next_redirect_url(request) or reverse("account")}
    return render(request, "accounts/provider_again.html", context)


class ProviderAdapter(DefaultSocialAccountAdapter):
    def pre_social_login(self, request: HttpRequest, sociallogin: SocialLogin) -> None:
        name = sociallogin.provider.name
        secret = (sociallogin.state.get("data") or {}).get("invitation")
        if sociallogin.state["process"] == "connect":
            if sociallogin.is_existing and sociallogin.user != request.user:
                _refuse(request, f"Your identity at {name} is linked to another account here.")
        elif secret and sociallogin.is_existing:
            _refuse(request, f"Your identity at {name} already has an account here. Sign in, or choose a password.")
        elif secret:
            self._accept(request, sociallogin, secret)
        elif not (sociallogin.is_existing and sociallogin.user.is_active):
            _refuse(
                request,
                f"No account here is linked to your identity at {name}. Open the link in your invitation, or sign in "
                "with your password and link it on your account page.",
            )

    def _accept(self, request: HttpRequest, sociallogin: SocialLogin, secret: str) -> None:
        claimed = sociallogin.user
        names = {part: str(getattr(claimed, part) or "")[:150] for part in ("first_name", "last_name")}
        try:
            with locked():
                username = account_adapter().generate_unique_username([str(invitations.find(secret))])
                sociallogin.connect(request, invitations.accept(secret, username=username, password=None, **names))
        except RefusedError as error:
            _refuse(request, str(error))

    def get_connect_redirect_url(self, request: HttpRequest, socialaccount: Any) -> str:
        return reverse("account")

    def on_authentication_error(self, request: HttpRequest, provider: Any, **details: Any) -> None:
        raise ImmediateHttpResponse(_failure(request, provider.name, details["exception"] or details["error"]))


def _name_of(provider_id: str) -> str:
    if provider_id not in offered():
        raise Http404
    return offered()[provider_id]


def _failure(request: HttpRequest, name: str, cause: object) -> HttpResponse:
    logger.warning("Signing in with %s failed: %r", name, cause)
    return _back(request, f"{name} did not confirm who you are. Try again, and if it lasts, tell the secretariat.")


def _refuse(request: HttpRequest, message: str) -> NoReturn:
    raise ImmediateHttpResponse(_back(request, message))


def _back(request: HttpRequest, message: str) -> HttpResponse:
    messages.error(request, message)
    return redirect("account" if request.user.is_authenticated else "login")

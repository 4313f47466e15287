from collections.abc import Callable
from typing import Any

from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.deprecation import MiddlewareMixin

from core.web import unsent
from core.web.views import refuse, user_of

BEFORE_A_SECOND_FACTOR = {
    "mfa_activate_totp",
    "account_reauthenticate",
    "provider-again",
    "openid_connect_login",
    "openid_connect_callback",
    "login",
    "logout",
    "logo",
}


class SignInMiddleware(LoginRequiredMiddleware):
    """A session that ends under an open form must not lose what was typed in it."""

    def handle_no_permission(self, request: HttpRequest, view_func: Callable[..., Any]) -> Any:
        if request.headers.get("HX-Request"):
            return HttpResponse(status=401)  # a redirect would put the sign-in page inside the open one
        if request.method == "POST":
            return unsent.keep_until_signed_in(request)
        return super().handle_no_permission(request, view_func)

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        """No proxy may keep a person's pages and files, and their browser asks again before it shows one."""
        if request.user.is_authenticated:
            response.setdefault("Cache-Control", "private, no-cache")
        return response


class SecondFactorMiddleware(MiddlewareMixin):
    """Whoever needs a second factor can do nothing but set it up."""

    def process_view(self, request: HttpRequest, *_: Any) -> HttpResponse | None:
        if (
            not request.user.is_authenticated
            or getattr(request.resolver_match, "url_name", "") in BEFORE_A_SECOND_FACTOR
        ):
            return None
        user = user_of(request)
        if not user.needs_second_factor or user.has_second_factor:
            return None
        if request.path.startswith("/api/") or request.headers.get("HX-Request"):
            return refuse(request, 403, "Set up a second factor on your account page first.")
        return redirect("mfa_activate_totp")

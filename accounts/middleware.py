from collections.abc import Callable
from typing import Any

from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.urls import reverse

UNSENT = "unsent_form"


class SignInMiddleware(LoginRequiredMiddleware):
    """A session that ends under an open form must not cost what was typed in it."""

    def handle_no_permission(self, request: HttpRequest, view_func: Callable[..., Any]) -> Any:
        if request.headers.get("HX-Request"):
            return HttpResponse(status=401)  # a redirect would put the sign-in page inside the open one
        if request.method != "POST" or request.FILES or any("password" in name for name in request.POST):
            return super().handle_no_permission(request, view_func)
        fields = [
            (name, each) for name, values in request.POST.lists() if name != "csrfmiddlewaretoken" for each in values
        ]
        request.session[UNSENT] = {"path": request.path, "fields": fields}
        return redirect_to_login(reverse("resume"))

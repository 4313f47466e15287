"""Passwords, the second factor and invitations."""

from typing import Any

from allauth.account.views import LoginView
from allauth.core import ratelimit
from allauth.mfa.base.views import AuthenticateView
from allauth.mfa.totp.views import ActivateTOTPView, DeactivateTOTPView
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import PasswordChangeView, PasswordResetConfirmView
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse_lazy
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.generic import FormView

from accounts.models import ForgottenPassword
from accounts.services import invitations
from accounts.signin import changes, providers
from accounts.signin.forms import AcceptForm, ForgottenForm, SignInForm
from core import tasks
from core.errors import RefusedError
from core.service import queue_on_commit
from core.web.views import show_refusal, user_of


class SignInView(LoginView):
    form_class = SignInForm
    template_name = "accounts/login.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | {"providers": providers.offered()}

    def form_invalid(self, form: SignInForm) -> HttpResponse:
        response: HttpResponse = super().form_invalid(form)
        if form.has_error(NON_FIELD_ERRORS, "too_many_login_attempts"):
            response.status_code = 429
        return response


class CodeView(AuthenticateView):
    template_name = "accounts/code.html"

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if request.method == "POST" and "code" not in request.POST:
            return redirect(request.path)  # allauth would take it for a security key's answer
        return super().dispatch(request, *args, **kwargs)

    dispatch.login_required = False  # type: ignore[attr-defined]


class ChangesFactor(FormView):
    def form_valid(self, form: Any) -> HttpResponse:
        changes.factor_changed(self.request, user_of(self.request))
        return super().form_valid(form)


class SetUpFactorView(ActivateTOTPView, ChangesFactor):
    template_name = "accounts/factor_set_up.html"


class RemoveFactorView(DeactivateTOTPView, ChangesFactor):
    template_name = "accounts/factor_remove.html"


class ChangesPassword(FormView):
    def form_valid(self, form: Any) -> HttpResponse:
        changes.tell(self.request, form.user, changes.PASSWORD_CHANGED)
        return super().form_valid(form)


class ChangePasswordView(PasswordChangeView, ChangesPassword):
    template_name = "accounts/password.html"
    success_url = reverse_lazy("account")

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return ratelimit.consume_or_429(request, action="change_password") or super().post(request, *args, **kwargs)


class NewPasswordView(PasswordResetConfirmView, ChangesPassword):
    """It does not sign in, so the second factor is still asked for."""

    template_name = "accounts/new_password.html"
    success_url = reverse_lazy("login")

    def get_user(self, uidb64: str) -> Any:
        user = super().get_user(uidb64)
        return user if user and user.is_active else None


@login_not_required
def forgotten_password(request: HttpRequest) -> HttpResponse:
    """Answers alike, and as fast, whether or not an account has the address."""
    if not tasks.sends_mail():
        messages.warning(request, "This installation sends no mail. Ask the secretariat for a new password.")
        return redirect("login")
    form = ForgottenForm(request.POST or None)
    if not form.is_valid():
        return render(request, "accounts/forgotten.html", {"form": form})
    address = form.cleaned_data["email"].lower()
    if refusal := ratelimit.consume_or_429(request, action="reset_password", key=address):
        return refusal
    ForgottenPassword.objects.create(email=address)
    queue_on_commit(tasks.send_mail)
    messages.success(request, f"If an account with a password has the address {address}, a link is on its way there.")
    return redirect("login")


@login_not_required
@never_cache
@sensitive_post_parameters()
def invitation_page(request: HttpRequest, secret: str) -> HttpResponse:
    """Opening it changes nothing, because mail filters open links too."""
    if not (invitation := invitations.find(secret)):
        return render(request, "accounts/invitation_gone.html", status=404)
    initial = {"username": invitation.email, "first_name": invitation.first_name, "last_name": invitation.last_name}
    form = AcceptForm(request.POST or None, initial=initial)
    if form.is_valid():
        try:
            person = invitations.accept(secret, **form.cleaned_data)
        except (RefusedError, ValidationError) as error:
            show_refusal(form, error)
        else:
            return _sign_in(request, person.username, form.cleaned_data["password"])
    context = {"form": form, "invitation": invitation, "secret": secret, "providers": providers.offered()}
    return render(request, "accounts/invitation.html", context)


def _sign_in(request: HttpRequest, username: str, password: str) -> HttpResponse:
    """In the ordinary way, so that setting up a second factor does not ask for the password again."""
    form = SignInForm({"username": username, "password": password}, request=request)
    return form.login(request) if form.is_valid() else redirect("login")

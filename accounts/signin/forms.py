from typing import Any

from allauth.account.forms import LoginForm
from django import forms
from django.contrib import auth
from django.http import HttpRequest, HttpResponse

from accounts.models import User

NEW_PASSWORD = {"autocomplete": "new-password"}


class SignInForm(LoginForm):
    """allauth's form, with its field `login` named `username`."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields = {
            "username": forms.CharField(
                max_length=150,
                widget=forms.TextInput({"autocomplete": "username", "autocapitalize": "none", "autofocus": True}),
            ),
            "password": forms.CharField(strip=False, widget=forms.PasswordInput({"autocomplete": "current-password"})),
        }

    def clean_username(self) -> str:
        self.cleaned_data["login"] = User.normalize_username(self.cleaned_data["username"])
        return str(self.cleaned_data["login"])

    def login(self, request: HttpRequest, redirect_url: str | None = None) -> HttpResponse:
        if request.user.is_authenticated:
            auth.logout(request)  # the code is only asked of someone who is not signed in
        return super().login(request, redirect_url)


class AcceptForm(forms.Form):
    first_name = forms.CharField(max_length=150, required=False)
    last_name = forms.CharField(max_length=150, required=False)
    username = forms.CharField(
        max_length=150,
        widget=forms.TextInput({"autocomplete": "username"}),
        help_text="What you will sign in with. Letters, digits and @ . + - _ only.",
    )
    password = forms.CharField(
        strip=False,
        max_length=200,
        widget=forms.PasswordInput(NEW_PASSWORD),
        help_text="At least 12 characters. A few unrelated words do well.",
    )
    again = forms.CharField(label="Type it again", strip=False, widget=forms.PasswordInput(NEW_PASSWORD))

    def clean(self) -> None:
        again = self.cleaned_data.pop("again", None)
        if again and again != self.cleaned_data.get("password", again):
            self.add_error("again", "The two passwords differ.")


class ForgottenForm(forms.Form):
    email = forms.EmailField(label="Email address", max_length=254)

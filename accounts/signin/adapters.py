"""Where django-allauth asks the project what to do."""

import base64
import logging
import time
from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from allauth.account.authentication import get_authentication_records
from allauth.mfa.adapter import DefaultMFAAdapter
from cryptography.fernet import Fernet, InvalidToken, MultiFernet
from django.conf import settings
from django.core.exceptions import ValidationError
from django.http import HttpRequest
from django.urls import reverse
from django.utils.crypto import salted_hmac

from accounts.models import User
from accounts.rates import address_of
from accounts.signin import guessing

logger = logging.getLogger(__name__)

TOO_MANY = "Too many wrong attempts. Wait five minutes, and try again."


class AccountAdapter(DefaultAccountAdapter):
    error_messages = DefaultAccountAdapter.error_messages | {
        "username_password_mismatch": "The username or the password is wrong. Capital letters count in both.",
        "too_many_login_attempts": TOO_MANY,
        "rate_limited": TOO_MANY,
    }

    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def get_client_ip(self, request: HttpRequest) -> str:
        return address_of(request)

    def _get_login_attempts_cache_key(self, request: HttpRequest, **credentials: Any) -> str:
        return guessing.key_of(request, credentials.get("username", ""))

    def pre_authenticate(self, request: HttpRequest, **credentials: Any) -> None:
        if guessing.must_wait(request, credentials.get("username", "")):
            raise self.validation_error("too_many_login_attempts")
        super().pre_authenticate(request, **credentials)

    def authentication_failed(self, request: HttpRequest, **credentials: Any) -> None:
        guessing.count(request, credentials.get("username", ""))
        # Without the username, which is now and then a password typed in the wrong field.
        logger.warning("Failed sign-in from %s", address_of(request))

    def authenticate(self, request: HttpRequest, **credentials: Any) -> User | None:
        if credentials.get("password") in settings.REFUSED_PASSWORDS:
            return None
        return super().authenticate(request, **credentials)

    def add_message(
        self, request: HttpRequest, level: int, message_template: str = "", *args: Any, **more: Any
    ) -> None:
        """Our pages and `changes` say what has happened, in the product's own words."""

    def is_reauthentication_required(self, *, app: str, **kwargs: Any) -> bool:
        """Before a change to how one signs in, unless one has only just done so."""
        records = get_authentication_records(self.request, self.request.user)
        return not records or time.time() - records[-1]["at"] >= settings.ACCOUNT_REAUTHENTICATION_TIMEOUT

    def get_reauthentication_methods(self, user: User) -> list[dict[str, str]]:
        """The strongest that the account has, so that a password alone cannot remove the second factor."""
        if user.has_second_factor:
            return [{"id": "mfa_reauthenticate", "url": reverse("mfa_reauthenticate")}]
        if user.has_usable_password():
            return [{"id": "reauthenticate", "url": reverse("account_reauthenticate")}]
        return [{"id": "provider", "url": reverse("provider-again")}]


class SecondFactorAdapter(DefaultMFAAdapter):
    """Keeps the apps' secrets encrypted, so that a copy of the database does not make codes."""

    error_messages = DefaultMFAAdapter.error_messages | {
        "incorrect_code": "This code is wrong, or has been used. Wait for the next one, and check your phone's clock."
    }

    def encrypt(self, text: str) -> str:
        return _cipher().encrypt(text.encode()).decode()

    def decrypt(self, encrypted_text: str) -> str:
        try:
            return _cipher().decrypt(encrypted_text).decode()
        except InvalidToken:
            raise ValidationError(
                "Your second factor cannot be read, because the server's secret key has changed. Tell the secretariat."
            ) from None


def _cipher() -> MultiFernet:
    keys = (
        salted_hmac("second factor", "", secret, algorithm="sha256").digest()
        for secret in (settings.SECRET_KEY, *settings.SECRET_KEY_FALLBACKS)
    )
    return MultiFernet([Fernet(base64.urlsafe_b64encode(key)) for key in keys])

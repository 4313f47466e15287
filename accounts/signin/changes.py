"""Each change to how someone signs in goes on the record, and its owner is told."""

from typing import Any

from allauth.mfa import signals
from allauth.socialaccount.signals import social_account_added
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.db.models import Q
from django.dispatch import receiver
from django.http import HttpRequest
from django.urls import reverse

from accounts import clock
from accounts.models import User
from accounts.services.people import end_sessions
from core import notices
from core.audit import EventKind, sentence
from core.service import locked

PASSWORD_CHANGED = EventKind("password.changed", "Changed the password.")
FACTOR_ADDED = EventKind("second_factor.added", "Set up a second factor.")
FACTOR_REMOVED = EventKind("second_factor.removed", "Removed the second factor.")
CODES_RENEWED = EventKind("second_factor.codes_renewed", "Made new recovery codes.")
CODE_USED = EventKind("second_factor.code_used", "Used a recovery code.")
LINKED = EventKind("provider.linked", "Linked an identity at {name}.")
UNLINKED = EventKind("provider.unlinked", "Unlinked the identity at {name}.")


def tell(request: HttpRequest, user: User, kind: EventKind, **data: str) -> None:
    with locked():
        said = sentence(kind.record(user, user, **data))
        said = f"You {said[0].lower()}{said[1:]}"
        notices.notify(Q(pk=user.pk), f"{said} If it was not you, tell the secretariat at once.", reverse("account"))
    messages.success(request, said)


def factor_changed(request: HttpRequest, user: User) -> None:
    """Ends the other sessions. So every session of an account with a second factor has given a code."""
    end_sessions(user)
    update_session_auth_hash(request, user)
    tell(request, user, FACTOR_ADDED if user.has_second_factor else FACTOR_REMOVED)


@receiver(social_account_added)
def _provider_linked(request: HttpRequest, sociallogin: Any, **_: Any) -> None:
    tell(request, sociallogin.user, LINKED, name=sociallogin.provider.name)


@receiver(signals.authenticator_reset)
def _codes_renewed(request: HttpRequest, user: User, **_: Any) -> None:
    tell(request, user, CODES_RENEWED)


@receiver(signals.authenticator_used)
def _code_used(request: HttpRequest, user: User, authenticator: Any, **_: Any) -> None:
    if authenticator.type == "recovery_codes":
        tell(request, user, CODE_USED)


@receiver(signals.authentication_failed)
def _wrong_code(user: User, **_: Any) -> None:
    text = "A wrong code was given for your account today. If it was not you, change your password at once."
    notices.notify(Q(pk=user.pk), text, reverse("account"), key=f"wrong-code-{clock.today()}")

"""Secrets that stand for their user, in the API and in calendar feeds."""

import hashlib
import secrets
from datetime import timedelta

from django.db.models import Q

from accounts import clock
from accounts.models import Scope, Token, User
from core import notices
from core.audit import EventKind
from core.errors import ForbiddenError, RefusedError
from core.service import service
from core.wording import in_words

MOST_DAYS = 365
MOST_TOKENS = 50
WARNING_DAYS = 14

TOKEN_CREATED = EventKind("token.created", "Created the token {name}.")
TOKEN_REVOKED = EventKind("token.revoked", "Revoked the token {name}.")


def _own_token(actor: User, token: Token) -> None:
    if token.user != actor:
        raise ForbiddenError("This token is someone else's.")


@service()
def create_token(actor: User, *, name: str, use: str, scope: str = Scope.ALL, days: int = MOST_DAYS) -> str:
    """Returns the secret, which cannot be shown again."""
    if not 1 <= days <= MOST_DAYS:
        raise RefusedError(f"A token lasts from 1 to {MOST_DAYS} days.", field="days")
    if actor.tokens.count() >= MOST_TOKENS:
        raise RefusedError(f"You have {MOST_TOKENS} tokens. Revoke one that you no longer use.")
    secret = secrets.token_urlsafe(32)
    token = Token(user=actor, name=name, use=use, digest=_digest(secret), scope=Scope.READ)
    if use == Token.Use.API:  # a feed does not expire: the calendar would drop its deadlines without a word
        token.scope, token.expires_on = Scope(scope), clock.today() + timedelta(days=days)
    token.save()
    TOKEN_CREATED.record(actor, actor, name=name, use=use, scope=token.scope, expires_on=token.expires_on)
    return secret


@service(_own_token)
def revoke_token(actor: User, token: Token) -> None:
    TOKEN_REVOKED.record(actor, actor, name=token.name)
    token.delete()


def find(secret: str, use: str) -> Token | None:
    """Even one that has expired, so that its holder can be told so."""
    return Token.objects.filter(digest=_digest(secret), use=use, user__is_active=True).select_related("user").first()


def pk_of(secret: str) -> int | None:
    return Token.objects.filter(digest=_digest(secret)).values_list("pk", flat=True).first()


def note_use(token: Token) -> None:
    """To the day, so that reading does not write each time."""
    if token.last_used_on != clock.today():
        Token.objects.filter(pk=token.pk).update(last_used_on=clock.today())


def user_of_token(secret: str, use: str) -> User | None:
    token = find(secret, use)
    if token is None or token.expired:
        return None
    note_use(token)
    return token.user


def warn_of_expiry() -> None:
    """Warn once of each token in use: a nightly import that stops would leave a gap in the monitoring."""
    soon = (clock.today(), clock.today() + timedelta(days=WARNING_DAYS))
    for token in Token.objects.filter(expires_on__range=soon).exclude(last_used_on=None):
        assert token.expires_on
        text = f"Your token “{token}” works until {in_words(token.expires_on)}. Create a new one before then."
        notices.notify(Q(pk=token.user_id), text, token.get_absolute_url(), key=f"token-{token.pk}-expires")


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()

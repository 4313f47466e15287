"""Keeping parties, States, people and tokens."""

import hashlib
import secrets
from typing import Any, TypeVar

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db.models import Model

from accounts.audit import EventKind
from accounts.errors import ForbiddenError, RefusedError
from accounts.models import MemberState, Party, Role, Token, User
from accounts.service import secretariat, service

Kept = TypeVar("Kept", bound=Model)

SAVED = EventKind("directory.saved", "Saved {name}.")
TOKEN_CREATED = EventKind("token.created", "Created the token {name}.")
TOKEN_REVOKED = EventKind("token.revoked", "Revoked the token {name}.")


@service(secretariat)
def save_state(actor: User, state: MemberState | None = None, **fields: Any) -> MemberState:
    return _save(actor, state or MemberState(), fields)


@service(secretariat)
def save_party(actor: User, party: Party | None = None, **fields: Any) -> Party:
    if party and fields.get("kind", party.kind) != party.kind:
        raise RefusedError("A party keeps its kind, because votes and costs depend on it.", field="kind")
    return _save(actor, party or Party(), fields)


@service(secretariat)
def save_person(actor: User, person: User | None = None, *, password: str = "", **fields: Any) -> User:
    if person is None and not password:
        raise RefusedError("A new account needs a password.", field="password")
    person = person or User()
    if password:
        try:
            validate_password(password, person)
        except ValidationError as error:
            raise RefusedError(" ".join(error.messages), field="password") from None
        person.set_password(password)
    if User.objects.filter(username__iexact=fields.get("username", person.username)).exclude(pk=person.pk).exists():
        raise RefusedError("Another account has this username.", field="username")
    if (fields.get("role", person.role) == Role.SECRETARIAT) != (fields.get("party", person.party) is None):
        raise RefusedError("The secretariat belongs to no party, and everyone else to one.", field="party")
    _save(actor, person, fields)
    if person.party and (person.role == Role.REGULATOR) != (person.party.kind == Party.Kind.REGULATOR):
        raise RefusedError("Regulators belong to a regulator; staff and voters to a NEMO or TSO.", field="party")
    if person == actor and not (person.is_secretariat and person.is_active):
        raise RefusedError("You cannot take your own rights away. Ask a colleague in the secretariat.")
    return person


def _save(actor: User, kept: Kept, fields: dict[str, Any]) -> Kept:
    for name, value in fields.items():
        setattr(kept, name, value)
    kept.full_clean()
    kept.save()
    SAVED.record(actor, kept, name=str(kept), fields={name: str(value) for name, value in fields.items()})
    return kept


def _own_token(actor: User, token: Token) -> None:
    if token.user != actor:
        raise ForbiddenError("This token is someone else's.")


@service()
def create_token(actor: User, *, name: str, use: str) -> str:
    """Returns the secret, which cannot be shown again."""
    secret = secrets.token_urlsafe(32)
    Token.objects.create(user=actor, name=name, use=use, digest=_digest(secret))
    TOKEN_CREATED.record(actor, actor, name=name)
    return secret


@service(_own_token)
def revoke_token(actor: User, token: Token) -> None:
    TOKEN_REVOKED.record(actor, actor, name=token.name)
    token.delete()


def user_of_token(secret: str, use: str) -> User | None:
    return User.objects.filter(tokens__digest=_digest(secret), tokens__use=use, is_active=True).first()


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()

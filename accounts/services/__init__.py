"""Keeping parties, States, people, invitations and tokens."""

from accounts.services.directory import SAVED, save_party, save_state
from accounts.services.people import save_person
from accounts.services.tokens import TOKEN_CREATED, TOKEN_REVOKED, create_token, revoke_token, user_of_token

__all__ = [
    "SAVED",
    "TOKEN_CREATED",
    "TOKEN_REVOKED",
    "create_token",
    "revoke_token",
    "save_party",
    "save_person",
    "save_state",
    "user_of_token",
]

"""Signing in to the API with a token. The settings name this module, so it may import no view."""

from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework import authentication, exceptions
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request

from accounts.models import Scope, Token, User
from accounts.services import tokens
from core.wording import in_words


class TokenAuthentication(authentication.TokenAuthentication):
    """Checks the token's scope too, so that no view's own permissions can leave that out."""

    keyword = "Bearer"

    def authenticate(self, request: Request) -> tuple[User, Token] | None:
        if found := super().authenticate(request):
            view = (request.parser_context or {}).get("view")
            # An action's own scope holds for its form too.
            needed = getattr(view, "scope", Scope.READ if request.method in SAFE_METHODS else Scope.WORK)
            if not (held := Scope(found[1].scope)).includes(needed):
                raise exceptions.PermissionDenied(f"This token's scope is '{held}', and this call needs '{needed}'.")
        return found

    def authenticate_credentials(self, key: str) -> tuple[User, Token]:
        if not (token := tokens.find(key, Token.Use.API)):
            raise exceptions.AuthenticationFailed("This token is unknown or revoked.")
        if token.expires_on and token.expired:
            raise exceptions.AuthenticationFailed(f"This token expired at the end of {in_words(token.expires_on)}.")
        tokens.note_use(token)
        return token.user, token


class TokenScheme(OpenApiAuthenticationExtension):
    target_class = TokenAuthentication
    name = "token"
    priority = 1

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer", "description": "Create one on your account page."}

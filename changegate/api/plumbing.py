"""Tokens, JSON bodies and errors. The settings name these, so nothing here may import a view."""

import json
from collections.abc import Mapping
from typing import IO, Any

from django.conf import settings
from django.core.exceptions import ValidationError
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework import authentication, exceptions, parsers
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.models import Scope, Token, User
from accounts.services import tokens
from core.errors import ForbiddenError, RefusedError
from core.wording import in_words
from coupling.errors import InputError
from coupling.files.documents import parse_json


class TokenAuthentication(authentication.TokenAuthentication):
    """Checks the token's scope too, so that no view's own permissions can leave that out."""

    keyword = "Bearer"

    def authenticate(self, request: Request) -> tuple[User, Token] | None:
        if found := super().authenticate(request):
            view = (request.parser_context or {}).get("view")
            needed = Scope.READ if request.method in SAFE_METHODS else getattr(view, "scope", Scope.WORK)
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


class JSONParser(parsers.JSONParser):
    """Bounded in size and depth, and says where the fault is."""

    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> Any:
        most = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        try:
            data = parse_json(stream.read(most + 1), most)
            json.dumps(data, ensure_ascii=False).encode()
        except (InputError, UnicodeError, RecursionError) as error:
            raise exceptions.ParseError(f"The body cannot be read: {error}") from None
        if not isinstance(data, dict):
            raise exceptions.ParseError("The body must be a JSON object.")
        return data


def explain_refusal(error: Exception, context: dict[str, Any]) -> Response | None:
    """403 for who is asking, 400 for a field, and 409 for the state of things."""
    from rest_framework.views import exception_handler

    if isinstance(error, ForbiddenError):
        return Response({"detail": str(error)}, 403)
    if isinstance(error, RefusedError):
        return Response({error.field: [str(error)]}, 400) if error.field else Response({"detail": str(error)}, 409)
    if isinstance(error, ValidationError):
        return Response(error.message_dict if hasattr(error, "error_dict") else {"detail": error.messages}, 400)
    return exception_handler(error, context)

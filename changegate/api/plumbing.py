"""Tokens, JSON bodies and errors. The settings name these, so nothing here may import a view."""

import json
from collections.abc import Mapping
from typing import IO, Any

from django.core.exceptions import ValidationError
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework import authentication, exceptions, parsers
from rest_framework.response import Response

from accounts.errors import ForbiddenError, RefusedError
from accounts.models import Token, User
from accounts.services import user_of_token
from coupling.errors import InputError
from coupling.files.documents import parse_json

BODY_BYTES = 2 * 2**20


class TokenAuthentication(authentication.TokenAuthentication):
    keyword = "Bearer"

    def authenticate_credentials(self, key: str) -> tuple[User, None]:
        if user := user_of_token(key, Token.Use.API):
            return user, None
        raise exceptions.AuthenticationFailed("This token is unknown or revoked.")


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
        try:
            data = parse_json(stream.read(BODY_BYTES + 1), BODY_BYTES)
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

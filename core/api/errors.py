"""A service's refusal as a status code."""

from typing import Any

from django.core.exceptions import ValidationError
from rest_framework.response import Response
from rest_framework.views import exception_handler

from core.errors import ForbiddenError, RefusedError


def explain_refusal(error: Exception, context: dict[str, Any]) -> Response | None:
    """403 for who is asking, 400 for a field, and 409 for the state of things."""
    if isinstance(error, ForbiddenError):
        return Response({"detail": str(error)}, 403)
    if isinstance(error, RefusedError):
        return Response({error.field: [str(error)]}, 400) if error.field else Response({"detail": str(error)}, 409)
    if isinstance(error, ValidationError):
        return Response(error.message_dict if hasattr(error, "error_dict") else {"detail": error.messages}, 400)
    return exception_handler(error, context)

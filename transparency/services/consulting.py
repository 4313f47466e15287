from typing import Any

from transparency.services import responses
from transparency.services.responses import publish_response, take_down_response, withdraw_consent
from voting.services.consulting import conclude

__all__ = ["conclude", "publish_response", "respond", "take_down_response", "withdraw_consent"]


def respond(consultation: Any, *, key: str, **given: Any) -> Any:
    return responses.respond(consultation, **given)

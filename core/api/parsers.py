"""JSON bodies. The settings name this module, so it may import no view."""

import json
from collections.abc import Mapping
from typing import IO, Any

from django.conf import settings
from rest_framework import exceptions, parsers

from coupling.errors import InputError
from coupling.files.documents import parse_json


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

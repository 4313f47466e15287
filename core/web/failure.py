"""The answer to a request that has failed."""

import sys

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.views import defaults

from core.storage import lack_of_space


def server_error(request: HttpRequest) -> HttpResponse:
    """Names a full disk. It is here, and not in a middleware, because uploads are written before any view is called."""
    if not (cause := lack_of_space(sys.exception())):
        return defaults.server_error(request)
    message = f"Nothing was saved: {cause}."
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": message}, status=507)
    return HttpResponse(render_to_string("500.html", {"cause": message}), status=507)

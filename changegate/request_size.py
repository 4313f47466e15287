"""How much one request may send. What declares more is refused before any of it is read."""

import re
import resource
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from django.conf import settings
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from django.http import HttpRequest, HttpResponse
from django.http.multipartparser import MultiPartParserError
from django.utils.deprecation import MiddlewareMixin
from django.views import defaults

from core.errors import ForbiddenError
from core.web.views import refuse, user_of
from coupling.files.archives import MOST_FILES

OPEN_FILES = 10_240  # the most that macOS allows
ODD_CHARSET = re.compile(
    r'\*\s*=|charset\s*=(?!\s*"?(utf-?(8|16|32)|us-ascii|latin-?1|iso-8859-1|windows-1252)"?\s*(;|$))', re.IGNORECASE
)


class BodyMiddleware(MiddlewareMixin):
    def process_view(
        self, request: HttpRequest, view: Callable[..., Any], _: Any, keys: dict[str, Any]
    ) -> HttpResponse | None:
        if "Transfer-Encoding" in request.headers and not request.META.get("CONTENT_LENGTH"):
            # Django would take it for an empty body, and an action would go ahead with its defaults.
            return refuse(request, 411, "Send the body with a Content-Length, and not in chunks.")
        beyond_text = _declared(request) - settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        if beyond_text <= 0:
            return None
        action = keys["place"].find_action(keys["slug"]) if "place" in keys else None
        most = getattr(action.form if action else getattr(view, "cls", view), "upload_bytes", 0)
        if not most or request.content_type != "multipart/form-data":
            return _too_much_text(request)
        if beyond_text > most:
            return refuse(request, 413, f"What you sent is larger than the limit of {_size(most)} for files here.")
        if hasattr(view, "cls"):
            return None  # the API asks who is calling before it reads
        if action is None:  # the request form, which keeps what was typed when a sign-in has lapsed
            if not (request.user.is_authenticated and user_of(request).may_originate):
                request.upload_handlers = []  # so its files are passed over, and never written
            return None
        if not request.user.is_authenticated:
            return redirect_to_login(request.path)
        try:
            action.refusal(user_of(request), keys["place"].find_subject(user_of(request), keys.get("key")))
        except ForbiddenError as error:
            return refuse(request, 403, str(error))
        return None


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    """Says what Django found as it read the request. Its own page gives no cause."""
    match exception:
        case RequestDataTooBig():
            return _too_much_text(request)
        case TooManyFieldsSent():
            return refuse(request, 400, f"A form may have {settings.DATA_UPLOAD_MAX_NUMBER_FIELDS:,} fields at most.")
        case TooManyFilesSent():
            return refuse(request, 400, f"One import takes {MOST_FILES:,} files at most.")
        case MultiPartParserError():
            return refuse(request, 400, "The form arrived damaged or cut short.")
    return defaults.bad_request(request, exception)


def in_known_charsets(application: WSGIApplication) -> WSGIApplication:
    """Django would decode a request with any codec that it names, such as `hex`, before a middleware could refuse."""

    def checked(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if not ODD_CHARSET.search(environ.get("CONTENT_TYPE", "")):
            return application(environ, start_response)
        start_response("415 Unsupported Media Type", [("Content-Type", "application/json")])
        return [b'{"detail": "Send text in UTF-8."}']

    return checked


def allow_open_files() -> None:
    """Each file of an upload stays open until it is answered, and a process usually starts with room for 1,024."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = OPEN_FILES if hard == resource.RLIM_INFINITY else min(OPEN_FILES, hard)
    if 0 <= soft < wanted:
        with suppress(OSError, ValueError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))


def _declared(request: HttpRequest) -> int:
    """Content-Length, as Django parses it. Django never reads more of the body than this."""
    try:
        return int(request.META.get("CONTENT_LENGTH", ""))
    except ValueError:
        return 0


def _too_much_text(request: HttpRequest) -> HttpResponse:
    most = _size(settings.DATA_UPLOAD_MAX_MEMORY_SIZE)
    return refuse(request, 413, f"A form or a JSON body may take up {most} at most, apart from its files.")


def _size(count: int) -> str:
    return f"{count >> 30} GB" if count >> 30 else f"{count >> 20} MB"

"""The site's WSGI application, which also says in a header how many queries each answer took."""

from collections.abc import Callable
from typing import Any

from django.db import connection

from changegate.wsgi import application as site


def application(environ: dict[str, Any], start_response: Callable[..., Any]) -> Any:
    queries = []

    def count(execute: Callable[..., Any], *query: Any) -> Any:
        queries.append(query)
        return execute(*query)

    def start(status: str, headers: list[tuple[str, str]]) -> Any:
        return start_response(status, [*headers, ("X-Queries", str(len(queries)))])

    with connection.execute_wrapper(count):
        return site(environ, start)

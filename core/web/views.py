"""Small things that the apps' views share."""

import json
from collections.abc import Mapping, Sequence
from typing import Any, cast

from django.core.exceptions import ValidationError
from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse, JsonResponse, QueryDict
from django.shortcuts import render

from accounts.models import User
from core.errors import RefusedError

PAGE_SIZE = 25


def user_of(request: HttpRequest) -> User:
    """`SignInMiddleware` has turned everyone else away."""
    return cast(User, request.user)


def page_of(
    request: HttpRequest, rows: QuerySet[Any] | Sequence[Any], size: int = PAGE_SIZE, name: str = "page"
) -> Page[Any]:
    """Several lists on one page each have their own `name` in its address."""
    page = Paginator(rows, size).get_page(request.GET.get(name))
    vars(page)["name"] = name
    return page


def refuse(request: HttpRequest, status: int, message: str) -> HttpResponse:
    """For a middleware, which answers programs and people alike."""
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": message}, status=status)
    return render(request, [f"{status}.html", "not_taken.html"], {"exception": message}, status=status)


def show_refusal(form: BaseForm, error: RefusedError | ValidationError) -> None:
    """Put a service's refusal beside the field that it is about, or else above the form."""
    if isinstance(error, RefusedError):
        messages = {error.field or "": str(error).splitlines()}
    else:
        messages = error.message_dict if hasattr(error, "error_dict") else {"": error.messages}
    for name, texts in messages.items():
        for text in texts:
            form.add_error(name if name in form.fields else None, text)


def as_form_data(values: Mapping[str, Any]) -> QueryDict:
    """JSON values as a browser would post them, so that one form can check both."""
    data = QueryDict(mutable=True)
    for name, value in values.items():
        items = value if isinstance(value, list | tuple) else [value]
        data.setlist(name, [_as_posted(item) for item in items if item is not None])
    return data


def _as_posted(item: object) -> str:
    return json.dumps(item) if isinstance(item, bool) else str(item)

"""An import's preview, as a page and in the API."""

from typing import Any

import msgspec
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import URLPattern, path, reverse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core import audit
from core.imports.forms import ConfirmForm
from core.imports.importer import Importer
from core.imports.preview import Preview
from core.models import Import
from core.web.views import user_of


def page_route(importer: Importer[Any]) -> URLPattern:
    return path(importer.place.route, _page, {"importer": importer}, name=importer.place.name)


def _page(request: HttpRequest, importer: Importer[Any], key: int) -> HttpResponse:
    user, place = user_of(request), importer.place
    [held] = place.find_subject(user, key)
    preview, is_open = importer.preview(held), held.stage == Import.Stage.OPEN
    context = {
        "importer": importer,
        "held": held,
        "is_open": is_open,
        "preview": preview,
        "confirm_form": ConfirmForm(initial={"preview_code": preview.code}),
        "settings_form": importer.settings_form(actor=user, subject=held) if is_open else None,
        "paths": {action.slug.replace("-", "_"): place.path(action.slug, held) for action in place.actions},
        "menu_path": reverse(importer.home),
        "events": audit.history(held),
    }
    return render(request, importer.template, context)


def as_data(preview: Preview) -> dict[str, Any]:
    return {"preview_code": preview.code, "needs_agreement": preview.needs_agreement, **msgspec.to_builtins(preview)}


def api_route(importer: Importer[Any]) -> URLPattern:
    class PreviewView(APIView):
        @extend_schema(summary=f"{importer.title}: the preview", responses=OpenApiTypes.OBJECT)
        def get(self, request: Request, key: int) -> Response:
            [held] = importer.place.find_subject(user_of(request), key)
            about = {"id": held.pk, "name": held.name, "stage": held.stage, "settings": held.settings}
            return Response(about | as_data(importer.preview(held)))

    return path(importer.place.route, PreviewView.as_view())

"""The pages' downloads, for a caller with a token."""

from collections.abc import Callable
from typing import Any

from django.http.response import HttpResponseBase
from django.urls import URLPattern, path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.views import APIView


def download(route: str, view: Callable[..., HttpResponseBase], summary: str, **fixed: Any) -> URLPattern:
    class DownloadView(APIView):
        @extend_schema(summary=summary, responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
        def get(self, request: Request, **keys: Any) -> HttpResponseBase:
            return view(request, **keys, **fixed)

        def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
            return super().perform_content_negotiation(request, force=True)  # the file's own type is acceptable

    return path(route, DownloadView.as_view())

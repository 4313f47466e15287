from dataclasses import asdict
from typing import Any

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from changegate.search.kinds import KINDS
from changegate.search.results import QueryForm, in_one_list, search
from core.web.views import user_of


class HitSerializer(serializers.Serializer[Any]):
    kind = serializers.CharField(help_text=", ".join(KINDS))
    title = serializers.CharField()
    detail = serializers.CharField()
    path = serializers.CharField(help_text="Of its page or its file.")


class SearchView(generics.GenericAPIView[Any]):
    serializer_class = HitSerializer
    filter_backends = ()

    @extend_schema(
        summary="Find requests, parties, meetings and documents",
        parameters=[OpenApiParameter("q", str), OpenApiParameter("kind", str, enum=list(KINDS))],
        responses=HitSerializer(many=True),
    )
    def get(self, request: Request) -> Response:
        form = QueryForm(request.query_params)
        if not form.is_valid():
            raise serializers.ValidationError({name: list(map(str, errors)) for name, errors in form.errors.items()})
        query, kind = form.cleaned_data["q"], form.cleaned_data["kind"]
        groups = [group for group in search(user_of(request), query) if kind in ("", group.kind)]
        hits: Any = in_one_list(groups)  # a paginator takes any sequence
        page = self.paginate_queryset(hits) or []
        return self.get_paginated_response([{"kind": kind, **asdict(hit)} for kind, hit in page])

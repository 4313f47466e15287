"""The public tables, for programs."""

from typing import Any

from django.urls import URLPattern, path
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers, viewsets
from rest_framework.permissions import AllowAny
from rest_framework.request import Request as Call
from rest_framework.response import Response

from accounts.models import Algorithm
from core.api.reading import routes
from rfc.models import Request
from transparency.filters import RegisterFilter
from transparency.projection_serializers import ProjectionSummarySerializer
from transparency.public import projections, register, timeline, withholding
from transparency.serializers import PublicEntrySerializer, PublicMomentSerializer
from transparency.tables import REQUESTS, TABLES, DailyTable, Table

ZONE_HELP = "A zone's code, such as DE_LU, or a country or region. A change to all zones counts for each."


class PublicRequestSerializer(PublicEntrySerializer):
    timeline = PublicMomentSerializer(many=True)

    def to_representation(self, instance: Request) -> dict[str, Any]:
        entry = register.entry(instance)
        return super().to_representation(entry | {"timeline": timeline.of_request(instance, entry)})


class PublicRequestViewSet(viewsets.ReadOnlyModelViewSet[Request]):
    """The public register of requests for change, with the published decisions."""

    authentication_classes = []
    permission_classes = [AllowAny]
    queryset = withholding.requests()
    serializer_class = PublicRequestSerializer
    filterset_class = RegisterFilter
    lookup_field = "reference"
    lookup_value_regex = r"[-\w]+"

    @extend_schema(responses=PublicEntrySerializer(many=True))
    def list(self, request: Call, *args: Any, **kwargs: Any) -> Response:
        page = self.paginate_queryset(self.filter_queryset(self.get_queryset())) or []
        return self.get_paginated_response(PublicEntrySerializer(register.entries(page), many=True).data)


class NarrowingSerializer(serializers.Serializer[Any]):
    algorithm = serializers.ChoiceField(Algorithm.choices, required=False)


class ZoneSerializer(serializers.Serializer[Any]):
    zone = serializers.CharField(required=False, allow_blank=True, max_length=200, help_text=ZONE_HELP)


class DaySerializer(serializers.Serializer[Any]):
    day = serializers.DateField(required=False)


def _route(table: Table) -> URLPattern:
    narrowing = DaySerializer if isinstance(table, DailyTable) else NarrowingSerializer
    parameters: list[Any] = [narrowing] * bool(set(narrowing().fields) & set(table.shape().fields))
    parameters += [ZoneSerializer] * table.by_zone

    class TableView(generics.ListAPIView[Any]):
        authentication_classes = []
        permission_classes = [AllowAny]
        filter_backends = []
        serializer_class = table.shape

        @extend_schema(summary=table.title, description=table.explanation, parameters=parameters)
        def get(self, request: Call, *args: Any, **kwargs: Any) -> Response:
            narrowing(data=request.query_params).is_valid(raise_exception=True)
            page = self.paginate_queryset(table.narrowed(request.query_params))  # type: ignore[arg-type]
            return self.get_paginated_response(table.shape(page, many=True).data)

    return path(f"public/{table.name}/", TableView.as_view())


class ProjectionSummaryView(generics.GenericAPIView[Any]):
    authentication_classes = []
    permission_classes = [AllowAny]
    serializer_class = ProjectionSummarySerializer

    @extend_schema(summary="The errors of the projections so far", parameters=[NarrowingSerializer])
    def get(self, request: Call) -> Response:
        NarrowingSerializer(data=request.query_params).is_valid(raise_exception=True)
        found = projections.comparisons(algorithm=request.query_params.get("algorithm"))
        return Response(self.serializer_class(projections.summary(found)).data)


urlpatterns = [
    path("public/projections/summary/", ProjectionSummaryView.as_view()),
    *routes({"public/requests": PublicRequestViewSet}),
    *(_route(table) for table in TABLES.values() if table is not REQUESTS),
]

"""Breaches, and the dashboard's figures."""

from typing import Any

from django.urls import path
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.models import Market
from assessment.monitoring import views
from assessment.monitoring.models import Breach, BreachStep
from core.api.reading import ReadOnly, plain, routes
from core.web.views import user_of

CHOICE = [OpenApiParameter("algorithm", enum=Market.values), OpenApiParameter("data_set", int)]


class BreachViewSet(ReadOnly):
    queryset = Breach.objects.with_steps()
    serializer_class = plain(
        Breach,
        *("id", "algorithm", "kind", "description", "began_on", "detected_on", "closed_on", "made_up"),
        *("last_day", "sessions", "withdrawn_on", "withdrawn_because"),
        steps=plain(BreachStep, "point", "text", "created_at", counts=serializers.BooleanField())(many=True),
    )


class MonitoringView(APIView):
    @extend_schema(summary="Performance, outputs and usage", parameters=CHOICE, responses=dict[str, Any])
    def get(self, request: Request) -> Response:
        return Response(views.indicators(*views.chosen(request)))


class UsageView(APIView):
    @extend_schema(summary="One functionality's usage, by zone and party", parameters=CHOICE, responses=dict[str, Any])
    def get(self, request: Request, key: str) -> Response:
        return Response(views.usage_in_detail(user_of(request), views.chosen(request)[1], key))


urlpatterns = [
    *routes({"breaches": BreachViewSet}),
    path("monitoring/", MonitoringView.as_view()),
    path("monitoring/usage/<slug:key>/", UsageView.as_view()),
]

"""The routes of a register's import and export, and of an imported request's operations."""

from typing import Any

from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request as Call
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.models import Market
from core.api.actions import DoneSerializer
from core.api.files import download
from core.imports.views import api_route
from core.web.views import user_of
from rfc.models import Request
from rfc.register import views
from rfc.register.importer import REGISTER
from rfc.services.imported import enter_operations


class OperationsSerializer(serializers.Serializer[Any]):
    version = serializers.IntegerField(help_text="The request's present one.")
    operations = serializers.ListField(help_text="As in a change file. An empty list declares that it has none.")
    markets = serializers.ListField(child=serializers.ChoiceField(Market.choices), required=False)


class OperationsView(APIView):
    @extend_schema(
        summary="Enter an imported request's operations", request=OperationsSerializer, responses=DoneSerializer
    )
    def post(self, request: Call, reference: str) -> Response:
        user = user_of(request)
        rfc = get_object_or_404(Request.objects.visible_to(user), reference=reference)
        enter_operations.check(user, rfc)
        body = OperationsSerializer(data=request.data)
        body.is_valid(raise_exception=True)
        enter_operations(user, rfc, **body.validated_data)
        return Response({"detail": "The operations are entered.", "id": None})


urlpatterns = [
    api_route(REGISTER),
    download("exports/register/", views.export, "Every submitted request, as a workbook that can be imported"),
    path("requests/<slug:reference>/operations/", OperationsView.as_view()),
]

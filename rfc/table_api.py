"""Supplied tables: uploading one, and reading those that you may see."""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request as Call
from rest_framework.response import Response

from core.api.forms import body_schema, validated
from core.api.reading import ReadOnly, plain
from core.service import party_staff
from core.web.views import user_of
from rfc.forms.tables import UploadForm, receive
from rfc.models import SuppliedTable

TableSerializer = plain(
    SuppliedTable,
    *("id", "kind", "name", "size", "uploaded_at", "state", "hash", "summary", "notes", "faults"),
    hash=serializers.CharField(source="digest", help_text="For an operation's `table`. Empty until it is checked."),
    summary=serializers.JSONField(source="found", help_text="Its number of rows, its days and its zones."),
)


class TableViewSet(ReadOnly):
    """Your party's tables or, for the secretariat and regulators, those of submitted requests."""

    queryset = SuppliedTable.objects.none()
    serializer_class = TableSerializer
    upload_bytes = UploadForm.upload_bytes

    def get_queryset(self) -> QuerySet[Any]:
        return SuppliedTable.objects.visible_to(user_of(self.request))

    @extend_schema(
        summary="Upload a table for a request",
        description="202 means that a worker is checking it: read it again until its state has changed.",
        request=body_schema(UploadForm),
        responses={201: TableSerializer, 202: TableSerializer},
    )
    def create(self, request: Call) -> Response:
        if not (user := user_of(request)).is_secretariat:
            party_staff(user)
        given = validated(UploadForm, request.data, request.FILES).cleaned_data
        table = receive(user, given["kind"], given["file"], given)
        if table.faults:
            raise serializers.ValidationError({"file": table.faults})
        return Response(self.get_serializer(table).data, 201 if table.digest else 202)

"""The public register, for programs."""

from typing import Any

from rest_framework import serializers, viewsets
from rest_framework.permissions import AllowAny

from rfc.models import Request
from transparency import public
from transparency.filters import RegisterFilter


class PublicDecisionSerializer(serializers.Serializer[Any]):
    outcome = serializers.CharField()
    caveat = serializers.CharField(allow_blank=True, help_text="Says if it is challenged, or was set aside.")
    reasons = serializers.CharField()
    decided_by = serializers.CharField()
    decided_on = serializers.DateField()
    combined_verdict = serializers.CharField(allow_null=True)
    report = serializers.CharField(help_text="The path of its report. Add `pdf/` for the PDF.")


class PublicRequestSerializer(serializers.Serializer[Any]):
    reference = serializers.CharField()
    title = serializers.CharField()
    type = serializers.CharField()
    algorithm = serializers.CharField()
    originator = serializers.CharField()
    description = serializers.CharField()
    issued_on = serializers.DateField()
    go_live = serializers.DateField()
    window = serializers.CharField(allow_null=True)
    status = serializers.CharField()
    decisions = PublicDecisionSerializer(many=True)

    def to_representation(self, instance: Request) -> dict[str, Any]:
        return super().to_representation(public.entry(instance))


class PublicRequestViewSet(viewsets.ReadOnlyModelViewSet[Request]):
    """The public register of requests for change, with the published decisions."""

    authentication_classes = []
    permission_classes = [AllowAny]
    queryset = public.requests()
    serializer_class = PublicRequestSerializer
    filterset_class = RegisterFilter
    lookup_field = "reference"
    lookup_value_regex = r"[-\w]+"

"""What a change does to a session's totals."""

from datetime import date
from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import OpenApiResponse, extend_schema
from rest_framework import serializers
from rest_framework.request import Request as Call
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.models import Algorithm, Market
from assessment.impact import fit
from assessment.impact.preview.previewing import preview_of
from assessment.market_data.models import DataSet
from core.web.fields import DayField
from core.web.views import user_of
from coupling.errors import InputError
from rfc.models import Request
from rfc.tables import own_operations


class FindingsSerializer(serializers.Serializer[Any]):
    conflicts = serializers.ListField(child=serializers.CharField(), help_text="With the window's other requests.")
    untested = serializers.ListField(child=serializers.CharField(), help_text="What no run would measure.")


class TotalSerializer(serializers.Serializer[Any]):
    key = serializers.CharField()
    name = serializers.CharField()
    before = serializers.IntegerField()
    after = serializers.IntegerField()


class EffectSerializer(serializers.Serializer[Any]):
    operation = serializers.CharField()
    changed = TotalSerializer(many=True)
    note = serializers.CharField()
    refused = serializers.BooleanField()


class PreviewSerializer(serializers.Serializer[Any]):
    data_set = serializers.IntegerField(source="session.data_set_id")
    delivery_day = serializers.DateField(source="session.delivery_day")
    effects = EffectSerializer(source="preview.effects", many=True)
    totals = TotalSerializer(source="preview.totals", many=True, help_text="Empty if an operation is refused.")
    findings = FindingsSerializer()


ANSWERS = {200: PreviewSerializer, 202: OpenApiResponse(description="A worker has it. Ask again shortly.")}


class SessionChoiceSerializer(serializers.Serializer[Any]):
    data_set = serializers.IntegerField(
        default=None, min_value=1, max_value=2**31, help_text="By default the one that counts."
    )
    day = serializers.DateField(default=None, help_text="The last session on or before it. By default the newest.")

    def validate_data_set(self, pk: int | None) -> DataSet | None:
        found = DataSet.objects.in_use().filter(pk=pk or 0).first()
        if pk and not found:
            raise serializers.ValidationError("There is no such data set.")
        return found


class ChangeSerializer(SessionChoiceSerializer):
    algorithm = serializers.ChoiceField(Algorithm.choices, default=Algorithm.DAY_AHEAD)
    markets = serializers.ListField(child=serializers.ChoiceField(Market.choices), default=list, max_length=3)
    go_live = serializers.DateField(default=None, help_text="It decides the window, and the accepted changes.")
    operations = serializers.JSONField(help_text="As in a change file.")

    def validate_go_live(self, day: date | None) -> date | None:
        return day and DayField().clean(day)

    def validate_operations(self, operations: Any) -> Any:
        try:
            return own_operations(operations, self.context["party"])
        except InputError as error:
            raise serializers.ValidationError(str(error)) from None


class RequestPreview(APIView):
    @extend_schema(summary="Preview a request", parameters=[SessionChoiceSerializer], responses=ANSWERS)
    def get(self, request: Call, reference: str) -> Response:
        rfc = get_object_or_404(Request.objects.visible_to(user_of(request)), reference=reference)
        return _answer(rfc, _valid(SessionChoiceSerializer(data=request.query_params)))


class ChangePreview(APIView):
    @extend_schema(summary="Preview a change, storing nothing", request=ChangeSerializer, responses=ANSWERS)
    def post(self, request: Call) -> Response:
        given = _valid(ChangeSerializer(data=request.data, context={"party": user_of(request).party}))
        return _answer(
            Request(**{name: given[name] for name in ("algorithm", "markets", "go_live", "operations")}), given
        )


def _valid(serializer: serializers.Serializer[Any]) -> dict[str, Any]:
    if unknown := set(serializer.initial_data) - set(serializer.fields):
        raise serializers.ValidationError({name: ["Unknown field."] for name in unknown})
    serializer.is_valid(raise_exception=True)
    return dict(serializer.validated_data)


def _answer(rfc: Request, given: dict[str, Any]) -> Response:
    previewed = preview_of(rfc, given["data_set"], given["day"])
    if previewed.preview is None:
        detail = {"detail": "A worker is working out the preview. Ask again shortly."}
        return Response(detail, status=202, headers={"Retry-After": "2"})
    return Response(PreviewSerializer(vars(previewed) | {"findings": fit.findings_on(rfc, given["data_set"])}).data)

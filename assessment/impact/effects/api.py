"""An assessment's market effects, as its page shows them to the same user."""

import msgspec
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from assessment.impact.effects.views import asked


class EffectVariantSerializer(serializers.Serializer[object]):
    of = serializers.CharField(source="name")
    market = serializers.CharField(source="basis.market")
    title = serializers.CharField(source="label")


class MarketEffectsSerializer(serializers.Serializer[object]):
    variant = EffectVariantSerializer(allow_null=True)
    variants = EffectVariantSerializer(many=True, help_text="All that can be asked for.")
    withheld = serializers.CharField(help_text="Why `effects` is null, if it is.")
    effects = serializers.JSONField(allow_null=True, help_text="The manual's page on market effects has its fields.")


class EffectsView(APIView):
    @extend_schema(
        summary="Who gains, who pays, and what happens to prices and flows",
        parameters=[
            OpenApiParameter("of", description="A request's reference, or an `of` from `variants`. By default, all."),
            OpenApiParameter("market", description="By default, the first that it touches."),
        ],
        responses=MarketEffectsSerializer,
    )
    def get(self, request: Request, pk: int) -> Response:
        found = asked(request, pk)
        answer = {"variant": found.variant, "variants": found.choices} | msgspec.to_builtins(found.shown)
        return Response(MarketEffectsSerializer(answer).data)

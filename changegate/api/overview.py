"""The work queue and the settings, which every app adds to."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from changegate import steps
from changegate.pages.policies import POLICY_FORMS
from core.web.views import user_of


class StepSerializer(serializers.Serializer[Any]):
    subject = serializers.CharField()
    who = serializers.CharField(source="actor.name")
    what = serializers.CharField()
    due = serializers.DateField(allow_null=True)
    article = serializers.CharField()
    path = serializers.CharField()


class StepsView(APIView):
    @extend_schema(summary="What needs you", responses=StepSerializer(many=True))
    def get(self, request: Request) -> Response:
        return Response(StepSerializer(steps.steps_for(user_of(request)), many=True).data)


class SettingsView(APIView):
    @extend_schema(summary="The settings in force, by name and algorithm", responses=dict[str, Any])
    def get(self, request: Request) -> Response:
        def in_force(form: Any, algorithm: str) -> dict[str, Any]:
            version = form.policy.in_force(algorithm)
            return {"version": version.label, "values": vars(version.values)}

        forms = POLICY_FORMS.values()
        return Response(
            {form.policy.name: {each: in_force(form, each) for each in form.policy.algorithms} for form in forms}
        )

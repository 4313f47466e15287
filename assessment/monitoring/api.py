"""Runs, studies, engine versions, breaches and the dashboard's figures."""

from typing import Any

from django.db.models import Prefetch, QuerySet
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.models import Market
from assessment.impact import summary
from assessment.impact.effects import explanation
from assessment.impact.models.assessments import Assessment, Trial
from assessment.impact.models.engines import EngineVersion
from assessment.impact.models.runs import Measurement, Replay
from assessment.monitoring import views
from assessment.monitoring.models import Breach, BreachStep
from assessment.studies import figures
from assessment.studies.kinds import findings_of
from assessment.studies.views import all_studies
from core.api.paging import Uncounted
from core.api.reading import Bulky, ReadOnly, plain
from core.web.views import user_of

CHOICE = [OpenApiParameter("algorithm", enum=Market.values), OpenApiParameter("data_set", int)]


class StudySerializer(serializers.ModelSerializer[Assessment]):
    progress = serializers.SerializerMethodField()
    findings = serializers.SerializerMethodField()
    results = serializers.SerializerMethodField()

    class Meta:
        model = Assessment
        fields = [
            *("id", "study", "title", "data_set", "state", "failure", "started_at", "finished_at"),
            *("progress", "findings", "results"),
        ]

    def get_progress(self, study: Assessment) -> dict[str, Any] | None:
        return summary.progress(study) if study.state == Assessment.State.RUNNING else None

    def get_findings(self, study: Assessment) -> dict[str, Any]:
        return findings_of(study)

    def get_results(self, study: Assessment) -> dict[str, Any]:
        return {
            "method": summary.method(study),
            "engine_note": summary.engine_note(study),
            "yardstick": figures.yardstick(study),
            "variants": figures.variants(study),
            "effects": explanation.effects(study),
        }


class StudyViewSet(Bulky):
    """To cancel, resume or replay one, use its id under `assessments`."""

    queryset = all_studies()
    filterset_fields = ["study", "state"]
    serializer_class = StudySerializer

    def load(self, page: list[Assessment]) -> None:
        summary.load(page)


class RunViewSet(ReadOnly):
    queryset = Measurement.objects.none()
    pagination_class = Uncounted
    filterset_fields = ["trial__assessment", "state"]
    serializer_class = plain(
        Measurement,
        *("id", "scenario", "session", "state", "machine", "pool", "note", "failure", "release"),
        *(f"{side}_{name}" for name in ("hash", "seconds", "times", "effort") for side in ("before", "after")),
        assessment=serializers.IntegerField(source="trial.assessment_id"),
        ranks=serializers.ListField(source="trial.ranks", help_text="Of the requests that it tests."),
        variant=serializers.CharField(source="trial.key", help_text="A study's."),
        replays=plain(
            Replay,
            "ordered_at",
            "state",
            "findings",
            "failure",
            "needs_release",
            same=serializers.BooleanField(allow_null=True),
        )(many=True),
    )

    def get_queryset(self) -> QuerySet[Measurement]:
        runs = Measurement.objects.visible_to(user_of(self.request))
        return runs.prefetch_related("replays", Prefetch("trial", Trial.objects.only("assessment", "ranks", "key")))


class EngineViewSet(ReadOnly):
    queryset = EngineVersion.objects.all()
    serializer_class = plain(EngineVersion, "id", "algorithm", "version", "engine", "in_production_from", "notes")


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

"""Assessments, their runs, and the engine versions that they run on."""

from typing import Any

from django.db.models import Prefetch, QuerySet
from django.urls import path
from rest_framework import serializers

from assessment.impact import staleness, summary
from assessment.impact.effects.api import EffectsView
from assessment.impact.effects.views import effects_workbook
from assessment.impact.models import Assessment, EngineVersion, Measurement, Replay, Trial
from assessment.impact.preview.api import ChangePreview, RequestPreview
from assessment.impact.progress import progress
from assessment.impact.runs import views
from core.api.files import download
from core.api.paging import Uncounted
from core.api.reading import Bulky, Derived, ReadOnly, plain, routes
from core.web.views import user_of


def progress_if_running(assessment: Assessment) -> dict[str, Any] | None:
    return progress(assessment) if assessment.state == Assessment.State.RUNNING else None


AssessmentSerializer = plain(
    Assessment,
    *("id", "window", "reassesses", "data_set", "state", "failure", "started_at", "finished_at", "release"),
    *("progress", "stale", "newer_days", "made_up", "summary"),
    progress=Derived(progress_if_running),
    stale=Derived(staleness.why_stale),
    newer_days=Derived(staleness.newer_days, help_text="Notices of data that came after it began."),
    made_up=Derived(staleness.why_made_up, help_text="Why its data supports no decision, if it does not."),
    summary=Derived(summary.summarise),
)


class AssessmentViewSet(Bulky):
    """Windows' assessments, and your own party's trial runs."""

    queryset = Assessment.objects.none()
    serializer_class = AssessmentSerializer

    def get_queryset(self) -> QuerySet[Assessment]:
        return Assessment.objects.visible_to(user_of(self.request)).filter(study="").in_brief()

    def load(self, page: list[Assessment]) -> None:
        summary.load(page)
        staleness.load(page)


class RunViewSet(ReadOnly):
    queryset = Measurement.objects.none()
    pagination_class = Uncounted
    filterset_fields = ["trial__assessment", "state"]
    serializer_class = plain(
        Measurement,
        *("id", "scenario", "session", "state", "machine", "pool", "note", "failure", "release"),
        *(f"{side}_{name}" for name in ("hash", "seconds", "times", "effort") for side in ("before", "after")),
        *("draw", "unchanged_effort"),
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


urlpatterns = [
    *routes({"assessments": AssessmentViewSet, "runs": RunViewSet, "engines": EngineViewSet}),
    path("assessments/<int:pk>/effects/", EffectsView.as_view()),
    download("assessments/<int:pk>/effects.xlsx", effects_workbook, "The same market effects, as a workbook"),
    path("preview/", ChangePreview.as_view()),
    path("requests/<slug:reference>/preview/", RequestPreview.as_view()),
    download("runs/<int:pk>/inputs/", views.inputs_file, "A run's inputs, to replay it"),
    download("assessments/<int:pk>/inputs/", views.all_inputs_file, "The inputs of all runs to time, and their table"),
    download("assessments/<int:pk>/times.<slug:suffix>", views.times_template, "The runs to time"),
]

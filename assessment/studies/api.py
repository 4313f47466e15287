"""Studies, with their findings."""

from typing import Any

from rest_framework import serializers

from assessment.impact import summary
from assessment.impact.effects import explanation
from assessment.impact.models.assessments import Assessment
from assessment.impact.progress import progress
from assessment.studies import figures
from assessment.studies.findings import findings_of
from assessment.studies.views import all_studies
from core.api.reading import Bulky, routes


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
        return progress(study) if study.state == Assessment.State.RUNNING else None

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


urlpatterns = routes({"studies": StudyViewSet})

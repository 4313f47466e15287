"""Studies, with their findings."""

from rest_framework import serializers

from assessment.impact import summary
from assessment.impact.api import progress_if_running
from assessment.impact.models import Assessment
from assessment.studies.page import results
from assessment.studies.views import all_studies
from core.api.reading import Bulky, Derived, routes


class StudySerializer(serializers.ModelSerializer[Assessment]):
    progress = Derived(progress_if_running)
    findings = serializers.DictField(read_only=True)
    results = Derived(results)

    class Meta:
        model = Assessment
        fields = [
            *("id", "study", "title", "data_set", "state", "failure", "started_at", "finished_at"),
            *("progress", "findings", "results"),
        ]


class StudyViewSet(Bulky):
    """To cancel, resume or replay one, use its id under `assessments`."""

    queryset = all_studies()
    filterset_fields = ["study", "state"]
    serializer_class = StudySerializer

    def load(self, page: list[Assessment]) -> None:
        summary.load(page)


urlpatterns = routes({"studies": StudyViewSet})

"""Go-live windows, with their ranking and what keeps them from an assessment or a ballot."""

from typing import Any

from django.db.models import Prefetch
from rest_framework import serializers

from assessment.impact import fit
from assessment.impact.models import Assessment
from core.api.reading import Bulky, Derived
from rfc import ranking
from rfc.models import Window
from voting import readiness


class WindowSerializer(serializers.ModelSerializer[Window]):
    ranking = serializers.SerializerMethodField()
    ballot_blockers = Derived(readiness.window_blockers)
    conflicts = Derived(fit.conflicts_within, help_text="While there are any, it cannot be assessed.")

    class Meta:
        model = Window
        fields = [
            *("id", "algorithm", "name", "ad_hoc", "starts_on", "ends_on", "complete_by", "decide_by"),
            *("assessments", "ranking", "ballot_blockers", "conflicts"),
        ]

    def get_ranking(self, window: Window) -> list[dict[str, Any]]:
        return [
            {"reference": r.key.reference, "rank": r.position, "explanation": r.explanation, "review": r.needs_review}
            for r in ranking.ranked(window)
        ]


class WindowViewSet(Bulky):
    """The windows that hold requests, and the ad-hoc ones."""

    queryset = Window.objects.prefetch_related(Prefetch("assessments", Assessment.objects.only("window")))
    serializer_class = WindowSerializer

    def load(self, page: list[Window]) -> None:
        readiness.load_windows(page)

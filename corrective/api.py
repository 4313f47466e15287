"""Corrective measures, and the searches behind them."""

from typing import Any

from rest_framework import serializers

from core.api.reading import ReadOnly, plain, routes
from core.web.views import user_of
from corrective import compliance, duties
from corrective.models import Measure, Report, Search


class MeasureSerializer(serializers.ModelSerializer[Measure]):
    request = serializers.CharField(source="request.reference")
    title = serializers.CharField(source="request.title")
    operations = serializers.JSONField(source="request.operations")
    stage = serializers.CharField(help_text="proposed, dropped, accepted, announced, in_force or ended")
    kinds = serializers.ListField(child=serializers.CharField(), help_text="Points of Art. 12(6).")
    starts_on = serializers.DateField(allow_null=True)
    last_day = serializers.DateField(allow_null=True)
    end_by = serializers.DateField(allow_null=True)
    announcements = serializers.ListField(child=serializers.CharField(), source="announcements.all")
    reports = plain(Report, "created_at", "is_update", "text")(many=True)
    duties = serializers.SerializerMethodField()

    class Meta:
        model = Measure
        fields = [
            *("id", "request", "title", "operations", "search", "stage", "kinds", "starts_on", "last_day"),
            *("end_announced", "end_by", "amendment_submitted_on", "announcements", "reports", "duties"),
        ]

    def get_duties(self, measure: Measure) -> list[dict[str, Any]]:
        names = ("key", "title", "article", "due", "done_on", "state")
        return [{name: getattr(duty, name) for name in names} for duty in duties.of_measure(measure)]


class MeasureInDetailSerializer(MeasureSerializer):
    compliance = serializers.SerializerMethodField(help_text="Limits and their breaches. A party sees only its own.")

    class Meta(MeasureSerializer.Meta):
        fields = [*MeasureSerializer.Meta.fields, "compliance"]

    def get_compliance(self, measure: Measure) -> dict[str, Any]:
        return compliance.seen_by(user_of(self.context["request"]), measure)


class MeasureViewSet(ReadOnly):
    queryset = Measure.objects.whole()

    def get_serializer_class(self) -> type[MeasureSerializer]:
        return MeasureSerializer if self.action == "list" else MeasureInDetailSerializer


class SearchViewSet(ReadOnly):
    """`findings` is empty until the study is done. To propose one of its `measures`, name it by its `key`."""

    queryset = Search.objects.select_related("study")
    serializer_class = plain(
        Search,
        *("id", "study", "breach", "failed"),
        state=serializers.CharField(source="study.state"),
        findings=serializers.JSONField(source="study.findings"),
    )


urlpatterns = routes({"corrective-measures": MeasureViewSet, "corrective-searches": SearchViewSet})

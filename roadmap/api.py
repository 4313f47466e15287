"""What the API shows of the roadmap and the research. It changes them through their actions."""

from rest_framework import serializers, viewsets

from core.api.reading import Derived, plain, routes
from roadmap import reading
from roadmap.models import Comparison, Edition, Entry, Preliminary, Programme, Round, Solution, Workshop

PreliminarySerializer = plain(
    Preliminary,
    *("created_at", "positive", "outdated", "confirmed", "needs_development", "note", "study"),
    outdated=serializers.BooleanField(),
)


class RoadmapEntrySerializer(serializers.ModelSerializer[Entry]):
    reference = serializers.CharField(source="request.reference")
    title = serializers.CharField(source="request.title")
    algorithm = serializers.CharField(source="request.algorithm")
    window = serializers.IntegerField(source="request.window_id", allow_null=True)
    go_live = serializers.DateField()
    priority = serializers.CharField(source="priority_words")
    clashes = serializers.ListField(child=serializers.CharField())
    preliminary = PreliminarySerializer(allow_null=True)

    class Meta:
        model = Entry
        fields = [
            *("id", "reference", "title", "algorithm", "topic", "window", "go_live", "entered_on", "entered_for"),
            *("needs", "clashes", "priority", "preliminary"),
        ]


class EntryViewSet(viewsets.ReadOnlyModelViewSet[Entry]):
    """The entries that are still to go live."""

    queryset = Entry.objects.planned().prefetch_related("needs__request", "preliminaries__revision")
    serializer_class = RoadmapEntrySerializer


class EditionSerializer(serializers.ModelSerializer[Edition]):
    agreed_on = serializers.DateField(allow_null=True)

    class Meta:
        model = Edition
        fields = ["id", "algorithm", "year", "ends_on", "introduction", "ballots", "agreed_on", "forecast"]


class EditionDetailSerializer(EditionSerializer):
    content = Derived(reading.of_edition)

    class Meta(EditionSerializer.Meta):
        fields = [*EditionSerializer.Meta.fields, "content"]


class EditionViewSet(viewsets.ReadOnlyModelViewSet[Edition]):
    """Agreed or not. A single one comes with its lines, what moved, and its forecast."""

    queryset = Edition.objects.prefetch_related("ballots__motions")

    def get_serializer_class(self) -> type[EditionSerializer]:
        return EditionSerializer if self.action == "list" else EditionDetailSerializer


class ComparisonSerializer(serializers.ModelSerializer[Comparison]):
    assessment = serializers.IntegerField(source="round.number")
    state = serializers.CharField(source="study.state")
    verdict = serializers.CharField()
    findings = serializers.DictField(source="study.findings")
    follow_ups = serializers.SerializerMethodField()

    class Meta:
        model = Comparison
        fields = ["id", "version", "assessment", "study", "state", "verdict", "findings", "follow_ups"]

    def get_follow_ups(self, comparison: Comparison) -> list[str]:
        return [each.request.reference for each in comparison.follow_ups.all()]


SolutionSerializer = plain(
    Solution,
    *("id", "reference", "aim", "expected_impact", "starts_on", "ends_on", "workload_days", "budget"),
    *("progress", "comparisons"),
    reference=serializers.CharField(source="request.reference"),
    comparisons=ComparisonSerializer(many=True),
)


RoundSerializer = plain(Round, "number", "opened_on", "closed_on", "conclusion")


ProgrammeSerializer = plain(
    Programme,
    *("id", "algorithm", "year", "targets", "ballots"),
    agreed_on=serializers.DateField(allow_null=True),
    solutions=SolutionSerializer(many=True),
    assessments=RoundSerializer(many=True, source="rounds"),
)


class ProgrammeViewSet(viewsets.ReadOnlyModelViewSet[Programme]):
    queryset = Programme.objects.prefetch_related(
        "ballots__motions",
        "rounds",
        "solutions__request",
        *(f"solutions__comparisons__{each}" for each in ("round", "study__trials", "follow_ups__request")),
    )
    serializer_class = ProgrammeSerializer


class WorkshopViewSet(viewsets.ReadOnlyModelViewSet[Workshop]):
    queryset = Workshop.objects.all()
    serializer_class = plain(Workshop, "id", "day", "venue", "details", "announced_on")


urlpatterns = [
    *routes({"roadmap-entries": EntryViewSet, "roadmap-editions": EditionViewSet}),
    *routes({"workshops": WorkshopViewSet, "programmes": ProgrammeViewSet}),
]

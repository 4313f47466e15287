"""What the API shows of everything but requests."""

from typing import Any

from django.db.models import Prefetch, QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.models import MemberState, Notice, Party, User
from assessment.impact import fit, staleness, summary
from assessment.impact.models.assessments import Assessment
from assessment.market_data.models.sessions import DataSet, StoredSession
from changegate import steps
from changegate.api.requests import StepSerializer
from changegate.pages.administration import POLICY_FORMS
from core.api.reading import Bulky, ReadOnly, plain
from core.web.views import user_of
from rfc import ranking
from rfc.models import Window
from voting import readiness, snapshot
from voting.models import Arbitrator, Ballot, Minute, Motion, Proxy, VoteShare


class WindowSerializer(serializers.ModelSerializer[Window]):
    ranking = serializers.SerializerMethodField()
    ballot_blockers = serializers.SerializerMethodField()
    conflicts = serializers.SerializerMethodField(help_text="While there are any, it cannot be assessed.")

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

    def get_ballot_blockers(self, window: Window) -> list[str]:
        return readiness.window_blockers(window)

    def get_conflicts(self, window: Window) -> list[str]:
        return fit.conflicts_within(window)


class AssessmentSerializer(serializers.ModelSerializer[Assessment]):
    progress = serializers.SerializerMethodField()
    stale = serializers.SerializerMethodField()
    newer_days = serializers.SerializerMethodField(help_text="Notices of data that came after it began.")
    made_up = serializers.SerializerMethodField(help_text="Why its data supports no decision, if it does not.")
    summary = serializers.SerializerMethodField()

    class Meta:
        model = Assessment
        fields = [
            *("id", "window", "reassesses", "data_set", "state", "failure", "started_at", "finished_at", "release"),
            *("progress", "stale", "newer_days", "made_up", "summary"),
        ]

    def get_progress(self, assessment: Assessment) -> dict[str, Any] | None:
        return summary.progress(assessment) if assessment.state == Assessment.State.RUNNING else None

    def get_stale(self, assessment: Assessment) -> list[str]:
        return staleness.why_stale(assessment)

    def get_newer_days(self, assessment: Assessment) -> list[str]:
        return staleness.newer_days(assessment)

    def get_made_up(self, assessment: Assessment) -> list[str]:
        return staleness.why_made_up(assessment)

    def get_summary(self, assessment: Assessment) -> dict[str, Any]:
        return summary.summarise(assessment)


class MotionSerializer(serializers.ModelSerializer[Motion]):
    reference = serializers.CharField()
    tally = serializers.SerializerMethodField()

    class Meta:
        model = Motion
        fields = ["reference", "proposal", "reasons", "go_live", "result", "tally"]

    def get_tally(self, motion: Motion) -> dict[str, Any]:
        return snapshot.of_vote(motion)


class BallotSerializer(serializers.ModelSerializer[Ballot]):
    takes_votes = serializers.BooleanField()
    void = serializers.SerializerMethodField()
    motions = MotionSerializer(many=True)
    proxies = plain(Proxy, "giver", "holder")(many=True)
    minutes = plain(Minute, "created_at", "text")(many=True)

    class Meta:
        model = Ballot
        fields = [
            *("id", "title", "matter", "assessment", "state", "opened_at", "closes_on", "closed_at", "takes_votes"),
            *("paper_path", "void", "electorate", "motions", "proxies", "minutes"),
        ]

    def get_void(self, ballot: Ballot) -> list[str]:
        return readiness.why_void(ballot)


class WindowViewSet(Bulky):
    """The windows that hold requests, and the ad-hoc ones."""

    queryset = Window.objects.prefetch_related(Prefetch("assessments", Assessment.objects.only("window")))
    serializer_class = WindowSerializer

    def load(self, page: list[Window]) -> None:
        readiness.load_windows([window.pk for window in page])


class AssessmentViewSet(Bulky):
    """Windows' assessments, and your own party's trial runs."""

    queryset = Assessment.objects.none()
    serializer_class = AssessmentSerializer

    def get_queryset(self) -> QuerySet[Assessment]:
        return Assessment.objects.visible_to(user_of(self.request)).filter(study="").in_brief()

    def load(self, page: list[Assessment]) -> None:
        summary.load(page)
        staleness.load(page)


class BallotViewSet(Bulky):
    """The newest first."""

    queryset = Ballot.objects.with_assessment().prefetch_related("proxies", "minutes", "motions__request")
    serializer_class = BallotSerializer

    def load(self, page: list[Ballot]) -> None:
        readiness.load_ballots(page)


class DataSetViewSet(ReadOnly):
    """Totals only."""

    queryset = DataSet.objects.all()
    serializer_class = plain(
        DataSet,
        *("id", "name", "algorithm", "source", "made_up", "published", "named_at", "withdrawn_at", "withdrawn_because"),
        sessions=plain(StoredSession, "id", "delivery_day", "auction", "mtu_minutes", counts=serializers.DictField())(
            many=True, source="listed"
        ),
    )

    def get_queryset(self) -> QuerySet[DataSet]:
        in_use = Prefetch("all_sessions", StoredSession.in_use.all(), to_attr="listed")
        return DataSet.objects.all().prefetch_related(in_use)


class PartyViewSet(ReadOnly):
    queryset = Party.objects.prefetch_related("vote_shares")
    serializer_class = plain(
        Party, "id", "name", "kind", vote_shares=plain(VoteShare, "algorithm", "state", "share")(many=True)
    )


class StateViewSet(ReadOnly):
    queryset = MemberState.objects.all()
    serializer_class = plain(MemberState, "id", "name", "population", "consumption")


class ArbitratorViewSet(ReadOnly):
    queryset = Arbitrator.objects.all()
    serializer_class = plain(Arbitrator, "id", "name", "seat", "expertise", "term_ends_on")


class PersonViewSet(ReadOnly):
    """Everyone, for the secretariat. Others see only themselves."""

    queryset = User.objects.none()
    serializer_class = plain(User, "id", "username", "first_name", "last_name", "email", "role", "party", "is_active")

    def get_queryset(self) -> QuerySet[User]:
        user = user_of(self.request)
        return User.objects.all() if user.is_secretariat else User.objects.filter(pk=user.pk)


class NoticeViewSet(mixins.ListModelMixin, viewsets.GenericViewSet[Notice]):
    queryset = Notice.objects.none()
    serializer_class = plain(Notice, "id", "created_at", "text", "path", "read_at")

    def get_queryset(self) -> QuerySet[Notice]:
        return user_of(self.request).notices.all()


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

"""Ballots, those who vote and arbitrate, and the reports on decisions."""

from django.urls import include, path
from rest_framework import serializers

from core.api.files import download
from core.api.reading import Bulky, Derived, ReadOnly, nested, plain, routes
from voting import readiness, snapshot, views
from voting.models import MOTIONS, Arbitrator, Ballot, Minute, Motion, Proxy

MotionSerializer = plain(
    Motion,
    *("reference", "proposal", "reasons", "go_live", "result", "reopened_on", "tally"),
    reference=serializers.CharField(),
    tally=Derived(snapshot.of_vote),
)


BallotSerializer = plain(
    Ballot,
    *("id", "title", "matter", "assessment", "state", "opened_at", "closes_on", "closed_at", "takes_votes"),
    *("meeting", "silence_is_consent", "paper_path", "void", "electorate", "motions", "proxies", "minutes"),
    takes_votes=serializers.BooleanField(),
    void=Derived(readiness.why_void),
    motions=nested(MotionSerializer(many=True), MOTIONS.of),
    proxies=plain(Proxy, "giver", "holder")(many=True),
    minutes=plain(Minute, "created_at", "text")(many=True),
)


class BallotViewSet(Bulky):
    """The newest first."""

    queryset = Ballot.objects.with_assessment().prefetch_related("proxies", "minutes")
    serializer_class = BallotSerializer

    def load(self, page: list[Ballot]) -> None:
        readiness.load_ballots(page)


class ArbitratorViewSet(ReadOnly):
    queryset = Arbitrator.objects.all()
    serializer_class = plain(Arbitrator, "id", "name", "seat", "expertise", "term_ends_on")


urlpatterns = [
    path("", include("voting.meetings.api")),
    path("", include("voting.parties.api")),
    *routes({"ballots": BallotViewSet, "arbitrators": ArbitratorViewSet}),
    download("requests/<slug:reference>/report/pdf/", views.draft_report, "The draft report", pdf=True),
    download("decisions/<int:pk>/pdf/", views.decision_report, "A decision's frozen report", pdf=True),
    download("windows/<int:pk>/report/pdf/", views.window_report, "The report on a whole window", pdf=True),
]

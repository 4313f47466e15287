"""The parties with their vote shares, and their workbook."""

from accounts import clock
from accounts.dated import ALWAYS
from accounts.models import Party
from core.api.files import download
from core.api.reading import ReadOnly, nested, plain, routes
from core.imports.views import api_route
from voting.electorate import NO_SHARE
from voting.models import VoteShare
from voting.parties import views
from voting.parties.workbook.importing import PARTIES


def _in_force(party: Party) -> list[VoteShare]:
    today = clock.today()
    started = [row for row in party.vote_shares.all() if (row.starts_on or ALWAYS) <= today]
    latest = {(row.algorithm, row.college, row.state_id): row for row in started}
    return [row for row in latest.values() if row.share != str(NO_SHARE) and party.takes_part_on(today)]


def _coming(party: Party) -> list[VoteShare]:
    return [row for row in party.vote_shares.all() if (row.starts_on or ALWAYS) > clock.today()]


ShareSerializer = plain(VoteShare, "algorithm", "college", "state", "share", "starts_on")


class PartyViewSet(ReadOnly):
    queryset = Party.objects.prefetch_related("vote_shares")
    serializer_class = plain(
        Party,
        *("id", "name", "kind", "joins_on", "leaves_on"),
        vote_shares=nested(ShareSerializer(many=True), _in_force),
        coming_vote_shares=nested(ShareSerializer(many=True), _coming),
    )


urlpatterns = [
    api_route(PARTIES),
    download("parties/parties.xlsx", views.workbook, "The States, parties, vote shares and people, as a workbook"),
    download("parties/template.xlsx", views.workbook, "The template of that workbook", template=True),
    *routes({"parties": PartyViewSet}),
]

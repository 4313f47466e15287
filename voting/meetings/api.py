"""Meetings, and their papers for those who may read them."""

from typing import Any

from django.db.models import QuerySet

from core.api.files import download
from core.api.reading import ReadOnly, plain, routes
from core.web.views import user_of
from voting.meetings import views
from voting.meetings.actions import PAPER
from voting.models import ActionItem, AgendaItem, Attendance, Meeting, Paper


class MeetingViewSet(ReadOnly):
    """The latest first. Times are Brussels time."""

    queryset = Meeting.objects.prefetch_related("items", "attendance", "action_items")
    serializer_class = plain(
        Meeting,
        *("id", "title", "day", "starts", "ends", "place", "stage", "quorum"),
        items=plain(AgendaItem, "id", "position", "title", "text", "window", "ballot")(many=True),
        attendance=plain(Attendance, "party", "name", "present", "holder")(many=True),
        action_items=plain(ActionItem, "id", "text", "owner", "due", "done_on", "outcome")(many=True),
    )


class PaperViewSet(ReadOnly):
    queryset = Paper.objects.none()
    serializer_class = plain(Paper, "id", "meeting", "item", "name", "size", "pages")
    filterset_fields = ["meeting"]

    def get_queryset(self) -> QuerySet[Any]:
        assert PAPER.visible
        return PAPER.visible(user_of(self.request))


urlpatterns = [
    *routes({"meetings": MeetingViewSet, "meeting-papers": PaperViewSet}),
    download("meetings/<int:pk>/pack/", views.pack_file, "A meeting's papers as one PDF"),
    download("meetings/<int:pk>/minutes/pdf/", views.minutes_page, "A meeting's latest minutes", pdf=True),
    download("meeting-papers/<int:pk>/file/", views.paper_file, "A paper as it was uploaded"),
]

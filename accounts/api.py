"""States, people and notices."""

from django.db.models import QuerySet
from rest_framework import mixins, serializers, viewsets

from accounts.models import MemberState, Notice, StateRevision, User
from core.api.reading import ReadOnly, plain, routes
from core.web.views import user_of


class StateViewSet(ReadOnly):
    queryset = MemberState.objects.prefetch_related("revisions")
    serializer_class = plain(
        MemberState,
        *("id", "name"),
        population=serializers.IntegerField(source="present.population"),
        consumption=serializers.DecimalField(8, 2, source="present.consumption"),
        revisions=plain(StateRevision, "starts_on", "population", "consumption")(many=True),
    )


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


urlpatterns = routes({"states": StateViewSet, "people": PersonViewSet, "notices": NoticeViewSet})

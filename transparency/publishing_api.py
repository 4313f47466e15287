"""What stands behind the public site. The public tables are in `transparency.api`."""

from typing import Any

from django.db.models import QuerySet
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts import clock
from core.action import Place
from core.api.reading import ReadOnly, plain, routes
from core.duties import STATES
from core.web.views import user_of
from transparency import actions, duties, models
from transparency.filters import ResponseFilter


class _OfPlace(ReadOnly):
    place: Place

    def get_queryset(self) -> QuerySet[Any]:
        assert self.place.visible
        return self.place.visible(user_of(self.request))


class PublicationViewSet(_OfPlace):
    """Reports, with the secretariat's texts. For the secretariat and regulators."""

    place, lookup_field, queryset = actions.PUBLICATION, "slug", models.Publication.objects.none()
    lookup_value_regex = r"[-\w]+"
    serializer_class = plain(
        models.Publication, "slug", "algorithm", "year", "texts", "version", "drafting", kind=serializers.CharField()
    )


class IncidentViewSet(_OfPlace):
    place, queryset = actions.INCIDENT, models.Incident.objects.none()
    serializer_class = plain(models.Incident, *(field.name for field in models.Incident._meta.fields))


class DocumentViewSet(ReadOnly):
    queryset = models.Document.objects.prefetch_related("versions")
    version = plain(models.DocumentVersion, "id", "number", "sha256", "applies_from", "withdrawn_because")
    serializer_class = plain(
        models.Document, "id", "title", "summary", kind=serializers.CharField(), versions=version(many=True)
    )


class ResponseViewSet(_OfPlace):
    """Responses to consultations. For the secretariat and regulators."""

    place, queryset, filterset_class = actions.RESPONSE, models.Response.objects.none(), ResponseFilter
    serializer_class = plain(
        models.Response,
        *("id", "key", "receipt", "created_at", "organisation", "email", "text", "may_be_published"),
        *("public_text", "public_organisation"),
        key=serializers.SlugField(source="consultation.key", max_length=80, help_text="Its consultation's."),
    )


class YearSerializer(serializers.Serializer[Any]):
    year = serializers.IntegerField(min_value=2001, max_value=2099, required=False, help_text="This one, if left out.")


class DutySerializer(serializers.Serializer[Any]):
    title = serializers.CharField()
    article = serializers.CharField()
    due = serializers.DateField(allow_null=True, help_text="Null for a standing duty.")
    done_on = serializers.DateField(allow_null=True)
    state = serializers.CharField(help_text=", ".join(STATES))
    note = serializers.CharField(allow_blank=True)


class DutiesView(APIView):
    @extend_schema(summary="The compliance calendar", parameters=[YearSerializer], responses=DutySerializer(many=True))
    def get(self, request: Request) -> Response:
        query = YearSerializer(data=request.query_params)
        query.is_valid(raise_exception=True)
        return Response(
            DutySerializer(duties.of_year(query.validated_data.get("year", clock.today().year)), many=True).data
        )


urlpatterns = [
    *routes({"publishing/reports": PublicationViewSet, "publishing/incidents": IncidentViewSet}),
    *routes({"publishing/documents": DocumentViewSet, "publishing/responses": ResponseViewSet}),
    path("publishing/duties/", DutiesView.as_view()),
]

"""Reading and writing requests, with what every app knows of each."""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import decorators, serializers, viewsets
from rest_framework.request import Request as Call
from rest_framework.response import Response

from accounts.models import Event, Party
from assessment.impact import fit
from assessment.impact.preview.api import FindingsSerializer
from changegate import places, steps
from changegate.api.overview import StepSerializer
from changegate.pages.overview import history_of
from core import audit
from core.api.reading import Derived, nested, plain
from core.service import party_staff, secretariat
from core.web.views import user_of
from rfc import timeline
from rfc.api import (
    AttachmentSerializer,
    DeadlineSerializer,
    EditSerializer,
    PatchSerializer,
    RequestSerializer,
    RevisionSerializer,
    content_of,
)
from rfc.choices import State
from rfc.filters import RequestFilter
from rfc.models import Comment, Cost, Question, Request
from rfc.services import on_behalf, writing
from voting.models import Consultation, Decision, Escalation

SENDING = ("party", "received_on", "early", "draft")

EventSerializer = plain(Event, "created_at", "code", "body", text=Derived(audit.sentence))


class SendingSerializer(serializers.Serializer[Any]):
    party = serializers.PrimaryKeyRelatedField(
        queryset=Party.objects.all(),
        pk_field=serializers.IntegerField(),  # or 1.5 would name party 1
        help_text="The originator's id.",
    )
    received_on = serializers.DateField(required=False, help_text="By default, today.")
    early = serializers.BooleanField(default=False, help_text="Submit it incomplete, Art. 16(8).")
    draft = serializers.BooleanField(default=False, help_text="Hand it to the party as a draft, which only it sees.")


class BehalfSerializer(SendingSerializer, RequestSerializer):
    class Meta(RequestSerializer.Meta):
        fields = [*SENDING, *Request.CONTENT]
        read_only_fields: list[str] = []


class EnteredSerializer(serializers.Serializer[Any]):
    reference = serializers.CharField()
    state = serializers.CharField()


class RequestDetailSerializer(RequestSerializer):
    joined_by = serializers.ListField(child=serializers.CharField(), source="joined_by.all", read_only=True)
    missing = serializers.SerializerMethodField()
    findings = nested(FindingsSerializer(), fit.findings_on)
    deadlines = nested(DeadlineSerializer(many=True), timeline.deadlines)
    next_steps = nested(StepSerializer(many=True), steps.steps_on)
    actions = serializers.SerializerMethodField(help_text="What you can do to it now.")
    attachments = nested(AttachmentSerializer(many=True), lambda found: found.attachments.filter(removed=False))
    questions = plain(Question, "id", "text", "answer_by", "answer")(many=True, read_only=True)
    comments = plain(Comment, "created_at", "body", "text")(many=True, read_only=True)
    costs = plain(Cost, "kind", "category", "amount", "shares")(many=True, read_only=True)
    consultations = plain(
        Consultation,
        *("preliminary_decision", "opened_on", "respond_by", "concluded_on", "outcome"),
        preliminary_decision=serializers.CharField(source="question"),
        opened_on=serializers.DateField(),
    )(many=True, read_only=True)
    escalations = plain(Escalation, "cause", "grounds", "opened_on", "stage", "panel", "ruling_by", "ending")(
        many=True, read_only=True
    )
    decisions = plain(Decision, "id", "created_at", "matter", "outcome", "reasons", "go_live", "decided_by", "report")(
        many=True, read_only=True
    )

    class Meta(RequestSerializer.Meta):
        fields = [
            *RequestSerializer.Meta.fields,
            *("joined_by", "common_to", "checked", "escalated", "implemented_on", "missing", "deadlines", "next_steps"),
            *("actions", "attachments", "questions", "comments", "costs", "consultations", "escalations", "decisions"),
            *("findings", "misses_binding_date"),
        ]

    def get_missing(self, found: Request) -> list[str]:
        return [item.field for item in found.missing]

    def get_actions(self, found: Request) -> list[str]:
        return [action.slug for action in places.PLACES["request"].offered(self.context["request"].user, found)]


class RequestViewSet(viewsets.ReadOnlyModelViewSet[Request]):
    """Every submitted request, and your own party's drafts."""

    queryset = Request.objects.none()
    filterset_class = RequestFilter
    lookup_field = "reference"
    lookup_value_regex = r"[-\w]+"

    def get_queryset(self) -> QuerySet[Request]:
        return Request.objects.visible_to(user_of(self.request)).select_related("originator")

    def get_serializer_class(self) -> type[RequestSerializer]:
        return RequestSerializer if self.action == "list" else RequestDetailSerializer

    @extend_schema(summary="Create a draft", request=RequestSerializer, responses={201: RequestDetailSerializer})
    def create(self, request: Call) -> Response:
        party_staff(user_of(request))
        draft = writing.create_draft(user_of(request), content=content_of(dict(request.data.items()), partial=False))
        return Response(self.get_serializer(draft).data, 201)

    @extend_schema(summary="Enter a party's request", request=BehalfSerializer, responses={201: EnteredSerializer})
    @decorators.action(["post"], detail=False, url_path="on-behalf", pagination_class=None, filter_backends=[])
    def on_behalf(self, request: Call) -> Response:
        secretariat(user := user_of(request))
        body = dict(request.data.items())
        sent = SendingSerializer(data={name: body.pop(name) for name in SENDING if name in body})
        sent.is_valid(raise_exception=True)
        details, content = dict(sent.validated_data), content_of(body, partial=False)
        if details.pop("draft"):
            made = on_behalf.draft_for(user, party=details["party"], content=content)
        else:
            made = on_behalf.submit_for(user, content=content, **details)
        return Response(EnteredSerializer(made).data, 201)

    @extend_schema(summary="Edit a draft, or amend a submitted request", request=PatchSerializer)
    def partial_update(self, request: Call, reference: str) -> Response:
        user, found, body = user_of(request), self.get_object(), dict(request.data.items())
        (writing.save_draft if found.state == State.DRAFT else writing.amend).check(user, found)
        edit = EditSerializer(data={name: body.pop(name) for name in ("version", "note") if name in body})
        edit.is_valid(raise_exception=True)
        content, version = content_of(body, partial=True), edit.validated_data["version"]
        if found.state == State.DRAFT:
            writing.save_draft(user, found, content=content, version=version)
        else:
            writing.amend(user, found, content=content, version=version, note=edit.validated_data["note"])
        return Response(self.get_serializer(found).data)

    @extend_schema(responses=EventSerializer(many=True))
    @decorators.action(detail=True, pagination_class=None, filter_backends=[])
    def history(self, request: Call, reference: str) -> Response:
        return Response(EventSerializer(history_of(self.get_object(), user_of(request)), many=True).data)

    @extend_schema(responses=RevisionSerializer(many=True))
    @decorators.action(detail=True, pagination_class=None, filter_backends=[])
    def revisions(self, request: Call, reference: str) -> Response:
        return Response(
            RevisionSerializer(self.get_object().numbered_revisions.prefetch_related("attachments"), many=True).data
        )

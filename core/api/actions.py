"""A route for each action."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django.urls import URLPattern, path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.models import User
from core.action import Action, ActionForm, Place
from core.api.forms import body_schema, described, validated
from core.web.views import user_of


class DoneSerializer(serializers.Serializer[Any]):
    detail = serializers.CharField()
    id = serializers.IntegerField(allow_null=True, help_text="Of what the action made, if it made something.")


def route(place: Place, action: Action) -> URLPattern:
    def begin(user: User, key: object) -> tuple[tuple[Any, ...], Callable[..., ActionForm]]:
        subject = place.find_subject(user, key)
        action.service.check(user, *subject)
        return subject, partial(action.form, actor=user, subject=next(iter(subject), None))

    class ActionView(APIView):
        scope = action.scope
        upload_bytes = action.form.upload_bytes

        @extend_schema(
            operation_id=f"{place.prefix}_{action.slug}".replace("-", "_"),
            summary=action.title,
            description=f"{action.explanation} A token needs the scope `{action.scope}`.".strip(),
            request=body_schema(action.form),
            responses=DoneSerializer,
        )
        def post(self, request: Request, key: object = None) -> Response:
            user = user_of(request)
            subject, make_form = begin(user, key)
            form = validated(make_form, request.data, request.FILES)
            outcome = action.service(user, *subject, **form.arguments())
            return Response({"detail": action.confirmation(outcome), "id": getattr(outcome, "pk", None)})

        def options(self, request: Request, key: object = None) -> Response:  # type: ignore[override]
            """What the action's page would show."""
            form = begin(user_of(request), key)[1](initial=request.query_params.dict())
            words = {"title": action.title, "explanation": action.explanation, "heading": form.heading}
            return Response(words | {"fields": {field.name: described(field) for field in form}})

    return path(f"{place.route}{action.slug}/", ActionView.as_view())

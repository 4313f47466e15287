"""Lists and details of stored rows."""

from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any

from django.urls import URLPattern, URLResolver
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers, viewsets
from rest_framework.routers import SimpleRouter


def plain(model: Any, *fields: str, **declared: Any) -> type[serializers.ModelSerializer[Any]]:
    """A serializer of these fields of a model. A declared field comes last, unless `fields` gives it a place."""
    meta = type("Meta", (), {"model": model, "fields": list(dict.fromkeys([*fields, *declared]))})
    return type(f"{model.__name__}Serializer", (serializers.ModelSerializer,), {"Meta": meta, **declared})


class Derived(serializers.SerializerMethodField):
    """What a function returns for the row. Its return type gives the schema."""

    def __init__(self, function: Callable[[Any], Any], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        # Without its docstring, which the schema would publish.
        self.function = wraps(function, assigned=["__annotations__"])(lambda row: function(row))

    def bind(self, field_name: str, parent: Any) -> None:
        setattr(parent, f"get_{field_name}", self.function)
        super().bind(field_name, parent)


def nested(serializer: serializers.BaseSerializer[Any], function: Callable[[Any], Any]) -> Derived:
    """What a function returns for the row, as this serializer writes it."""
    return Derived(extend_schema_field(serializer)(lambda row: serializer.to_representation(function(row))))


class ReadOnly(viewsets.ReadOnlyModelViewSet[Any]):
    lookup_value_regex = "[0-9]+"


class Bulky(ReadOnly):
    """Each of its rows holds many others, such as the times of every session."""

    def load(self, page: list[Any]) -> None:
        """Read at once what the serializer needs of each row."""

    def paginate_queryset(self, queryset: Any) -> Any:
        self.load(page := list(super().paginate_queryset(queryset) or ()))
        return page


def routes(view_sets: Mapping[str, type[viewsets.GenericViewSet[Any]]]) -> list[URLPattern | URLResolver]:
    """Those of each view set, under its prefix."""
    router = SimpleRouter()
    for prefix, view_set in view_sets.items():
        router.register(prefix, view_set, basename=f"api-{prefix}")
    return router.urls

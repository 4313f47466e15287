"""Using the pages' forms for the API: to check a body, and to describe it in OpenAPI."""

from collections.abc import Callable, Iterable, Mapping
from datetime import date
from typing import Any, TypeVar

from django import forms
from django.http import QueryDict
from django.utils.choices import flatten_choices
from rest_framework.exceptions import ValidationError

from core.web.views import as_form_data

Form = TypeVar("Form", bound=forms.BaseForm)

MANY = (forms.MultipleChoiceField, forms.ModelMultipleChoiceField)


def validated(make: Callable[..., Form], body: Mapping[str, Any], files: Any = None) -> Form:
    """A field that is left out takes the value that the page would show in it."""
    given = {name: value for name, value in body.items() if name not in (files or ())}
    if isinstance(body, QueryDict):
        given = {name: body.getlist(name) if len(body.getlist(name)) > 1 else body[name] for name in given}
    # As the page does, from its query string. That holds only text, and leaves out a field that has no value.
    blank = make(initial={name: texts[-1] for name, texts in as_form_data(given).lists() if texts})
    faults = {name: [fault] for name, value in given.items() if (fault := _fault(blank.fields.get(name), value))}
    if faults:
        raise ValidationError(faults)
    shown = {field.name: _shown(field) for field in blank}
    form = make(as_form_data(shown | given), files)
    if not form.is_valid():
        raise ValidationError({name: list(map(str, errors)) for name, errors in form.errors.items()})
    return form


def _shown(field: forms.BoundField) -> Any:
    return value.isoformat() if isinstance(value := field.value(), date) else value


def described(field: forms.BoundField) -> dict[str, Any]:
    """A field's label, help, value and choices. Values are text, which a client may send back unchanged."""
    shown = as_form_data({field.name: _shown(field)})
    value = shown.getlist(field.name) if isinstance(field.field, MANY) else shown.get(field.name)
    found: dict[str, Any] = {
        "label": field.label,
        "help": field.help_text,
        "required": field.field.required,
        "value": value,
    }
    if isinstance(field.field, forms.ChoiceField):
        choices: Iterable[tuple[Any, str]] = flatten_choices(field.field.choices)  # type: ignore[arg-type]
        found["choices"] = [{"value": str(value), "label": label} for value, label in choices]
    return found


def _fault(field: forms.Field | None, value: Any) -> str:
    if field is None:
        return "Unknown field."
    if isinstance(value, dict) or (isinstance(value, list) and not isinstance(field, MANY)):
        return "Expected a single value."
    if isinstance(field, forms.CharField) and not isinstance(value, str | None):
        return "Expected text."
    if isinstance(field, forms.BooleanField) and value not in (True, False, None, "true", "false", "on"):
        return "Expected true or false."
    return ""


def body_schema(form: type[forms.Form]) -> dict[str, Any]:
    fields = form.base_fields
    schema = {
        "type": "object",
        "properties": {name: _property(field) for name, field in fields.items()},
        "description": form.__doc__ or "",
    }
    has_files = any(isinstance(field, forms.FileField) for field in fields.values())
    return {"multipart/form-data" if has_files else "application/json": schema}


def _property(field: forms.Field) -> dict[str, Any]:
    kinds: tuple[tuple[Any, dict[str, Any]], ...] = (
        (forms.ModelChoiceField, {"type": "integer"}),
        (forms.BooleanField, {"type": "boolean"}),
        ((forms.FloatField, forms.DecimalField), {"type": "number"}),
        ((forms.IntegerField, forms.TypedChoiceField), {"type": "integer"}),
        (forms.DateField, {"type": "string", "format": "date"}),
        (forms.FileField, {"type": "string", "format": "binary"}),
        (object, {"type": "string"}),
    )
    one = dict(next(schema for kind, schema in kinds if isinstance(field, kind)))
    if isinstance(field, forms.ChoiceField) and not isinstance(field, forms.ModelChoiceField) and field.choices:
        one["enum"] = [value for value, _ in field.widget.choices]
    many = isinstance(field, MANY) or getattr(field.widget, "allow_multiple_selected", False)
    return ({"type": "array", "items": one} if many else one) | {
        "description": str(field.help_text or field.label or "")
    }

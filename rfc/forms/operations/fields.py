"""The control for each type of field that an operation can have. Each cleans to the value that a change file holds."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.core.validators import RegexValidator
from django.utils.text import capfirst
from msgspec import NODEFAULT, UNSET, inspect, structs

from core.web.fields import DayField
from core.wording import counted
from coupling import limits
from coupling.changes.fields import Label
from rfc.forms.offered import Choices
from rfc.forms.operations.borders import Borders
from rfc.forms.request import Ticks
from rfc.forms.tables import TableField

CHOOSE = ("", "Choose")
STEP = 0.01  # inside a bound that the type excludes


class Zones(Ticks):
    def __init__(self, at_least: int, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.at_least = at_least
        self.error_messages["required"] = f"Tick at least {counted(at_least, 'zone') if at_least > 1 else 'one zone'}."

    def validate(self, value: list[str]) -> None:
        super().validate(value)
        if len(set(value)) < self.at_least:
            raise forms.ValidationError(self.error_messages["required"])


class Percent(forms.FloatField):
    """Typed as a percentage, and stored as a fraction."""

    def __init__(self, label: str, **kwargs: Any) -> None:
        super().__init__(label=f"{label} (%)", **kwargs)

    def clean(self, value: Any) -> float | None:
        typed = super().clean(value)
        return None if typed is None else round(typed / 100, 12)


class Ramp(forms.FloatField):
    """A ramping limit. Its form adds a tick that lifts the limit, so it may stay empty."""

    def __init__(self, **kwargs: Any) -> None:
        kwargs["required"] = False
        super().__init__(**kwargs)


def typed(value: Any, label: Label) -> Any:
    """A stored value as it is typed."""
    if label.offers == "borders" and value:
        return Borders.typed(value)
    if isinstance(value, float | int) and label.percent:
        value = round(value * 100, 10)
    return int(value) if isinstance(value, float) and value.is_integer() else value


def control(field: structs.FieldInfo, label: Label) -> forms.Field:
    info = inspect.type_info(field.type)
    kind, *others = info.types if isinstance(info, inspect.UnionType) else [info]
    if isinstance(kind, inspect.BoolType):
        return forms.BooleanField(label=label.text, help_text=label.help, required=False)
    required = not (label.optional or field.default in (None, UNSET, ()))
    initial = field.default if required and field.default is not NODEFAULT else label.initial
    options = {"label": label.text, "help_text": label.help, "required": required, "initial": typed(initial, label)}
    words = label.choices or {value: str(value) for value in getattr(kind, "values", ())}
    match kind:
        case inspect.VarTupleType() if label.offers == "borders":
            return Borders(**options)
        case _ if label.table:
            return TableField(label.table, **options)
        case inspect.DateType():
            return DayField(**options)
        case inspect.VarTupleType() if label.offers:
            return Zones(required * (kind.min_length or 0), **options)
        case inspect.VarTupleType():
            return Ticks(choices=list(words.items()), **options)
        case inspect.LiteralType(values=(int(), *_)):
            return forms.TypedChoiceField(coerce=int, choices=list(words.items()), **options)
        case _ if words or label.offers:
            choices = [(value, capfirst(text)) for value, text in words.items()]
            if label.radio:
                return forms.ChoiceField(widget=forms.RadioSelect, choices=choices, **options)
            return forms.ChoiceField(choices=[CHOOSE, *choices], **options)
        case inspect.StrType(pattern=str(pattern)):
            printable = RegexValidator(pattern, "A name cannot hold a tab or a line break.")
            return forms.CharField(max_length=kind.max_length, validators=[printable], **options)
        case inspect.IntType():
            return forms.IntegerField(min_value=kind.ge, max_value=kind.le, **options)
        case inspect.FloatType():
            options |= _bounds(kind, label)
            if any(isinstance(each, inspect.LiteralType) for each in others):
                return Ramp(**options)
            return Percent(**options) if label.percent else forms.FloatField(**options)
    raise TypeError(f"the editor has no control for the type of '{field.name}'")


def _bounds(kind: inspect.FloatType, label: Label) -> dict[str, Any]:
    least = typed(kind.ge, label) if kind.gt is None else typed(kind.gt, label) + STEP
    most = typed(kind.le, label) if kind.lt is None else typed(kind.lt, label) - STEP
    return {"min_value": least, "max_value": label.most or most}


def with_own(choices: Choices, values: Iterable[object]) -> Choices:
    """A request keeps what it names, even if that is no longer on offer. It is checked before it is run."""
    offered = dict(choices)
    own = dict.fromkeys(str(value) for value in values if value and value not in offered)
    return [*choices, *((value, f"{value} (unknown)") for value in list(own)[: limits.ZONES])]

"""The controls that operations' forms are made of. Each cleans to the value that a change file holds."""

from collections.abc import Iterable
from typing import Any, get_args

from django import forms
from django.core.validators import RegexValidator
from django.utils.text import capfirst

from coupling import limits
from coupling.fields import PRINTABLE
from coupling.usage import USAGE_NAMES
from rfc.forms.offered import Choices, Offered
from rfc.forms.request import Ticks

CHOOSE = ("", "Choose")


class Zone(forms.ChoiceField):
    """Its form gives it the choices."""


class Zones(Ticks):
    """Its form gives it the choices."""

    def __init__(self, label: str, *, at_least: int = 0, **kwargs: Any) -> None:
        super().__init__(label=label, required=at_least > 0, **kwargs)
        self.at_least, self.error_messages["required"] = at_least, f"Tick at least {at_least} zones."

    def validate(self, value: list[str]) -> None:
        super().validate(value)
        if len(set(value)) < self.at_least:
            raise forms.ValidationError(self.error_messages["required"])


class OneOffered(forms.ChoiceField):
    def __init__(self, offered: Offered, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.offered = offered


class Name(forms.CharField):
    default_validators = [RegexValidator(PRINTABLE, "A name cannot hold a tab or a line break.")]

    def __init__(self, label: str, **kwargs: Any) -> None:
        super().__init__(label=label, max_length=200, **kwargs)


class Megawatts(forms.FloatField):
    def __init__(self, label: str, **kwargs: Any) -> None:
        super().__init__(label=f"{label} (MW)", min_value=0, max_value=limits.VOLUME, **kwargs)


class Percent(forms.FloatField):
    """Typed as a percentage, and stored as a fraction."""

    def __init__(self, label: str, least: float = 0.01, most: float = 99.99, **kwargs: Any) -> None:
        super().__init__(label=f"{label} (%)", min_value=least, max_value=most, **kwargs)

    def clean(self, value: Any) -> float | None:
        typed = super().clean(value)
        return None if typed is None else round(typed / 100, 12)

    @staticmethod
    def shown(fraction: float) -> float:
        return round(fraction * 100, 10)


def anywhere() -> Zones:
    return Zones("In these zones", help_text="Tick none for all zones.")


def product(*literals: Any) -> forms.ChoiceField:
    names = [name for literal in literals for name in get_args(literal)]
    return forms.ChoiceField(choices=[CHOOSE, *((name, capfirst(USAGE_NAMES[name])) for name in dict.fromkeys(names))])


def with_own(choices: Choices, values: Iterable[object]) -> Choices:
    """A request keeps what it names, even if that is no longer on offer. It is checked before it is run."""
    offered = dict(choices)
    own = dict.fromkeys(str(value) for value in values if value and value not in offered)
    return [*choices, *((value, f"{value} (unknown)") for value in list(own)[: limits.ZONES])]

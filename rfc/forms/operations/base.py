"""What the forms of all operations share."""

from collections.abc import Sequence
from typing import Any, ClassVar

from django import forms
from django.utils.text import capfirst

from accounts.models import Algorithm
from coupling.changes.specification import Operation
from coupling.errors import InputError
from coupling.files.change_reader import change_from_operations
from rfc.forms.operations.fields import CHOOSE, OneOffered, Percent, Zone, Zones, with_own

Stored = dict[str, Any]
KEYWORDS = {"from_zone": "from", "to_zone": "to"}


class OperationForm(forms.Form):
    """Its fields have the names that the operation has in a change file. One left empty takes its default there."""

    use_required_attribute = False
    op: ClassVar[str]
    title: ClassVar[str]
    explanation: ClassVar[str] = ""  # what the assessment does to each stored day
    zone_fields: ClassVar[tuple[str, ...]] = ()  # plain choice fields that offer zones, as `Zone` and `Zones` do
    new_zone_field: ClassVar[str] = ""  # names a zone that later rows may use

    def __init__(self, *args: Any, zones: Sequence[str], algorithm: str = Algorithm.DAY_AHEAD, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, field in self.fields.items():
            if isinstance(field, OneOffered):
                choices = field.offered.choices(algorithm)
            elif isinstance(field, Zone | Zones) or name in self.zone_fields:
                choices = [(zone, zone) for zone in zones]
            else:
                continue
            value, many = self[name].value(), isinstance(field, forms.MultipleChoiceField)
            choices = with_own(choices, value or ()) if many else [CHOOSE, *with_own(choices, [value])]
            field.choices = choices  # type: ignore[attr-defined]

    @classmethod
    def shown(cls, stored: Stored) -> Stored:
        """The fields' values for an operation as a change file holds it."""
        values = {name: stored.get(KEYWORDS.get(name, name)) for name in cls.base_fields}
        for name, value in values.items():
            if isinstance(value, float):
                value = Percent.shown(value) if isinstance(cls.base_fields[name], Percent) else value
                values[name] = int(value) if value.is_integer() else value
        return values

    def stored(self) -> Stored:
        """The reverse of `shown`."""
        given = {name: value for name, value in self.cleaned_data.items() if value not in (None, "", [])}
        return {KEYWORDS.get(name, name): value for name, value in given.items()}

    def check(self) -> None:
        """Add errors that concern several fields. It is called only when each of them is valid."""

    def clean(self) -> None:
        if not self.errors:
            self.check()
        if not self.errors:
            try:
                self.operation()
            except InputError as error:
                raise forms.ValidationError(f"{capfirst(error.cause)}.") from None

    def operation(self) -> Operation:
        return change_from_operations([{"op": self.op} | self.stored()]).operations[0]

    def created_zone(self) -> str:
        return str(self[self.new_zone_field].value() or "").strip() if self.new_zone_field else ""

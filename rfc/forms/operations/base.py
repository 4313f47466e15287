"""An operation's form, derived from its struct."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any, ClassVar

from django import forms
from django.utils.text import capfirst
from msgspec import UNSET, structs

from accounts.models import Algorithm
from core.wording import listed
from coupling.changes.base import BaseOperation, Fault
from coupling.changes.fields import Label, labelled
from coupling.changes.specification import Operation
from coupling.errors import InputError
from coupling.files.change_reader import change_from_operations
from rfc.forms import offered
from rfc.forms.operations.fields import CHOOSE, Ramp, control, typed, with_own
from rfc.forms.tables import CONVENTIONS, TableField, upload_fields
from rfc.models import SuppliedTable

Stored = dict[str, Any]
OFFERED = {"engine_versions": offered.ENGINE_VERSIONS, "worker_pools": offered.WORKER_POOLS}


class OperationForm(forms.Form):
    """Its fields have the names of the struct's attributes. One left empty takes its default there."""

    use_required_attribute = False
    kind: ClassVar[type[BaseOperation]]
    op: ClassVar[str]
    title: ClassVar[str]
    explanation: ClassVar[str]

    def __init__(
        self,
        *args: Any,
        zones: Sequence[str],
        algorithm: str = Algorithm.DAY_AHEAD,
        tables: Iterable[SuppliedTable] = (),
        **kwargs: Any,
    ) -> None:
        super().__init__(*args, **kwargs)
        self._zones = zones
        self.table: SuppliedTable | None = None
        if isinstance(control := self.fields.get("table"), TableField):
            control.offer(tables, self["table"].value())
            self.table = control.chosen
        for field, label in _asked(self.kind):
            if label.offers == "borders":
                self.fields[field.name].zones = zones  # type: ignore[attr-defined]
            elif offers := label.offers:
                choices = [(zone, zone) for zone in zones] if offers == "zones" else OFFERED[offers].choices(algorithm)
                bound = self[field.name]
                value, many = bound.value(), isinstance(bound.field, forms.MultipleChoiceField)
                choices = with_own(choices, value or ()) if many else [CHOOSE, *with_own(choices, [value])]
                bound.field.choices = choices  # type: ignore[attr-defined]

    @property
    def own_fields(self) -> list[forms.BoundField]:
        """A table's control draws those for its upload itself."""
        return [field for field in self if field.name not in ("file", *CONVENTIONS)]

    @classmethod
    def shown(cls, stored: Stored) -> Stored:
        """The fields' values for an operation as a change file holds it."""
        values = dict.fromkeys(cls.base_fields)
        for field, label in _asked(cls.kind):
            value = typed(stored.get(field.encode_name), label)
            lifted = value == "none" and isinstance(cls.base_fields[field.name], Ramp)
            values |= {f"no_{field.name}": True} if lifted else {field.name: value}
        return values

    def stored(self) -> Stored:
        """The reverse of `shown`."""
        values = self._values()
        return {
            field.encode_name: value
            for field, _ in labelled(self.kind)
            if (value := values.get(field.name, UNSET)) not in (None, UNSET, ())
        }

    def clean(self) -> None:
        self._clean_ramps()
        with suppress(KeyError):  # a rule waits until the fields that it reads are valid
            for fault in self.kind.faults(self._values()):
                self._add_fault(fault)
        if not self.errors:
            try:
                operation = self.operation()
            except InputError as error:
                raise forms.ValidationError(f"{capfirst(error.cause)}.") from None
            if self.table:
                self._check_table(operation, self.table)

    def operation(self) -> Operation:
        return change_from_operations([{"op": self.op} | self.stored()]).operations[0]

    def created_zone(self) -> str:
        name = self.kind.new_zone_field
        return str(self[name].value() or "").strip() if name else ""

    def _add_fault(self, fault: Fault) -> None:
        self.add_error(fault.field, fault.in_editor or f"{capfirst(fault.in_file)}.")

    def _check_table(self, operation: Operation, table: SuppliedTable) -> None:
        unknown = [zone for zone, _ in operation.named_zones() if self._zones and zone not in self._zones]
        if unknown and not self.cleaned_data["zones"]:
            lacking = f"The table has zones that the market data lacks: {listed(unknown)}."
            self.add_error("zones", f"{lacking} Tick those that count, or first add the others in an earlier step.")
        for fault in operation.table_faults(table.summary):
            self._add_fault(fault)

    def _values(self) -> dict[str, Any]:
        """Those of the valid fields."""
        values = {}
        for field, _ in _asked(self.kind):
            if field.name in self.cleaned_data:
                value = self.cleaned_data[field.name]
                empty = value in (None, "", []) or (value is False and field.default is UNSET)
                if not (empty and field.required):  # a table gives it
                    values[field.name] = field.default if empty else value
        if self.table and "table" in values:
            values |= self.kind.from_table(values, self.table.summary)
        return values | dict(self.kind.implied(values))

    def _clean_ramps(self) -> None:
        for field, _ in _asked(self.kind):
            name, tick = field.name, f"no_{field.name}"
            if isinstance(self.fields[name], Ramp) and name in self.cleaned_data:
                given, lifted = self.cleaned_data[name] is not None, self.cleaned_data[tick]
                if given and lifted:
                    self.add_error(tick, "Either give a ramping limit, or lift it.")
                elif lifted:
                    self.cleaned_data[name] = "none"
                elif not given and field.required:
                    self.add_error(name, "Give a ramping limit, or lift it.")


def form_of(kind: type[BaseOperation]) -> type[OperationForm]:
    controls: dict[str, forms.Field] = {}
    order = [*kind.field_order, *kind.__struct_fields__]
    for field, label in sorted(_asked(kind), key=lambda each: order.index(each[0].name)):
        controls[field.name] = control(field, label)
        if isinstance(controls[field.name], Ramp):
            controls[f"no_{field.name}"] = forms.BooleanField(label="Lift the ramping limit", required=False)
        if isinstance(controls[field.name], TableField):
            controls |= upload_fields()
    about = {"kind": kind, "op": kind.__struct_config__.tag, "title": kind.title, "explanation": kind.explanation}
    return type(f"{kind.__name__}Form", (OperationForm,), about | controls)


def _asked(kind: type[BaseOperation]) -> Iterator[tuple[structs.FieldInfo, Label]]:
    return ((field, label) for field, label in labelled(kind) if not label.hidden)

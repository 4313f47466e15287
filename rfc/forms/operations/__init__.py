"""Form controls for a change's operations. Rows are added and removed by posting the form, so no script is needed."""

from collections.abc import Sequence
from typing import Any, ClassVar

from django import forms
from django.http import QueryDict

from accounts.web import as_form_data
from coupling import limits
from coupling.changes.specification import (
    PRODUCT_NAMES,
    AddLine,
    Operation,
    ScaleUsage,
    ShortenMtu,
    operations_to_data,
)
from rfc.forms.request import Ticks


class OperationForm(forms.Form):
    """Its fields have the names that the operation has in a change file."""

    use_required_attribute = False
    op: ClassVar[str]
    title: ClassVar[str]
    zone_fields: ClassVar[tuple[str, ...]] = ()

    def __init__(self, *args: Any, zones: Sequence[str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in self.zone_fields:
            blank = [] if isinstance(self.fields[name], Ticks) else [("", "Choose")]
            self.fields[name].choices = blank + [(zone, zone) for zone in zones]  # type: ignore[attr-defined]

    @classmethod
    def shown(cls, stored: dict[str, Any]) -> dict[str, Any]:
        return stored

    def operation(self) -> Operation:
        raise NotImplementedError


class ScaleUsageForm(OperationForm):
    op, title, zone_fields = "scale_usage", "Scale a product's usage", ("zones",)

    product = forms.ChoiceField(choices=[(name, words.capitalize()) for name, words in PRODUCT_NAMES.items()])
    factor = forms.FloatField(
        label="Multiply their number by",
        min_value=0.01,
        max_value=limits.SCALE_FACTOR,
        help_text="The volume on offer stays the same. It is spread over more orders.",
    )
    zones = Ticks(label="In these zones", required=False, help_text="Tick none for all zones.")

    def operation(self) -> Operation:
        values = self.cleaned_data
        return ScaleUsage(values["product"], values["factor"], tuple(values["zones"]) or None)


class ShortenMtuForm(OperationForm):
    op, title = "shorten_mtu", "Shorten the market time unit"

    mtu_minutes = forms.TypedChoiceField(
        label="New length of a period", coerce=int, choices=[(15, "15 minutes"), (30, "30 minutes")]
    )

    def operation(self) -> Operation:
        return ShortenMtu(**self.cleaned_data)


class AddLineForm(OperationForm):
    op, title, zone_fields = "add_line", "Add a line", ("from_zone", "to_zone")

    from_zone = forms.ChoiceField(label="From zone")
    to_zone = forms.ChoiceField(label="To zone")
    forward = forms.FloatField(label="Capacity there (MW)", min_value=0, max_value=limits.VOLUME)
    backward = forms.FloatField(label="Capacity back (MW)", min_value=0, max_value=limits.VOLUME)
    loss = forms.FloatField(label="Loss (%)", min_value=0, max_value=99, required=False)
    tariff = forms.FloatField(label="Tariff (EUR/MWh)", min_value=0, max_value=limits.PRICE, required=False)

    @classmethod
    def shown(cls, stored: dict[str, Any]) -> dict[str, Any]:
        optional = {"loss": round(stored.get("loss", 0) * 100, 10) or None, "tariff": stored.get("tariff") or None}
        return stored | {"from_zone": stored["from"], "to_zone": stored["to"]} | optional

    def clean_to_zone(self) -> str:
        if self.cleaned_data["to_zone"] == self.cleaned_data.get("from_zone"):
            raise forms.ValidationError("A line joins two different zones.")
        return str(self.cleaned_data["to_zone"])

    def operation(self) -> Operation:
        values = dict(self.cleaned_data)
        loss, tariff = values.pop("loss") or 0.0, values.pop("tariff") or 0.0
        return AddLine(**values, loss=round(loss / 100, 12), tariff=tariff)


KINDS: dict[str, type[OperationForm]] = {form.op: form for form in (ScaleUsageForm, ShortenMtuForm, AddLineForm)}


class OperationRows:
    """The posted list `op` gives each row's kind. Row n's fields are prefixed `op<n>`."""

    def __init__(self, data: QueryDict, zones: Sequence[str]) -> None:
        self._zones = zones
        kinds = [KINDS[op] for op in data.getlist("op")[: limits.OPERATIONS] if op in KINDS]
        self.forms = [kind(data, prefix=f"op{number}", zones=zones) for number, kind in enumerate(kinds)]

    @staticmethod
    def as_data(operations: Sequence[dict[str, Any]]) -> QueryDict:
        values: dict[str, Any] = {"op": [operation["op"] for operation in operations]}
        for number, operation in enumerate(operations):
            values |= {f"op{number}-{name}": value for name, value in KINDS[operation["op"]].shown(operation).items()}
        return as_form_data(values)

    def add(self, op: str) -> None:
        self._forget_errors()
        if op in KINDS and len(self.forms) < limits.OPERATIONS:
            self.forms.append(KINDS[op](prefix=f"op{len(self.forms)}", zones=self._zones))

    def remove(self, prefix: str) -> None:
        self.forms = [form for form in self.forms if form.prefix != prefix]
        self._forget_errors()

    def is_valid(self) -> bool:
        return all([form.is_valid() for form in self.forms])  # noqa: C419 (every row must show its errors)

    def operations(self) -> list[dict[str, Any]]:
        return operations_to_data([form.operation() for form in self.forms if form.is_valid()])

    def _forget_errors(self) -> None:
        """Number the rows afresh, and keep what was typed without yet finding fault with it."""
        self.forms = [
            type(form)(prefix=f"op{number}", zones=self._zones, initial={field.name: field.data for field in form})
            for number, form in enumerate(self.forms)
        ]

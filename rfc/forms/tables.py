"""The control for a supplied table: a choice among one's own, and a file for a new one.

A browser never shows a file again after a mistake in the form. So a file is stored as soon as it arrives, and the form
comes back with that table chosen.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.http import QueryDict

from accounts.models import User
from core.action import ActionForm
from core.web.fields import ManyFilesField, convention
from coupling.changes.supplied.packed import KIND_NAMES
from coupling.files.tabular.conventions import DATE_ORDERS, DECIMAL_MARKS
from coupling.files.text import CODE_PAGES
from rfc.models import SuppliedTable
from rfc.services import tables

CONVENTIONS = {
    "date_order": ("Order of dates", DATE_ORDERS),
    "decimal_mark": ("Decimal mark", DECIMAL_MARKS),
    "code_page": ("Code page", CODE_PAGES),
}
State = SuppliedTable.State


def upload_fields() -> dict[str, forms.Field]:
    about = f"One file or several, up to {tables.TABLE_BYTES >> 20} MB."
    file = ManyFilesField(label="Or upload a new one", help_text=about, required=False)
    return {"file": file} | {name: convention(*each) for name, each in CONVENTIONS.items()}


def receive(
    actor: User, kind: str, files: Sequence[UploadedFile], data: Mapping[str, Any], prefix: str = ""
) -> SuppliedTable:
    stated = {name: value for name, (_, known) in CONVENTIONS.items() if (value := data.get(prefix + name)) in known}
    return tables.receive(actor, kind, files, stated)


def value_of(table: SuppliedTable) -> str:
    """Until it is checked, it has no hash."""
    return table.digest or f"upload-{table.pk}"


def find(value: object, among: Iterable[SuppliedTable]) -> SuppliedTable | None:
    return next((each for each in among if value and value in (each.digest, f"upload-{each.pk}")), None)


class TableField(forms.ChoiceField):
    """Cleans to the table's hash."""

    def __init__(self, kind: str, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.template_name = "rfc/_table_field.html"
        self.kind, self.template = kind, kind.replace("_", "-")
        self.chosen: SuppliedTable | None = None
        self.error_messages |= {
            "required": "Choose a table, or upload one.",
            "invalid_choice": "This table is not one of yours, or is no longer kept. Upload it again.",
        }

    def offer(self, own: Iterable[SuppliedTable], value: object, none: str = "Choose") -> None:
        """One that was refused is listed only while it is chosen, to show its faults."""
        own = [each for each in own if each.kind == self.kind]
        self.chosen = find(value, own)
        usable = (each for each in reversed(own) if each.state != State.REFUSED)
        listed = {value_of(each): each for each in usable if not self.chosen or value_of(each) != value_of(self.chosen)}
        options = [(value, self.chosen)] * bool(self.chosen) + list(reversed(listed.items()))
        self.choices = [("", none), *((key, str(each)) for key, each in options)]

    def clean(self, value: Any) -> str:
        if not super().clean(value) or not self.chosen:
            return ""
        if self.chosen.state == State.REFUSED:
            raise forms.ValidationError("The table has faults. Mend them, and upload it again.")
        if self.chosen.state == State.CHECKING:
            raise forms.ValidationError("The table is still being checked. Try again in a minute.")
        return self.chosen.digest


class UploadForm(ActionForm):
    """For the API."""

    upload_bytes = tables.TABLE_BYTES

    kind = forms.ChoiceField(choices=KIND_NAMES)


UploadForm.base_fields |= upload_fields() | {"file": ManyFilesField()}


class HalvesForm(ActionForm):
    """Give `file`, or as `table` the hash of one that was sent before. With neither, the split's table is dropped."""

    upload_bytes = tables.TABLE_BYTES
    heading = (
        "A row names a half in the column zone, and what goes there: one order by its id, all the orders of a hub, or "
        "a share of the curves, such as 0.4. A share can be for one hub, side or period, and any row for one day."
    )

    step = forms.TypedChoiceField(label="The split", coerce=int, widget=forms.RadioSelect)
    table = TableField("halves", label="Table of orders by half", required=False)

    def prepare(self) -> None:
        assert self.actor
        splits = tables.splits_of(self.subject)
        self.fields["step"].choices = [(step, f"Step {step}: {each}") for step, each in splits.items()]  # type: ignore[attr-defined]
        for step, split in list(splits.items())[:1]:
            self.initial = {"step": step, "table": split.halves or "", **self.initial}
        if files := self["file"].data:
            self.data: QueryDict = self.data.copy()
            self.data["table"] = value_of(receive(self.actor, "halves", files, self.data))
        self._field.offer(list(SuppliedTable.objects.of(self.actor)), self["table"].value(), "None: go by the share")

    @cached_property
    def _field(self) -> TableField:
        return self.fields["table"]  # type: ignore[return-value]

    def arguments(self) -> dict[str, Any]:
        return {"step": self.cleaned_data["step"], "table": self._field.chosen}


HalvesForm.base_fields |= upload_fields()

"""Form controls for a change's operations. Rows are added and removed by posting the form, so no script is needed."""

from collections.abc import Iterable, Sequence
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.http import QueryDict
from django.utils.datastructures import MultiValueDict

from accounts.models import Algorithm, User
from core.web.views import as_form_data
from coupling import limits
from coupling.changes import specification
from coupling.changes.specification import operations_to_data
from rfc.forms.operations.base import OperationForm, Stored, form_of
from rfc.forms.tables import TableField, find, receive, value_of
from rfc.models import SuppliedTable

KINDS = {form.op: form for form in map(form_of, specification.KINDS)}
# The same forms, under the headings that the editor offers them by.
GROUPS = {
    heading: [form for form in KINDS.values() if form.kind.heading == heading]
    for heading in dict.fromkeys(kind.heading for kind in specification.KINDS)
}


class OperationRows:
    """The posted list `op` gives each row's kind. Row n's fields are prefixed `op<n>`."""

    def __init__(
        self,
        data: QueryDict,
        zones: Sequence[str],
        algorithm: str = Algorithm.DAY_AHEAD,
        tables: Iterable[SuppliedTable] = (),
    ) -> None:
        self._zones, self._algorithm, self._tables = zones, algorithm, tables
        self.forms: list[OperationForm] = []
        for op in data.getlist("op")[: limits.OPERATIONS]:
            self._append(op, data=data)

    @staticmethod
    def as_data(operations: Sequence[Stored]) -> QueryDict:
        values: dict[str, Any] = {"op": [operation["op"] for operation in operations]}
        for number, operation in enumerate(operations):
            values |= {f"op{number}-{name}": value for name, value in KINDS[operation["op"]].shown(operation).items()}
        return as_form_data(values)

    def showing(self, operations: Sequence[Stored]) -> "OperationRows":
        """Zones that are just a table's own stay unticked, so that they follow the next table."""
        data = self.as_data(operations)
        for number, stored in enumerate(operations):
            if "table" in stored and (table := find(stored["table"], self._tables)):
                whole = KINDS[stored["op"]].kind.from_table(stored | {"zones": ()}, table.summary)["zones"]
                if sorted(whole) == sorted(stored["zones"]) and set(whole) <= set(self._zones):
                    del data[f"op{number}-zones"]
        return OperationRows(data, self._zones, self._algorithm, self._tables)

    def arrange(self, button: str, detail: str) -> bool:
        """False if the button is none of the rows' own."""
        arranging = {"add": self.add, "remove": self.remove, "up": self.move_up, "check": self.keep}
        if button in arranging:
            arranging[button](detail)
        return button in arranging

    def keep(self, _: str) -> None:
        self._renumber(self.forms)

    def add(self, op: str) -> None:
        self._renumber(self.forms)
        self._append(op)

    def remove(self, prefix: str) -> None:
        self._renumber(form for form in self.forms if form.prefix != prefix)

    def move_up(self, prefix: str) -> None:
        place = {form.prefix: number - 1.5 * (form.prefix == prefix) for number, form in enumerate(self.forms)}
        self._renumber(sorted(self.forms, key=lambda form: place[form.prefix]))

    def is_valid(self) -> bool:
        return all([form.is_valid() for form in self.forms])  # noqa: C419 (every row must show its errors)

    def operations(self, saved: Sequence[Stored] = ()) -> list[Stored]:
        """A row that shows one of the `saved` operations gives that back unchanged, with its order of zones."""
        shown = self.showing(saved).forms
        untouched = {_fingerprint(form): stored for form, stored in zip(shown, saved, strict=True) if form.is_valid()}
        return [
            untouched.get(_fingerprint(form)) or operations_to_data([form.operation()])[0]
            for form in self.forms
            if form.is_valid()
        ]

    def _append(self, op: str, **values: Any) -> None:
        if op in KINDS and len(self.forms) < limits.OPERATIONS:
            created = filter(None, (form.created_zone() for form in self.forms))
            known = list(dict.fromkeys([*self._zones, *created]))
            offered: dict[str, Any] = {"zones": known, "algorithm": self._algorithm, "tables": self._tables}
            self.forms.append(KINDS[op](prefix=f"op{len(self.forms)}", **offered | values))

    def _renumber(self, forms: Iterable[OperationForm]) -> None:
        """Number the rows afresh, and keep what was typed without validating it yet."""
        typed = [(form.op, {field.name: field.data for field in form}) for form in forms]
        self.forms = []
        for op, initial in typed:
            self._append(op, initial=initial)


def offered(user: User) -> list[tuple[str, list[dict[str, str]]]]:
    """The kinds of step under their headings. Only a party can supply a table."""
    usable = {
        heading: [
            {"op": form.op, "title": form.title} for form in forms if user.party or "table" not in form.base_fields
        ]
        for heading, forms in GROUPS.items()
    }
    return [(heading, kinds) for heading, kinds in usable.items() if kinds]


def with_uploads(actor: User, data: QueryDict, files: "MultiValueDict[str, UploadedFile]") -> QueryDict:
    """The posted form, in which each row that came with a file has that as its table."""
    data = data.copy()
    for number, op in enumerate(data.getlist("op")[: limits.OPERATIONS]):
        control, prefix = op in KINDS and KINDS[op].base_fields.get("table"), f"op{number}-"
        if isinstance(control, TableField) and (sent := files.getlist(f"{prefix}file")):
            data[f"{prefix}table"] = value_of(receive(actor, control.kind, sent, data, prefix))
    return data


def _fingerprint(form: OperationForm) -> str:
    values = {
        name: sorted(value) if isinstance(value, list | tuple) else value for name, value in form.stored().items()
    }
    return f"{form.op} {values}"

"""Form controls for a change's operations. Rows are added and removed by posting the form, so no script is needed."""

from collections.abc import Iterable, Sequence
from typing import Any

from django.http import QueryDict

from accounts.models import Algorithm
from core.web.views import as_form_data
from coupling import limits
from coupling.changes import specification
from coupling.changes.specification import operations_to_data
from rfc.forms.operations.base import OperationForm, Stored, form_of

KINDS = {form.op: form for form in map(form_of, specification.KINDS)}
# The same forms, under the headings that the editor offers them by.
GROUPS = {
    heading: [form for form in KINDS.values() if form.kind.heading == heading]
    for heading in dict.fromkeys(kind.heading for kind in specification.KINDS)
}


class OperationRows:
    """The posted list `op` gives each row's kind. Row n's fields are prefixed `op<n>`."""

    def __init__(self, data: QueryDict, zones: Sequence[str], algorithm: str = Algorithm.DAY_AHEAD) -> None:
        self._zones, self._algorithm = zones, algorithm
        self.forms: list[OperationForm] = []
        for op in data.getlist("op")[: limits.OPERATIONS]:
            self._append(op, data=data)

    @staticmethod
    def as_data(operations: Sequence[Stored]) -> QueryDict:
        values: dict[str, Any] = {"op": [operation["op"] for operation in operations]}
        for number, operation in enumerate(operations):
            values |= {f"op{number}-{name}": value for name, value in KINDS[operation["op"]].shown(operation).items()}
        return as_form_data(values)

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
        shown = OperationRows(self.as_data(saved), self._zones, self._algorithm).forms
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
            self.forms.append(
                KINDS[op](prefix=f"op{len(self.forms)}", zones=known, algorithm=self._algorithm, **values)
            )

    def _renumber(self, forms: Iterable[OperationForm]) -> None:
        """Number the rows afresh, and keep what was typed without validating it yet."""
        typed = [(form.op, {field.name: field.data for field in form}) for form in forms]
        self.forms = []
        for op, initial in typed:
            self._append(op, initial=initial)


def _fingerprint(form: OperationForm) -> str:
    values = {name: sorted(value) if isinstance(value, list) else value for name, value in form.stored().items()}
    return f"{form.op} {values}"

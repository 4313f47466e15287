"""What changed from one revision of a request to the next."""

from collections.abc import Iterator, Sequence

from django.forms import BoundField

from core.wording import listed
from rfc import display
from rfc.forms.operations import KINDS
from rfc.forms.operations.base import Stored
from rfc.forms.tables import TableField
from rfc.models import Revision
from rfc.rules.revisions import Mark


def between(old: Revision, new: Revision) -> list[display.Changed]:
    found = display.changes(old.content, new.content)
    found += figures(old.content["operations"], new.content["operations"])
    before, after = list(old.attachments.all()), list(new.attachments.all())
    if before != after:
        removed, added = [each for each in before if each not in after], [each for each in after if each not in before]
        found.append(_replaced("Attachments", listed(removed), listed(added)))
    return found


def figures(old: Sequence[Stored], new: Sequence[Stored]) -> Iterator[display.Changed]:
    """Each field that differs, as the form names and shows it, where the steps are of the same kinds as before."""
    if [step["op"] for step in old] != [step["op"] for step in new]:
        return
    for number, steps in enumerate(zip(old, new, strict=True), 1):
        form = KINDS[steps[0]["op"]](zones=())
        before, after = map(form.shown, steps)
        for field in form:
            if before[field.name] != after[field.name]:
                was, now = _worded(field, before[field.name]), _worded(field, after[field.name])
                yield _replaced(f"Step {number}: {field.label}", was, now)


def _replaced(label: str, old: str, new: str) -> display.Changed:
    pieces: list[tuple[Mark, str]] = [("removed", old), ("added", new)]
    return display.Changed(label, [(mark, text) for mark, text in pieces if text])


def _worded(field: BoundField, value: object) -> str:
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(field.field, TableField):
        return str(value)[:8]
    labels = dict(getattr(field.field, "choices", ()))
    values = value if isinstance(value, list) else [value]
    return ", ".join(str(labels.get(each, each)) for each in values if each is not None)

"""What changed from one revision of a request to the next."""

from collections.abc import Iterator, Sequence

from django.forms import BoundField

from rfc import display
from rfc.forms.operations import KINDS
from rfc.forms.operations.base import Stored
from rfc.models import Revision
from rfc.rules.revisions import Mark, difference


def between(old: Revision, new: Revision) -> list[display.Changed]:
    found = display.changes(old.content, new.content)
    found += _figures(old.content["operations"], new.content["operations"])
    before, after = list(old.attachments.all()), list(new.attachments.all())
    if before != after:
        pieces: list[tuple[Mark, str]] = [("removed", f"{each}\n") for each in before if each not in after]
        pieces += [("added", f"{each}\n") for each in after if each not in before]
        found.append(display.Changed("Attachments", pieces))
    return found


def _figures(old: Sequence[Stored], new: Sequence[Stored]) -> Iterator[display.Changed]:
    """Each field that differs, as the form names and shows it, where the steps are of the same kinds as before."""
    if [step["op"] for step in old] != [step["op"] for step in new]:
        return
    for number, steps in enumerate(zip(old, new, strict=True), 1):
        form = KINDS[steps[0]["op"]](zones=())
        before, after = map(form.shown, steps)
        for field in form:
            if before[field.name] != after[field.name]:
                pieces = difference(_worded(field, before[field.name]), _worded(field, after[field.name]))
                yield display.Changed(f"Step {number}: {field.label}", pieces)


def _worded(field: BoundField, value: object) -> str:
    if isinstance(value, bool):
        return "Yes" if value else "No"
    labels = dict(getattr(field.field, "choices", ()))
    values = value if isinstance(value, list) else [value]
    return ", ".join(str(labels.get(each, each)) for each in values if each is not None)

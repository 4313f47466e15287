"""A request's content in words, for pages, differences, reports and exports alike."""

from dataclasses import dataclass
from typing import Any, cast

from django.db.models import Field
from django.utils.text import capfirst

from accounts.models import Market
from core.wording import in_words
from coupling.files.change_reader import change_from_operations
from rfc.choices import NATURE_CHOICES, Purpose
from rfc.models import Request
from rfc.rules.content import Content
from rfc.rules.revisions import Mark, difference


@dataclass(frozen=True)
class Changed:
    label: str
    pieces: list[tuple[Mark, str]]


def label(name: str) -> str:
    return capfirst(str(_field(name).verbose_name))


def worded(name: str, value: Any) -> str:
    if not value:
        return ""
    if name == "operations":
        return "\n".join(f"{operation}." for operation in change_from_operations(value).operations)
    if name in ("purposes", "natures"):
        labels = dict(Purpose.choices if name == "purposes" else NATURE_CHOICES)
        return "\n".join(f"{labels[each]}." for each in value)
    if name == "markets":
        return ", ".join(Market(each).label for each in value)
    if name in ("go_live", "binding_date"):
        return in_words(value)
    return "Yes" if value is True else str(dict(_field(name).flatchoices).get(value, value))


def described(content: Content) -> list[tuple[str, str]]:
    """The labels and texts of all that is filled in, but the title."""
    return [(label(name), text) for name in Request.CONTENT[1:] if (text := worded(name, content.get(name)))]


def changes(old: Content, new: Content) -> list[Changed]:
    old, new = ({**Request().content, **each} for each in (old, new))  # an early revision lacks later fields
    return [
        Changed(label(name), difference(worded(name, old[name]), worded(name, new[name])))
        for name in Request.CONTENT
        if old[name] != new[name]
    ]


def _field(name: str) -> "Field[Any, Any]":
    return cast("Field[Any, Any]", Request._meta.get_field(name))

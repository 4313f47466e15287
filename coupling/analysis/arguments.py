"""Checking what an analyst passes. Every error names its argument."""

from datetime import date, datetime
from typing import Annotated, Any

import msgspec
from msgspec import Meta

from coupling.errors import InputError
from coupling.files import documents

Count = Annotated[int, Meta(ge=0)]


def plain(name: str, value: object) -> Any:
    """As JSON would hold it. NumPy's and pandas' numbers and lists are taken, as a sweep over values gives those."""

    def builtin(other: Any) -> object:
        if hasattr(other, "tolist"):
            return other.tolist()
        if hasattr(other, "__fspath__"):
            return other.__fspath__()
        raise InputError(f"expected numbers, text, lists or dicts, not a {type(other).__name__}", field=name)

    return msgspec.json.decode(msgspec.json.encode(value, enc_hook=builtin)) if value is not None else None


def checked(name: str, value: object, kind: Any) -> Any:
    data = plain(name, value)
    try:
        return documents.convert(data, kind)
    except InputError as error:
        place = error.field if error.field.startswith("[") or not error.field else f".{error.field}"
        raise InputError(error.cause, field=name + place) from None


def as_date(name: str, value: date | str) -> date:
    """A pandas timestamp counts as its day."""
    return value.date() if isinstance(value, datetime) else checked(name, value, date)


def wrong_kind(name: str, value: object, expected: str) -> InputError:
    return InputError(f"expected {expected}, not a {type(value).__name__}", field=name)

"""The register as a workbook that reads back the same."""

import json
from collections.abc import Mapping
from copy import copy
from datetime import date
from typing import Any

from core.web.downloads import without_controls
from coupling.files.tabular.kinds import Column
from coupling.files.tabular.templates import write_template
from rfc.register.columns import COLUMNS, NO_OPERATIONS, OURS
from rfc.register.entries import Entry
from rfc.register.stored import stored_requests
from rfc.register.vocabulary import Parties, Vocabulary, vocabularies


def workbook() -> bytes:
    """With no request stored, it is the template."""
    words = vocabularies()
    columns = [_explained(column, words.get(name)) for name, column in COLUMNS.items()]
    rows = [[*(cell(each.entry, name, words) for name in COLUMNS), each.rfc.reference] for each in stored_requests()]
    return write_template([*columns, OURS], "xlsx", rows)


def cell(entry: Entry, name: str, words: Mapping[str, Vocabulary]) -> str | int | date | None:
    value: Any = getattr(entry, name)
    if name == "operations" and value is not None:
        return json.dumps(value, ensure_ascii=False) if value else NO_OPERATIONS
    if name in words and value:
        return "; ".join(words[name].labels[each] for each in (value if isinstance(value, list) else [value]))
    if isinstance(value, str):
        return without_controls(value) or None
    return "Yes" if value is True else value or None


def _explained(column: Column, vocabulary: Vocabulary | None) -> Column:
    explained = copy(column)
    explained.blank = not column.required
    if isinstance(vocabulary, Parties):
        explained.takes = "A party's name"
    elif vocabulary:
        explained.takes = f"{'Any' if vocabulary.several else 'One'} of: {'; '.join(vocabulary.labels.values())}"
    return explained

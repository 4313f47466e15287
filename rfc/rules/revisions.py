"""Merging two people's edits, and showing what an amendment changed."""

import re
from difflib import SequenceMatcher
from typing import Any, Literal

from rfc.rules.content import Content

Mark = Literal["same", "removed", "added"]


def merge(base: Content, mine: Content, theirs: Content) -> tuple[dict[str, Any], list[str]]:
    """A three-way merge: the merged content, and the fields in conflict."""
    edited = {name: value for name, value in mine.items() if value != base[name]}
    clashes = [name for name, value in edited.items() if theirs[name] not in (base[name], value)]
    return {**theirs, **edited}, clashes


def difference(old: str, new: str) -> list[tuple[Mark, str]]:
    """Word by word."""
    before, after = re.findall(r"\S+|\s+", old), re.findall(r"\S+|\s+", new)
    pieces: list[tuple[Mark, str]] = []
    for tag, start, end, new_start, new_end in SequenceMatcher(None, before, after).get_opcodes():
        if tag == "equal":
            pieces.append(("same", "".join(before[start:end])))
        else:
            pieces += [("removed", "".join(before[start:end])), ("added", "".join(after[new_start:new_end]))]
    return [(mark, text) for mark, text in pieces if text]
